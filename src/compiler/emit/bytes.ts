import { FAULTS, ORDERED, ownEffects, READS, WRITES } from "../analyse/effects.ts";
import { joinedBytes } from "../analyse/joined-bytes.ts";
import { SteadyValues } from "../analyse/sums.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { type ArrayType, I32 } from "../types.ts";
import { bytesOf } from "../widths.ts";
import { type Body, effectsOf, type InWindow, tight, type Value } from "./body.ts";
import { emitOperands, emitValue } from "./expressions.ts";
import { suffixOf } from "./operators.ts";

/** The intrinsics of `bits.h` and `bytes.h`. */

type Intrinsic = ExpressionOf<"intrinsic">;

export function emitBits({ name, type, arguments: parts }: Intrinsic, body: Body): Value {
  const operands = emitOperands(parts, body);
  const isTested = !body.isVersioned && (name === "popcount" || name === "clz" || name === "ctz");
  const helper = `zpy_${isTested ? "tested_" : ""}${name}_${suffixOf(parts[0].type)}`;
  return { code: `${helper}(${operands.map(({ code }) => code).join(", ")})`, type, effects: effectsOf(operands) };
}

export function emitWord(access: Intrinsic, body: Body): Value {
  const { name, type, span } = access;
  const placed = body.proofs.inWindows.get(access);
  if (placed) return emitWordInWindow(access, placed, body);
  const isChecked = !body.proofs.unchecked.has(access);
  const checks = READS | (isChecked ? FAULTS : 0);
  const [bytes, index, stored] = emitOperands(access.arguments, body, name === "store" ? checks : 0);
  const array = isChecked ? body.settle(bytes) : bytes;
  const word = stored?.type ?? type;
  const offset = isChecked
    ? `zpy_word_index${access.arguments[1].type === I32 ? "32" : ""}(${index.code}, ${bytesOf(word)}, ${array.code}.len, ${body.at(span)})`
    : tight(index);
  return {
    code: `zpy_${name}_${suffixOf(word)}(${tight(array)}.data + ${offset}${stored ? `, ${stored.code}` : ""})`,
    type,
    effects: array.effects | index.effects | checks | (stored ? stored.effects | WRITES : 0),
  };
}

function emitWordInWindow({ name, type, arguments: parts }: Intrinsic, placed: InWindow, body: Body): Value {
  const address = `${placed.window} + ${tight(emitValue(placed.offset, body))}`;
  if (name === "load") return { code: `zpy_load_${suffixOf(type)}(${address})`, type, effects: READS };
  const { code, effects } = emitValue(parts[2], body);
  return { code: `zpy_store_${suffixOf(parts[2].type)}(${address}, ${code})`, type, effects: effects | WRITES };
}

/** One load for a word that is joined from bytes. If they do not all fit, `emitApart` reads them, only to fault. */
export function emitJoinedBytes(
  node: ExpressionOf<"arithmetic">,
  body: Body,
  emitApart: () => Value,
): Value | undefined {
  const { proofs, unit } = body;
  const joined = unit.analysis.optimises && !proofs.willFault ? joinedBytes(node) : undefined;
  if (!joined) return undefined;
  const { bytes, isBigEndian } = joined;
  const [lowest] = bytes;
  if (bytes.some((byte) => proofs.hoisted.has(byte))) return undefined;
  if (!bytes.every((byte) => proofs.unchecked.has(byte))) {
    const steady = new SteadyValues(() => true);
    if (!steady.has(lowest.object) || !steady.has(lowest.index)) return undefined;
    body.proofs = { ...proofs, unchecked: new Set(steady.dereferences) };
    const codeOf = (part: Expression): string => tight(emitValue(part, body));
    const tests = new Set(steady.dereferences.map(({ pointer }) => codeOf(pointer)));
    const width = lowest.index.type === I32 ? "32" : "";
    tests.add(
      `zpy_has_run${width}(${emitValue(lowest.index, body).code}, ${bytes.length}, ${codeOf(lowest.object)}.len)`,
    );
    body.proofs = { ...proofs, willFault: true };
    const { before, result } = body.capture(emitApart);
    const apart = [...before, `(void)${tight(result)};`, `zpy_fault_missed(${body.at(node.span)});`];
    body.precede(`if (ZPY_UNLIKELY(!(${[...tests].join(" && ")}))) { ${apart.join(" ")} }`, READS | FAULTS);
    body.proofs = { ...proofs, unchecked: new Set([lowest, ...steady.dereferences]) };
  }
  const { code, effects } = emitValue(lowest, body);
  body.proofs = proofs;
  const word = `zpy_load_u${8 * bytes.length}(&${code})`;
  const ordered = isBigEndian ? `zpy_bswap_u${8 * bytes.length}(${word})` : word;
  return { code: `(${unit.types.declare(node.type)})${ordered}`, type: node.type, effects, isLoose: true };
}

export function emitOnArrays(expression: Intrinsic, body: Body): Value {
  const { name, type, span } = expression;
  const { types, analysis } = body.unit;
  const arrays = emitOperands(expression.arguments, body).map((array) => body.settle(array));
  const runs = arrays.map(({ code }) => `${code}.data, ${code}.len`).join(", ");
  const size = `sizeof *${arrays[0].code}.data`;
  const at = body.at(span);
  const value = (code: string, isLoose = false): Value => ({
    code,
    type,
    effects: effectsOf(arrays) | (ownEffects(expression) & ORDERED),
    isLoose,
  });
  if (name === "mismatch") return value(`zpy_mismatch(${runs}, ${size})`);
  if (name === "reinterpret") {
    const newSize = bytesOf((type as ArrayType).element);
    return value(`${types.declare(type)}_typed(zpy_reinterpret(${runs}, ${size}, ${newSize}, ${at}))`);
  }
  const copy = `zpy_copy_elements(${runs}, ${size}, ${at})`;
  if (!analysis.copiesPointers(expression)) return value(copy);
  return value(`${copy}, zpy_pin(zpy, ${arrays[0].code}.data, (size_t)${arrays[1].code}.len * ${size})`, true);
}
