import type { Expression, ExpressionOf } from "../../tree.ts";
import { isNumber, roughBytes, type Type } from "../../types.ts";
import { resultSource, unconverted } from "./c-contracts.ts";

/** What lies behind the `void*` that `memcpy` and its kin take, and whether a size counts whole elements of it. */

/** What a pointer was known to point to before it became a `void*`. */
export function pointeeOf(pointer: Expression): Type {
  const original = unconverted(pointer);
  const source = original.kind === "callC" ? resultSource(original) : undefined;
  const isByteSearch = original.kind === "callC" && original.callee.name === "memchr";
  const pointee = source && pointeeOf(source);
  if (pointee && (!isByteSearch || (pointee.kind === "integer" && pointee.bits === 8))) return pointee;
  let type = original.type.kind === "pointer" ? original.type.to : original.type;
  while (type.kind === "fixed") type = type.element;
  return type;
}

/** Whether any bytes at all are a valid value of the type. */
export function isPlain(type: Type): boolean {
  if (type.kind === "fixed") return isPlain(type.element);
  if (type.kind !== "struct") return isNumber(type);
  return !type.variants && !type.library && [...type.fields.values()].every((field) => isPlain(field.type));
}

/** A size as it was before conversions to 64 bits. A narrower one may have cut it short. */
export function unwidened(size: Expression): Expression {
  return size.kind === "convert" && size.type.kind === "integer" && size.type.bits === 64
    ? unwidened(size.value)
    : size;
}

export function isSizeOf(size: Expression, type: Type): boolean {
  if (size.kind === "convert") {
    const holdsIt = size.type.kind === "integer" && roughBytes(type) < 2 ** (size.type.bits - 1);
    return holdsIt && isSizeOf(size.value, type);
  }
  if (size.kind === "constant") return isNumber(type) && size.value === BigInt(type.bits / 8);
  return size.kind === "sizeof" && "key" in size.of && size.of.key === type.key;
}

/** It is one unless the product wraps. */
export function isMultipleOfSize(size: Expression, type: Type): boolean {
  if (size.kind === "arithmetic" && size.operator === "*")
    return isMultipleOfSize(size.left, type) || isMultipleOfSize(size.right, type);
  return isSizeOf(size, type);
}

/** The type of which a call must write only whole values, where its size is a product that could wrap. */
export function wholeElementsOf({ callee, arguments: operands }: ExpressionOf<"callC">): Type | undefined {
  if (callee.origin !== "library" || !/^mem(cpy|move|set)$/.test(callee.name)) return undefined;
  const [type, size] = [pointeeOf(operands[0]), operands[2]];
  return !isPlain(type) && !isSizeOf(size, type) && isMultipleOfSize(size, type) ? type : undefined;
}
