/** The types that generated programs use, and the manual's rules for combining numbers. */

const integer = (name, bits, isSigned, list) => ({
  kind: "integer",
  name,
  bits,
  isSigned,
  list,
  least: isSigned ? -(1n << BigInt(bits - 1)) : 0n,
  most: (1n << BigInt(isSigned ? bits - 1 : bits)) - 1n,
});

export const I8 = integer("i8", 8, true, "Int8Array");
export const I16 = integer("i16", 16, true, "Int16Array");
export const I32 = integer("int", 32, true, "Int32Array");
export const I64 = integer("i64", 64, true, "BigInt64Array");
export const U8 = integer("u8", 8, false, "Uint8Array");
export const U16 = integer("u16", 16, false, "Uint16Array");
export const U32 = integer("u32", 32, false, "Uint32Array");
export const U64 = integer("u64", 64, false, "BigUint64Array");
export const F32 = { kind: "float", name: "f32", bits: 32, list: "Float32Array" };
export const F64 = { kind: "float", name: "f64", bits: 64, list: "Float64Array" };
export const CHAR = integer("char", 8, true);
export const CHAR16 = integer("char16", 16, false);
export const VOID = { kind: "void", name: "void" };
export const BOOL = { kind: "bool", name: "bool" };

export const INTEGERS = [I8, I16, I32, I64, U8, U16, U32, U64];
export const NUMBERS = [...INTEGERS, F32, F64];

/** These cross to JavaScript in ways of their own, so they are used only inside functions. */
export const INNER_SCALARS = [...NUMBERS, BOOL, CHAR, integer("size_t", 64, false)];

export const isScalar = ({ kind }) => kind === "integer" || kind === "float" || kind === "bool";
export const isWhole = ({ kind }) => kind === "integer" || kind === "bool";

export function arrayOf(of) {
  of.array ??= { kind: "array", name: `${of.name}[]`, of };
  return of.array;
}

export function pointerTo(to) {
  to.pointer ??= { kind: "pointer", name: `${to.name}*`, to };
  return to.pointer;
}

export const fixedOf = (of, length) => ({ kind: "fixed", name: `${of.name}[${length}]`, of, length });

export const INTS = arrayOf(I32);
export const BYTES = arrayOf(U8);
export const TEXT = arrayOf(CHAR);
export const WIDE_TEXT = arrayOf(CHAR16);
export const C_TEXT = pointerTo(CHAR);
/** It only ever points into an array that frees itself, so it may be stored anywhere. */
export const CURSOR = pointerTo(I16);
export const PROBLEM = { kind: "struct", name: "Problem", fields: { code: TEXT } };
export const OPERATION = { kind: "function", name: "Operation", parameter: I32, result: I32 };
export const PAIR = { kind: "struct", name: "Pair", fields: { count: I32, small: U8, cells: fixedOf(I32, 4) } };
export const NODE = { kind: "struct", name: "Node" };
export const LINK = pointerTo(NODE);
export const RELINK = { kind: "function", name: "Relink", parameter: LINK, result: LINK };
NODE.fields = { value: I32, next: LINK, items: INTS, op: OPERATION };

/** The instances of the two generic types that every module defines. */
export const GENERIC_TYPES = "(struct Duo<A,B> (def first:A) (def second:B)) (enum Maybe<T> none (some value:T))";
export const duoOf = (first, second) => ({
  kind: "struct",
  name: `Duo<${first.name},${second.name}>`,
  fields: { first, second },
});
export const maybeOf = (value) => ({
  kind: "enum",
  name: `Maybe<${value.name}>`,
  variants: [
    { name: "none", fields: [] },
    { name: "some", fields: [value] },
  ],
});

/** Whether `=` compares it by contents. */
export function isComparable(type, outer = []) {
  if (outer.includes(type) || type.kind === "pointer" || type.kind === "function") return false;
  const parts = type.of
    ? [type.of]
    : (type.variants?.flatMap(({ fields }) => fields) ?? Object.values(type.fields ?? {}));
  return parts.every((part) => isComparable(part, [...outer, type]));
}

export const unsignedOf = ({ bits }) => INTEGERS.find((type) => type.bits === bits && !type.isSigned);
export const promoted = (type) => (type.bits >= 32 ? type : I32);

/** C's usual arithmetic conversions. */
export function commonType(left, right) {
  const [a, b] = [promoted(left), promoted(right)];
  if (a === F64 || b === F64) return F64;
  if (a === F32 || b === F32) return F32;
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.isSigned ? b : a;
}

export function resultOf(operator, left, right) {
  if (operator === "<<" || operator === ">>") return promoted(left);
  if ("&|^".includes(operator) && left === BOOL && right === BOOL) return BOOL;
  const common = commonType(left, right);
  return operator === "/." && common.kind !== "float" ? F64 : common;
}
