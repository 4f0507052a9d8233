import { suffixOf } from "../emit/operators.ts";
import {
  type ArrayType,
  CHAR,
  CHAR16,
  describeType,
  ENUM_TAG,
  type EnumType,
  type FixedType,
  type FunctionType,
  type IntegerType,
  isCharacter,
  isEnum,
  isNumber,
  isStringPointer,
  type PointerType,
  SIZE,
  type StructType,
  type Type,
} from "../types.ts";
import { collectionOf } from "./collections.ts";
import type { CodecWriter, CWriter, Direction, TypeScriptWriter } from "./writers.ts";

/** The one table of how each type crosses. A row gives its C, its JavaScript and its TypeScript side by side. */

export interface Crossing<T extends Type = Type> {
  /** How a generated function can pass it without the general machinery, if it can. */
  readonly shortcut?: "flat" | "text" | "view" | "handle";
  /** Whether JavaScript may give null or undefined, or leave it out. */
  readonly isNullable?: boolean;
  /** How much of the wire's slots it takes, if not one. */
  slotBytes?(type: T): number;
  /** The types within it, and which way each crosses when this does. */
  parts?(type: T, direction: Direction): [Type, Direction][];
  /** Why it cannot cross, its parts apart. */
  obstacle?(type: T, direction: Direction): string | undefined;
  /** A C statement that reads the slot at `at` into `place`. */
  take(type: T, place: string, at: string, c: CWriter): string;
  /** A C statement that writes `value` to the slot at `at`. */
  give(type: T, value: string, at: string, c: CWriter): string;
  /** A JavaScript expression for its codec, from `addon-template/js`. */
  codec(type: T, js: CodecWriter): string;
  /** `isReadOnly` is for an argument that the function never writes to. */
  typescript(type: T, direction: Direction, ts: TypeScriptWriter, isReadOnly?: boolean): string;
}

function scalar<T extends Type>(
  slot: (type: T) => string,
  codec: (type: T) => string,
  input: string,
  output = input,
): Crossing<T> {
  return {
    shortcut: "flat",
    take: (type, place, at, c) => `${place} = (${c.spell(type)})ZPY_SLOT(${slot(type)}, call, ${at});`,
    give: (type, value, at) => `ZPY_SLOT(${slot(type)}, call, ${at}) = ${value};`,
    codec,
    typescript: (_, direction) => (direction === "in" ? input : output),
  };
}

const slotOf = ({ signed, bits }: IntegerType): string => `${signed ? "" : "u"}int${Math.max(bits, 32)}_t`;

const INTEGER = scalar(slotOf, ({ bits, signed }) => `integer(${bits}, ${signed})`, "number");
const BIG_INTEGER = scalar(slotOf, ({ signed }) => `bigInteger(${signed})`, "bigint | number", "bigint");
const SIZE_NUMBER = scalar(slotOf, () => "sizeNumber()", "number");
const CHARACTER = scalar(slotOf, () => "character()", "string | number", "string");
const CODE_UNIT = scalar(slotOf, () => "codeUnit()", "string | number", "string");
const FLOAT = scalar<Type & { bits: number }>(
  () => "double",
  ({ bits }) => `float(${bits})`,
  "number",
);
const BOOLEAN = scalar(
  () => "int32_t",
  () => "boolean()",
  "boolean",
);

/** The bytes of one character, for a type that is text in an array of its own. */
export function textUnitOf(type: Type): number | undefined {
  if ((type.kind !== "array" && type.kind !== "fixed") || !isCharacter(type.element)) return undefined;
  return type.element === CHAR ? 1 : 2;
}

const textCodecOf = ({ element }: ArrayType | FixedType): string => (element === CHAR ? "utf8Text" : "utf16Text");

const TEXT: Crossing<ArrayType> = {
  shortcut: "text",
  take: (type, place, at, c) =>
    type.element === CHAR
      ? `${place} = zpy_take_text(call, ${at});`
      : `${place} = ${c.spell(type)}_typed(zpy_take_text16(call, ${at}));`,
  give: (type, value, at) => `zpy_give_units(call, ${at}, ${value}.data, (size_t)${value}.len, ${textUnitOf(type)});`,
  codec: (type) => `${textCodecOf(type)}({})`,
  typescript: () => "string",
};

const C_STRING: Crossing = {
  isNullable: true,
  shortcut: "text",
  take: (_, place, at) => `${place} = zpy_take_text(call, ${at}).data;`,
  give: (_, value, at) => `zpy_give_string(call, ${at}, ${value});`,
  codec: () => "utf8Text({ isNullable: true, endsAtNul: true })",
  typescript: () => "string",
};

const LIBRARY_STRING: Crossing<PointerType> = {
  isNullable: true,
  shortcut: "text",
  take: (type, place, at, c) => `${place} = ${c.stringTaker(type)}(call, ${at});`,
  give: (_, value, at) =>
    `if (${value}) zpy_give_growable(call, ${at}, ${value}->_str, ${value}->_len, ${value}->_buffer); else zpy_set_word(call, ${at}, 0);`,
  codec: () => "utf8Text({ isNullable: true })",
  typescript: () => "string",
};

const macroLength = ({ length }: FixedType): string | undefined =>
  typeof length === "string" ? `only C knows the length ${length}` : undefined;

const FIXED_TEXT: Crossing<FixedType> = {
  obstacle: macroLength,
  take: (type, place, at) =>
    `zpy_array_fill(${place}, ${type.length}, call->wire + zpy_word(call, ${at}), (int32_t)zpy_word(call, ${at} + 4), ${textUnitOf(type)}, NULL);`,
  give: (type, value, at) => `zpy_give_chars(call, ${at}, ${value}, ${type.length}, ${textUnitOf(type)});`,
  codec: (type) => `${textCodecOf(type)}({ endsAtNul: true, room: ${type.length} })`,
  typescript: () => "string",
};

export function typedArrayOf(element: Type): string | undefined {
  if (!isNumber(element) || isCharacter(element)) return undefined;
  const kind = { i: "Int", u: "Uint", f: "Float" }[suffixOf(element)[0]];
  return `${element.kind === "integer" && element.bits === 64 ? "Big" : ""}${kind}${element.bits}Array`;
}

function arrayTypeScript(element: Type, direction: Direction, ts: TypeScriptWriter, isReadOnly = false): string {
  const typed = typedArrayOf(element);
  if (typed && direction === "out") return `${typed}<ArrayBuffer>`;
  const inner = ts.member(element, direction, isReadOnly);
  const plain = `${isReadOnly ? "readonly " : ""}${/^\w+(\[\])*$/.test(inner) ? inner : `(${inner})`}[]`;
  return typed ? `${typed}${typed === "Uint8Array" ? " | Uint8ClampedArray" : ""} | ${plain}` : plain;
}

const ARRAY: Crossing<ArrayType> = {
  parts: ({ element }, direction) => [[element, direction]],
  take: (type, place, at, c) => `${place} = ${c.spell(type)}_typed(${c.takenArray(type.element, at)});`,
  give: ({ element }, value, at, c) =>
    `zpy_give_array(call, ${at}, ${value}.data, ${value}.len, ${c.element(element)});`,
  codec: ({ element }, js) => `array(${js.elements(element)})`,
  typescript: ({ element }, ...use) => arrayTypeScript(element, ...use),
};

const NUMBER_ARRAY: Crossing<ArrayType> = { ...ARRAY, shortcut: "view" };

const NUMBER_POINTER: Crossing<PointerType> = {
  isNullable: true,
  shortcut: "view",
  obstacle: ({ to }, direction) =>
    direction === "out" ? `a pointer has no length, as \`${describeType(to)}[]\` has` : undefined,
  take: ({ to }, place, at, c) => `${place} = ${c.takenArray(to, at)}.data;`,
  give: (_, value) => `(void)${value};`,
  codec: ({ to }, js) => `numberPointer(${js.elements(to)})`,
  typescript: ({ to }, ...use) => arrayTypeScript(to, ...use),
};

const FIXED: Crossing<FixedType> = {
  parts: ({ element }, direction) => [[element, direction]],
  obstacle: macroLength,
  take: ({ element, length }, place, at, c) =>
    `zpy_take_elements(call, zpy_word(call, ${at}), ${place}, ${length}, ${c.element(element)});`,
  give: ({ element, length }, value, at, c) =>
    `zpy_give_elements(call, ${at}, ${value}, ${length}, ${c.element(element)});`,
  codec: ({ element, length }, js) => `fixed(${js.elements(element)}, ${length})`,
  typescript: ({ element }, direction, ts) => arrayTypeScript(element, direction, ts),
};

const STRUCT: Crossing<StructType> = {
  slotBytes: (type) => Math.max(8, fieldOffsets(type)[type.fields.size]),
  parts: ({ fields }, direction) => [...fields.values()].map(({ type }) => [type, direction]),
  // Its fields must agree with each other, which those of a plain object might not.
  obstacle: ({ isString }) => (isString ? "a `string` crosses only as `string*`" : undefined),
  take: (type, place, at, c) => `${c.taker(type)}(call, ${at}, &${place});`,
  give: (type, value, at, c) => `${c.giver(type)}(call, ${at}, &${value});`,
  codec: (type, js) => js.struct(type),
  typescript: (type, direction, ts) => ts.struct(type, direction),
};

const quotedKinds = ({ variants }: EnumType): string => variants.map(({ name }) => `"${name}"`).join(", ");

/** An enum with no fields. */
const CHOICE: Crossing<EnumType> = {
  shortcut: "flat",
  take: (type, place, at, c) => `${c.member(type, place, ENUM_TAG)} = ZPY_SLOT(int32_t, call, ${at});`,
  give: (type, value, at, c) => `ZPY_SLOT(int32_t, call, ${at}) = ${c.member(type, value, ENUM_TAG)};`,
  codec: (type) => `choice([${quotedKinds(type)}])`,
  typescript: (type, direction, ts) => ts.struct(type, direction),
};

export const payloadsOf = ({ variants }: EnumType): StructType[] =>
  variants.flatMap(({ payload }) => payload?.type ?? []);

/** Any other enum: a slot for its tag, and then those of one variant's fields. */
const VARIANTS: Crossing<EnumType> = {
  ...STRUCT,
  slotBytes: (type) => 8 + Math.max(...payloadsOf(type).map(slotBytes)),
  parts: (type, direction) =>
    payloadsOf(type).flatMap(({ fields }) =>
      [...fields.values()].map(({ type }): [Type, Direction] => [type, direction]),
    ),
  obstacle: (type) =>
    payloadsOf(type).some(({ fields }) => fields.has("kind"))
      ? `a variant of \`${describeType(type)}\` has a field \`kind\`, where JavaScript has the variant's name`
      : undefined,
  codec: (type, js) =>
    `variants("${describeType(type)}", ${slotBytes(type)}, [${quotedKinds(type)}], () => [${js.payloads(type)}])`,
};

const partsOfCollection = (type: Type): readonly Type[] => collectionOf(type)?.parts ?? [];

/** The library's `Map` or `Set`. */
const COLLECTION: Crossing<StructType> = {
  take: STRUCT.take,
  give: STRUCT.give,
  parts: (type, direction) => partsOfCollection(type).map((part) => [part, direction]),
  codec: (type, js) =>
    `collection(() => [${partsOfCollection(type)
      .map((part) => js.of(part))
      .join(", ")}])`,
  // A program may have a `Map` of its own.
  typescript: (type, direction, ts, isReadOnly) => {
    const parts = partsOfCollection(type).map((part) => ts.member(part, direction, isReadOnly));
    return `globalThis.${isReadOnly ? "Readonly" : ""}${type.generic?.name}<${parts.join(", ")}>`;
  },
};

/** A pointer to an enum or a collection, which have no fields for a handle to show. It crosses as what it points to. */
const BOX: Crossing<PointerType> = {
  isNullable: true,
  parts: ({ to }, direction) => [[to, direction]],
  obstacle: ({ to }) =>
    rowOf(to) === CHOICE ? `\`${describeType(to)}\` is a string there, which nothing can point to` : undefined,
  take: (_, place, at) => `${place} = zpy_take_array(call, ${at}).data;`,
  give: (type, value, at, c) =>
    `zpy_give_box(call, ${at}, ${c.wholeOrNull(type, value)}, ${c.element(type.to)}, ${c.pointerNumber(type)});`,
  codec: (type, js) => js.box(type),
  typescript: ({ to }, direction, ts, isReadOnly) => ts.of(to, direction, isReadOnly),
};

/** A pointer to a struct, or to a type that only C knows, whose handle has no fields. */
const HANDLE: Crossing<PointerType> = {
  shortcut: "handle",
  isNullable: true,
  slotBytes: () => 16,
  take: (_, place, at) => `${place} = zpy_take_handle(call, ${at});`,
  give: (type, value, at, c) =>
    `zpy_give_handle(call, ${at}, ${c.wholeOrNull(type, value)}, ${c.pointerNumber(type)});`,
  codec: (type, js) => js.pointer(type),
  typescript: (type, direction, ts) => {
    const plain = direction === "in" && acceptsPlainObject(type) ? [ts.of(type.to, "in")] : [];
    return [ts.handle(type), ...plain].join(" | ");
  },
};

const opposite = (direction: Direction): Direction => (direction === "in" ? "out" : "in");

const FUNCTION: Crossing<FunctionType> = {
  slotBytes: () => 16,
  parts: ({ parameters, result }, direction) => [
    ...parameters.map((parameter): [Type, Direction] => [parameter, opposite(direction)]),
    ...(result.kind === "void" ? [] : [[result, direction] as [Type, Direction]]),
  ],
  take: (type, place, at, c) =>
    `${place} = (${c.spell(type)})(uintptr_t)zpy_take_callback(call, ${at}, ${c.callback(type)});`,
  give: (type, value, at, c) =>
    `zpy_give_function(call, ${at}, (void *)(uintptr_t)${value}, ${c.callback(type)}, ${c.pointerNumber(type)});`,
  codec: (type, js) => js.callable(type),
  typescript: (type, direction, ts) =>
    `(${ts.parameters(type.parameters, type.parameterNames, opposite(direction))}) => ${ts.result(type.result, direction)}`,
};

function rowOf(type: Type): Crossing<never> | undefined {
  switch (type.kind) {
    case "integer":
      if (isCharacter(type)) return type === CHAR ? CHARACTER : CODE_UNIT;
      return type === SIZE ? SIZE_NUMBER : type.bits === 64 ? BIG_INTEGER : INTEGER;
    case "float":
      return FLOAT;
    case "bool":
      return BOOLEAN;
    case "array":
      return isCharacter(type.element) ? TEXT : isNumber(type.element) ? NUMBER_ARRAY : ARRAY;
    case "fixed":
      return isCharacter(type.element) ? FIXED_TEXT : FIXED;
    case "pointer":
      if (type.to === CHAR) return C_STRING;
      if (type.to === CHAR16) return undefined;
      if (isNumber(type.to)) return NUMBER_POINTER;
      if (isStringPointer(type)) return LIBRARY_STRING;
      if (type.to.kind === "struct" && !isRecord(type.to)) return BOX;
      return type.to.kind === "struct" || type.to.kind === "foreign" ? HANDLE : undefined;
    case "struct":
      if (isEnum(type)) return payloadsOf(type).length > 0 ? VARIANTS : CHOICE;
      return collectionOf(type) ? COLLECTION : STRUCT;
    case "function":
      return FUNCTION;
    default:
      return undefined;
  }
}

/** Only for a type that `obstacleTo` has passed. */
export function crossingOf(type: Type): Crossing {
  const row = rowOf(type);
  if (!row) throw new Error(`${describeType(type)} cannot cross`);
  return row as Crossing;
}

/** Why a value of this type cannot cross, if it cannot. */
export function obstacleTo(type: Type, direction: Direction, seen?: Set<string>): string | undefined {
  if (!rowOf(type)) return `JavaScript has nothing like \`${describeType(type)}\``;
  const row = crossingOf(type);
  let obstacle = row.obstacle?.(type, direction);
  if (!row.parts || seen?.has(`${direction} ${type.key}`)) return obstacle;
  const met = (seen ?? new Set()).add(`${direction} ${type.key}`);
  for (const [part, way] of row.parts(type, direction)) obstacle ??= obstacleTo(part, way, met);
  return obstacle;
}

export function acceptsPlainObject({ to }: PointerType): boolean {
  return to.kind === "struct" && !obstacleTo(to, "in");
}

/** Whether it is a struct that crosses field by field. */
export function isRecord(type: Type): boolean {
  return rowOf(type) === STRUCT;
}

/** Whether a field or an element of this type may be null. */
export function isOptional(type: Type): boolean {
  return type.kind === "function" || crossingOf(type).isNullable === true;
}

export function isHandle(type: Type): type is PointerType {
  return rowOf(type) === HANDLE;
}

/** Whether a typed array that is given for it may be used in place. */
export function isView(type: Type): boolean {
  return rowOf(type)?.shortcut === "view";
}

export function isBox(type: Type): boolean {
  return rowOf(type) === BOX;
}

/** The types directly within a value that comes out. Those of a function are not: they cross only when it is called. */
export function partsOf(type: Type): Type[] {
  const parts = type.kind === "function" ? undefined : rowOf(type)?.parts?.(type as never, "out");
  return parts?.map(([part]) => part) ?? [];
}

/** Whether it crosses as a string of any length. */
export function isText(type: Type): boolean {
  return rowOf(type)?.shortcut === "text" || rowOf(type) === FIXED_TEXT;
}

export function slotBytes(type: Type): number {
  if (type.kind === "void") return 0;
  const measure = (): number => rowOf(type)?.slotBytes?.(type as never) ?? 8;
  if (type.kind !== "struct") return measure();
  // Each variant of an enum may hold the same enum before it, which would double the work at every level.
  type.slotBytes ??= measure();
  return type.slotBytes;
}

/** The wire's header comes first. */
export const FIRST_SLOT = 16;

/** Where each of a row of values starts, and last where the row ends. */
export function slotOffsets(types: readonly Type[], start: number): number[] {
  const offsets = [start];
  for (const type of types) offsets.push(offsets[offsets.length - 1] + slotBytes(type));
  return offsets;
}

export function fieldOffsets({ fields }: StructType): number[] {
  const types = [...fields.values()].map(({ type }) => type);
  return slotOffsets(types, 0);
}

export function parameterOffsets(parameters: readonly { type: Type }[]): number[] {
  const types = parameters.map(({ type }) => type);
  return slotOffsets(types, FIRST_SLOT);
}
