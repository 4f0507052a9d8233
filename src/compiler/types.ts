import type { Span } from "../diagnostics/source.ts";
import type { FunctionDefinition } from "./tree.ts";

/** Two types are the same exactly when their keys are. */
interface Keyed {
  readonly key: string;
}

export interface IntegerType extends Keyed {
  readonly kind: "integer";
  readonly bits: number;
  readonly signed: boolean;
}
export interface FloatType extends Keyed {
  readonly kind: "float";
  readonly bits: number;
}
export interface PointerType extends Keyed {
  readonly kind: "pointer";
  readonly to: Type;
}
export interface ArrayType extends Keyed {
  readonly kind: "array";
  readonly element: Type;
}
/** Only variables and fields have this type. A `length` that is a string names a C macro. */
export interface FixedType extends Keyed {
  readonly kind: "fixed";
  readonly element: Type;
  readonly length: number | string;
}
export interface FunctionType extends Keyed {
  readonly kind: "function";
  readonly parameters: readonly Type[];
  readonly parameterNames: readonly string[];
  readonly result: Type;
}
export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly span?: Span;
  readonly documentation?: string;
  /** Returns its default, where it has one. For a fixed array, that is the array that fills it. */
  readonly initial?: FunctionDefinition;
}
export interface Variant {
  readonly name: string;
  readonly span: Span;
  readonly documentation?: string;
  /** The enum's field that holds this variant's own, if it has any. */
  readonly payload?: Field & { readonly type: StructType };
  /** Returns the variant, given its fields. */
  readonly make: FunctionDefinition;
}
export interface GenericOrigin {
  /** As in `Pair`. */
  readonly name: string;
  /** The file that defines it, such as `stdlib/collections.zpy`. */
  readonly path: string;
  readonly isLibrary: boolean;
  readonly arguments: readonly Type[];
}
export interface StructType extends Keyed {
  readonly kind: "struct";
  readonly name: string;
  readonly fields: Map<string, Field>;
  readonly methods: Map<string, FunctionDefinition>;
  readonly span?: Span;
  readonly documentation?: string;
  /**
   * Set for an enum. Its fields are `ENUM_TAG`, which holds an index into these, and their payloads, which share their
   * storage. So a payload may be read only where the tag is known, and no pointer may ever lead into one.
   */
  readonly variants?: Variant[];
  /** Set for an instance of a generic, whose `name` is then an identifier such as `Pair_int_f64`. */
  readonly generic?: GenericOrigin;
  /** Set for a struct that the C library defines. */
  readonly library?: { spelling: string; header: string };
  /** The library's `string`, which crosses to JavaScript as text. */
  readonly isString?: boolean;
  /** What a lambda captures. Its code stands before the fields. */
  readonly isCaptures?: boolean;
  /** Returns a value with each field at its default, where any field has one. */
  defaults?: FunctionDefinition;
  layout?: { bytes: number; holdsPointers: boolean };
  /** How much of the wire it takes, once that has been asked. */
  slotBytes?: number;
}
/** A type that only the C compiler knows. One without a spelling is the type of some expression from a header. */
export interface ForeignType extends Keyed {
  readonly kind: "foreign";
  readonly spelling?: string;
  readonly header?: string;
}
export interface SimpleType extends Keyed {
  /** `invalid` is the type of whatever had an error; it fits everywhere, so that one mistake gives one message. */
  readonly kind: "bool" | "void" | "invalid";
}

export type Type =
  IntegerType | FloatType | PointerType | ArrayType | FixedType | FunctionType | StructType | ForeignType | SimpleType;

const integer = (key: string, bits: number, signed: boolean): IntegerType => ({ kind: "integer", key, bits, signed });

export const I8 = integer("i8", 8, true);
export const I16 = integer("i16", 16, true);
export const I32 = integer("i32", 32, true);
export const I64 = integer("i64", 64, true);
export const U8 = integer("u8", 8, false);
export const U16 = integer("u16", 16, false);
export const U32 = integer("u32", 32, false);
export const U64 = integer("u64", 64, false);
export const CHAR = integer("char", 8, true);
/** A UTF-16 unit. Its name gives way to a program's own, so it is not among `PRIMITIVE_TYPES`. */
export const CHAR16 = integer("char16", 16, false);
export const SIZE = integer("size_t", 64, false);
export const F32: FloatType = { kind: "float", key: "f32", bits: 32 };
export const F64: FloatType = { kind: "float", key: "f64", bits: 64 };
export const BOOL: SimpleType = { kind: "bool", key: "bool" };
export const VOID: SimpleType = { kind: "void", key: "void" };
export const INVALID: SimpleType = { kind: "invalid", key: "?" };
/** The type of an expression that only C knows. No type that a header names can have its key. */
export const UNKNOWN: ForeignType = { kind: "foreign", key: "<>" };

export const pointerTo = (to: Type): PointerType => ({ kind: "pointer", key: `${to.key}*`, to });
export const arrayOf = (element: Type): ArrayType => ({ kind: "array", key: `${element.key}[]`, element });
export const foreignType = (spelling: string, header?: string): ForeignType => ({
  kind: "foreign",
  key: `<${spelling}>`,
  spelling,
  header,
});

export function fixedOf(element: Type, length: number | string): FixedType {
  return { kind: "fixed", key: `${element.key}[${length}]`, element, length };
}

/** A fixed array is given, as an argument or as the value that fills it, in the form of an array. */
export function asPassed(type: Type): Type {
  return type.kind === "fixed" ? arrayOf(type.element) : type;
}

export function functionType(parameters: Type[], result: Type, parameterNames: string[] = []): FunctionType {
  const key = `(${parameters.map((type) => type.key).join(",")}>${result.key})`;
  return { kind: "function", key, parameters, parameterNames, result };
}

export const ENUM_TAG = "tag";

export const TEXT = arrayOf(CHAR);
export const TEXT16 = arrayOf(CHAR16);
export const C_TEXT = pointerTo(CHAR);
export const VOID_POINTER = pointerTo(VOID);

/** `zpy_bounds`. Its addresses are numbers here, so that it keeps nothing alive. */
export const BOUNDS: StructType = {
  kind: "struct",
  key: "zpy_bounds",
  name: "bounds",
  fields: new Map(),
  methods: new Map(),
  library: { spelling: "zpy_bounds", header: "stdint.h" },
  layout: { bytes: 16, holdsPointers: false },
};

export const PRIMITIVE_TYPES: ReadonlyMap<string, Type> = new Map<string, Type>([
  ...[I8, I16, I32, I64, U8, U16, U32, U64, CHAR, SIZE, F32, F64, BOOL, VOID].map((type) => [type.key, type] as const),
  ...[I8, I16, I32, I64].map((type) => [`int${type.bits}_t`, type] as const),
  ...[U8, U16, U32, U64].map((type) => [`uint${type.bits}_t`, type] as const),
  ...Object.entries({ short: I16, int: I32, unsigned: U32, long: I64, float: F32, double: F64 }),
]);

export function isNumber(type: Type): type is IntegerType | FloatType {
  return type.kind === "integer" || type.kind === "float";
}

/** Whether an array of these is text. */
export function isCharacter(type: Type): boolean {
  return type === CHAR || type === CHAR16;
}

/** A fixed array of fixed arrays. Unlike one of its rows, it cannot be used as a value. */
export function isTable(type: Type): boolean {
  return type.kind === "fixed" && type.element.kind === "fixed";
}

export function isScalar(type: Type): boolean {
  return isNumber(type) || type.kind === "bool";
}

export type EnumType = StructType & { readonly variants: Variant[] };

export function isEnum(type: Type): type is EnumType {
  return type.kind === "struct" && type.variants !== undefined;
}

/** The tag under which a field is in use, or -1 for a field that always is. */
export function positionOfPayload({ variants = [] }: StructType, field: string): number {
  return variants.findIndex(({ payload }) => payload?.name === field);
}

export function isStringPointer(type: Type): boolean {
  return type.kind === "pointer" && type.to.kind === "struct" && type.to.isString === true;
}

/** Whether it is, or is made from, a type that had an error. */
export function hasError(type: Type): boolean {
  return type.key.includes(INVALID.key);
}

/** Whether C can be told the type by name. */
export function isSpellable(type: Type): boolean {
  return !type.key.includes(UNKNOWN.key);
}

export function rangeOf({ bits, signed }: IntegerType): [bigint, bigint] {
  const count = 1n << BigInt(bits);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** The type as a user would write it. */
export function describeType(type: Type): string {
  switch (type.kind) {
    case "pointer":
      return `${describeType(type.to)}*`;
    case "array":
      return `${describeType(type.element)}[]`;
    case "fixed":
      return describeType(type.element).replace(/(?=\[\d)|$/, `[${type.length}]`);
    case "function":
      return `(function ${[...type.parameters.map(describeType), "->", describeType(type.result)].join(" ")})`;
    case "struct":
      return type.generic ? describeInstance(type.generic.name, type.generic.arguments) : type.name;
    case "foreign":
      return type.spelling ?? "a type from C";
    default:
      return type === I32 ? "int" : type.key;
  }
}

export function describeInstance(name: string, typeArguments: readonly Type[]): string {
  return typeArguments.length > 0 ? `${name}<${typeArguments.map(describeType).join(",")}>` : name;
}

/** A name that C and JavaScript accept, for a type or a function as a user would write it. */
export function identifierOf(text: string): string {
  if (/^\w{1,80}$/.test(text)) return text;
  return text
    .replaceAll("*", "_pointer")
    .replaceAll("[]", "_array")
    .replace(/\W+$/, "")
    .replace(/\W+/g, "_")
    .slice(0, 80);
}

export function holdsPointers(type: Type): boolean {
  if (type.kind === "fixed") return holdsPointers(type.element);
  if (type.kind === "struct") return layoutOf(type).holdsPointers;
  return type.kind === "pointer" || type.kind === "array" || type.kind === "function" || type.kind === "foreign";
}

const GUESSED_FOREIGN_BYTES = 128;
const GUESSED_MACRO_LENGTH = 8192;

/** Close enough to decide what fits on the stack. The true size is the C compiler's. */
export function roughBytes(type: Type): number {
  if (isNumber(type)) return type.bits / 8;
  if (type.kind === "struct") return layoutOf(type).bytes;
  if (type.kind === "foreign") return GUESSED_FOREIGN_BYTES;
  if (type.kind !== "fixed") return type.kind === "array" ? 16 : 8;
  return roughBytes(type.element) * (typeof type.length === "number" ? type.length : GUESSED_MACRO_LENGTH);
}

export const LARGEST_STACK_VALUE = 4096;

/** A struct that must not travel on the stack. */
export function isLarge(type: Type): boolean {
  return type.kind === "struct" && layoutOf(type).bytes > LARGEST_STACK_VALUE;
}

function layoutOf(struct: StructType): NonNullable<StructType["layout"]> {
  if (!struct.layout) {
    const types = [...struct.fields.values()].map((field) => field.type);
    const sizes = types.map((type) => Math.ceil(roughBytes(type) / 8) * 8);
    const bytes = sizes.reduce((sum, size) => (struct.variants ? Math.max(sum, 8 + size) : sum + size), 0);
    // C gives a struct with no fields one byte.
    struct.layout = { bytes: Math.max(bytes, 1), holdsPointers: types.some(holdsPointers) };
  }
  return struct.layout;
}

/** Whether JavaScript, given a value of this type, can keep native memory alive through it. */
export function carriesHandles(type: Type, seen?: Set<Type>): boolean {
  if (type.kind === "array" || type.kind === "fixed") return carriesHandles(type.element, seen);
  if (type.kind === "pointer") return !isScalar(type.to) && !isStringPointer(type);
  if (type.kind !== "struct" || seen?.has(type)) return type.kind === "function";
  const met = (seen ?? new Set()).add(type);
  return [...type.fields.values()].some((field) => carriesHandles(field.type, met));
}
