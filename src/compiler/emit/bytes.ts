import { FAULTS, ORDERED, ownEffects, READS, WRITES } from "../analyse/effects.ts";
import type { ExpressionOf } from "../tree.ts";
import { type ArrayType, I32 } from "../types.ts";
import { bytesOf } from "../widths.ts";
import { type Body, effectsOf, tight, type Value } from "./body.ts";
import { emitOperands } from "./expressions.ts";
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
