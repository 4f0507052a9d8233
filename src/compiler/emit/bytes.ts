import { FAULTS, ORDERED, ownEffects, READS, WRITES } from "../analyse/effects.ts";
import { joinedBytes } from "../analyse/joined-bytes.ts";
import { SteadyValues } from "../analyse/sums.ts";
import type { ExpressionOf } from "../tree.ts";
import { type ArrayType, I32 } from "../types.ts";
import { bytesOf } from "../widths.ts";
import type { Body } from "./body.ts";
import { emitOperands, emitValue, operandCode } from "./expressions.ts";
import { suffixOf } from "./operators.ts";
import type { InWindow } from "./proofs.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";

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
    : asOperand(index);
  return {
    code: `zpy_${name}_${suffixOf(word)}(${asOperand(array)}.data + ${offset}${stored ? `, ${stored.code}` : ""})`,
    type,
    effects: array.effects | index.effects | checks | (stored ? stored.effects | WRITES : 0),
  };
}

function emitWordInWindow({ name, type, arguments: parts }: Intrinsic, placed: InWindow, body: Body): Value {
  const address = `${placed.window} + ${operandCode(placed.offset, body)}`;
  if (name === "load") return { code: `zpy_load_${suffixOf(type)}(${address})`, type, effects: READS };
  const { code, effects } = emitValue(parts[2], body);
  return { code: `zpy_store_${suffixOf(parts[2].type)}(${address}, ${code})`, type, effects: effects | WRITES };
}

/** A C condition: whether an array has `count` elements from `index` on. */
export function hasRun(index: Value, count: number, array: string): string {
  return `zpy_has_run${index.type === I32 ? "32" : ""}(${index.code}, ${count}, ${array}.len)`;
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
  let { unchecked } = proofs;
  if (!bytes.every((byte) => unchecked.has(byte))) {
    const steady = new SteadyValues(() => true);
    if (!steady.has(lowest.object) || !steady.has(lowest.index)) return undefined;
    const tests = body.assuming({ unchecked: new Set(steady.dereferences) }, () => [
      ...new Set(steady.dereferences.map(({ pointer }) => operandCode(pointer, body))),
      hasRun(emitValue(lowest.index, body), bytes.length, operandCode(lowest.object, body)),
    ]);
    const { before, result } = body.assuming({ willFault: true }, () => body.capture(emitApart));
    const apart = [...before, `(void)${asOperand(result)};`, `zpy_fault_missed(${body.at(node.span)});`];
    body.precede(`if (ZPY_UNLIKELY(!(${tests.join(" && ")}))) { ${apart.join(" ")} }`, READS | FAULTS);
    unchecked = new Set([lowest, ...steady.dereferences]);
  }
  const { code, effects } = body.assuming({ unchecked }, () => emitValue(lowest, body));
  const word = `zpy_load_u${8 * bytes.length}(&${code})`;
  const ordered = isBigEndian ? `zpy_bswap_u${8 * bytes.length}(${word})` : word;
  return { code: `(${unit.types.declare(node.type)})${ordered}`, type: node.type, effects, needsParentheses: true };
}

export function emitOnArrays(expression: Intrinsic, body: Body): Value {
  const { name, type, span } = expression;
  const { types, analysis } = body.unit;
  const arrays = emitOperands(expression.arguments, body).map((array) => body.settle(array));
  const runs = arrays.map(({ code }) => `${code}.data, ${code}.len`).join(", ");
  const size = `sizeof *${arrays[0].code}.data`;
  const at = body.at(span);
  const value = (code: string, needsParentheses = false): Value => ({
    code,
    type,
    effects: effectsOf(arrays) | (ownEffects(expression) & ORDERED),
    needsParentheses,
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
