import { type IntegerType, isNumber, type Type, U8, U16, U32, U64 } from "./types.ts";

function unsignedOfWidth(bits: number): IntegerType | undefined {
  return [U8, U16, U32, U64].find((type) => type.bits === bits);
}

export function unsignedOf(type: IntegerType): IntegerType {
  return type.signed ? (unsignedOfWidth(type.bits) as IntegerType) : type;
}

/** Of a number or a bool. */
export function bytesOf(type: Type): number {
  return isNumber(type) ? type.bits / 8 : 1;
}

export function isByteArray(type: Type): boolean {
  return type.kind === "array" && type.element.kind === "integer" && type.element.bits === 8;
}

/** Whether a value of one type is a value of the other, bit for bit. */
export function areAlike(a: Type, b: Type): boolean {
  return a.key === b.key || (a.kind === "integer" && b.kind === "integer" && a.bits === b.bits);
}
