import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { constant, define, intrinsic, markAddressed, read, sequence, temporary } from "../../nodes.ts";
import { isUtf8, utf16Bytes } from "../../syntax/literals.ts";
import type { Expression } from "../../tree.ts";
import {
  type ArrayType,
  arrayOf,
  BOOL,
  C_TEXT,
  CHAR,
  CHAR16,
  describeType,
  F64,
  type FloatType,
  hasError,
  I32,
  type IntegerType,
  isEnum,
  isScalar,
  isStringPointer,
  pointerTo,
  SIZE,
  TEXT,
  TEXT16,
  type Type,
} from "../../types.ts";
import { isPlace, storageRoot } from "../../walk.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { warnOfUncalledFunction } from "../warnings/suspicious.ts";
import { convertConstant } from "./constants.ts";

/** Converts as assignment does. `role` starts the message, as in "The condition". */
export function convert(value: Expression, to: Type, role: string | (() => string), scope: Scope): Expression {
  if (isWideFor(value, to)) return scope.refuse(problems.badCharacter(value.span));
  const converted = tryConvert(value, to);
  if (value.kind === "constant" && converted?.kind === "constant" && to.kind === "integer" && !holds(to, value.value)) {
    const isLiteral = /^-?[\d.]/.test(textOf(value.span));
    if (isLiteral) scope.report(problems.literalChanged(value.span, describeType(to), String(converted.value)));
  }
  if (converted) return converted;
  return mismatch(
    value,
    typeof role === "string" ? role : role(),
    `\`${describeType(to)}\``,
    scope,
    mismatchHint(value, to),
  );
}

/** Whether it is a literal such as `'é'`, which meets a byte. In UTF-8 that character is several. */
export function isWideFor(value: Expression, type: Type): boolean {
  const isWide = value.kind === "constant" && value.type === CHAR16 && value.value > 127;
  return isWide && type.kind === "integer" && type.bits === 8 && textOf(value.span).startsWith("'");
}

/** A string literal is UTF-16 where its place requires, and so is a choice between literals. */
function asUtf16(value: Expression): Expression | undefined {
  if (value.kind === "string")
    return isUtf8(value.bytes) ? { ...value, type: TEXT16, bytes: utf16Bytes(value.bytes) } : undefined;
  if (value.kind !== "conditional") return undefined;
  const [whenTrue, whenFalse] = [value.whenTrue, value.whenFalse].map(asUtf16);
  return whenTrue && whenFalse && { ...value, type: TEXT16, whenTrue, whenFalse };
}

/** A bit pattern counts as held whatever its sign, as with `0xFF` for a `char` or `-1` for a `u32`. */
function holds(type: IntegerType, value: bigint | number): boolean {
  if (typeof value === "number") return Number(convertConstant(value, type)) === value;
  return BigInt.asIntN(type.bits, value) === value || BigInt.asUintN(type.bits, value) === value;
}

export function mismatch(value: Expression, role: string, expected: string, scope: Scope, hint?: string): Expression {
  if (isInvalid(value)) return value;
  return scope.refuse(problems.typeMismatch(value.span, role, expected, describeType(value.type), hint));
}

export function tryConvert(value: Expression, to: Type): Expression | undefined {
  const from = value.type;
  if (from.key === to.key) return value;
  if (hasError(from) || hasError(to)) return invalid(value.span);
  if (from.kind === "void" || to.kind === "void" || to.kind === "fixed") return undefined;
  if (isScalar(from) && isScalar(to)) return conversion(value, to);
  if (from.key === TEXT.key && to.key === TEXT16.key) return asUtf16(value);
  if (to.kind === "foreign") return conversion(plainForC(value), to);
  if (from.kind === "foreign") {
    if (to.key === TEXT.key) return intrinsic("measured", TEXT, value.span, conversion(value, C_TEXT));
    return to.kind === "array" ? undefined : conversion(value, to);
  }
  if (to.kind === "bool")
    return from.kind === "pointer" || from.kind === "function" ? conversion(value, to) : undefined;
  if (isNullConstant(value))
    return to.kind === "pointer" || to.kind === "function" ? constant(to, 0n, value.span) : undefined;
  if (to.kind === "pointer") {
    const wantsText = to.to === CHAR || value.kind === "string";
    const pointer = from.kind === "array" ? firstElement(value, wantsText) : value;
    return pointer.type.kind === "pointer" && pointeesAgree(pointer.type.to, to.to)
      ? conversion(pointer, to)
      : undefined;
  }
  if (to.key === TEXT.key && from.key === C_TEXT.key) return intrinsic("measured", TEXT, value.span, value);
  return undefined;
}

export function isNullConstant(value: Expression): boolean {
  return value.kind === "constant" && value.value === 0n && (value.type.kind === "pointer" || value.type === I32);
}

function pointeesAgree(from: Type, to: Type): boolean {
  if (from.key === to.key || [from, to].some(({ kind }) => kind === "void" || kind === "foreign")) return true;
  return from.kind === "integer" && to.kind === "integer" && from.bits === to.bits;
}

/** A conversion that is known to be allowed. */
export function conversion(value: Expression, to: Type): Expression {
  if (value.type.key === to.key) return value;
  const folded = value.kind === "constant" ? convertConstant(value.value, to) : undefined;
  return folded === undefined
    ? { kind: "convert", type: to, span: value.span, value }
    : constant(to, folded, value.span);
}

/** An array as a pointer. C takes a `char*` to end in NUL, which a slice does not. */
function firstElement(array: Expression, wantsText: boolean): Expression {
  const type = pointerTo((array.type as ArrayType).element);
  if (array.kind === "string" && type.to === CHAR) return { ...array, type };
  if (array.kind === "conditional") {
    const [whenTrue, whenFalse] = [array.whenTrue, array.whenFalse].map((branch) => firstElement(branch, wantsText));
    return { ...array, type, whenTrue, whenFalse };
  }
  const isBuffer = array.kind === "intrinsic" && array.name === "decay";
  return intrinsic(wantsText && type.to === CHAR && !isBuffer ? "terminated" : "elements", type, array.span, array);
}

/** A value as C code that we cannot see should get it. */
export function plainForC(value: Expression): Expression {
  if (value.type.kind === "array") return firstElement(value, true);
  if (value.type.kind !== "function" || value.kind === "constant" || value.kind === "cName") return value;
  const isPlain = value.kind === "closure" && value.captures.length === 0;
  return isPlain ? value : intrinsic("plainFunction", value.type, value.span, value);
}

/** Runs `use` on a place that holds the value, which is a temporary where the value has no place of its own. */
export function withPlace(value: Expression, use: (place: Expression) => Expression): Expression {
  if (isPlace(value)) return use(value);
  const root = storageRoot(value);
  const variable = temporary("value", root.type, root.span);
  const rebase = (part: Expression): Expression =>
    part !== root && (part.kind === "field" || part.kind === "index")
      ? { ...part, object: rebase(part.object) }
      : read(variable);
  return sequence([define(variable, root)], use(rebase(value)));
}

/** Used as a value, a fixed array is a view of its elements. */
export function decay(value: Expression, scope: Scope): Expression {
  const { type, span } = value;
  if (type.kind !== "fixed") return value;
  if (type.element.kind === "fixed") {
    return mismatch(
      value,
      "A value",
      "one row of a fixed array",
      scope,
      `Pass a row, as in \`${textOf(span)}[0]\`, or keep the table in a struct and pass that.`,
    );
  }
  return withPlace(value, (place) => {
    markAddressed(place);
    return intrinsic("decay", arrayOf(type.element), span, place);
  });
}

export function toCondition(value: Expression, scope: Scope): Expression {
  warnOfUncalledFunction(value, scope);
  const hint = value.type.kind === "array" ? `Test its length: \`(len ${textOf(value.span)})\`.` : undefined;
  return tryConvert(value, BOOL) ?? mismatch(value, "A condition", "a bool, a number or a pointer", scope, hint);
}

/** An index, a length or a count. Whatever its width, the runtime sees its true value. */
export function toInteger(value: Expression, role: string, wide: IntegerType, scope: Scope): Expression {
  if (value.type.kind === "integer" || value.type.kind === "bool") return conversion(value, promote(value.type));
  if (value.type.kind === "foreign") return conversion(value, wide);
  const hint = value.type.kind === "float" ? `Convert it: \`(cast int ${textOf(value.span)})\`.` : undefined;
  return mismatch(value, role, "an integer", scope, hint);
}

export function cast(value: Expression, to: Type, span: Span, scope: Scope): Expression {
  const from = value.type;
  const isAddress = (type: Type): boolean =>
    type.kind === "pointer" || type.kind === "function" || type.kind === "foreign";
  const explicitly = (operand: Expression): Expression => ({
    kind: "convert",
    type: to,
    span,
    value: operand,
    isExplicit: true,
  });
  const implicit =
    from.kind === "foreign" && (isAddress(to) || to.kind === "integer") ? undefined : tryConvert(value, to);
  if (implicit) {
    // Even a cast that changes nothing is a node of its own: it is no place, and a fault inside it keeps its line.
    const isLiteral = implicit.kind === "constant" || implicit.kind === "string";
    const needsNode = to.kind === "foreign" || (implicit === value && !isLiteral);
    return needsNode ? explicitly(implicit) : { ...implicit, span };
  }
  if (from.kind === "array" && to.kind === "array") {
    const [a, b] = [from.element, to.element];
    if (a.kind === "integer" && b.kind === "integer" && a.bits === b.bits) return explicitly(value);
  } else if (isAddress(to) && (isAddress(from) || from.kind === "array" || from.kind === "integer")) {
    return explicitly(from.kind === "array" ? firstElement(value, false) : value);
  } else if (isAddress(from) && to.kind === "integer") return explicitly(value);
  return scope.refuse(problems.badCast(span, describeType(from), describeType(to)));
}

export function mayBeNegative(value: Expression): boolean {
  return value.kind === "constant" ? value.value < 0 : value.type.kind === "integer" && value.type.signed;
}

export function promote(type: Type): IntegerType | FloatType {
  return type.kind === "float" || (type.kind === "integer" && type.bits >= 32) ? type : I32;
}

/** C's usual arithmetic conversions. */
export function commonType(left: Type, right: Type): IntegerType | FloatType {
  const a = promote(left);
  const b = promote(right);
  if (a.kind === "float" || b.kind === "float") return a === F64 || b.kind !== "float" ? a : b;
  if (a.bits !== b.bits) return a.bits > b.bits ? a : b;
  return a.signed || (a === SIZE && !b.signed) ? b : a;
}

function mismatchHint(value: Expression, to: Type): string | undefined {
  const from = value.type;
  const text = textOf(value.span);
  if (value.kind === "string" && to === CHAR) return "A character is written in single quotes.";
  if (value.kind === "string" && to.key === TEXT16.key)
    return "Its escapes give bytes that are not UTF-8. Write a character by its code point, as in `\\u00e9`.";
  if (describeType(from) === describeType(to))
    return "These are two types of one name, from different files. An imported one is written `module.Name`.";
  if ([from.key, to.key].includes(TEXT.key) && [from.key, to.key].includes(TEXT16.key))
    return "A `char[]` is UTF-8 and a `char16[]` is UTF-16. Only a literal can be either.";
  if (isStringPointer(from) && (to.key === C_TEXT.key || to.key === TEXT.key)) return `Its text is \`${text}->_str\`.`;
  if (isStringPointer(to) && (from.key === C_TEXT.key || from.key === TEXT.key))
    return `Make one: \`(String ${text})\`.`;
  if (to.kind === "struct" && to.isString)
    return 'Text is a `char[]`. The library\'s growable string is a `string*`, made by `(String "…")`.';
  if ((isEnum(from) && isScalar(to)) || (from.kind === "integer" && isEnum(to)))
    return `A variant's position converts only by a cast: \`(cast ${describeType(to)} ${text})\`.`;
  if (isScalar(from) && (to.key === C_TEXT.key || to.key === TEXT.key))
    return `To make text of it, write \`(format "${from === CHAR ? "%c" : from.kind === "float" ? "%g" : "%d"}" ${text})\`.`;
  if (to.kind === "pointer" && to.to.key === from.key && isPlace(value)) return `Pass its address: \`&${text}\`.`;
  if (from.kind === "pointer" && from.to.key === to.key) return `What it points to is \`*${text}\`.`;
  if (from.kind === "function" && from.result.key === to.key) return `To call it, write \`(${text} …)\`.`;
  if (from.kind === "pointer" && to.kind === "array")
    return "A pointer does not know its length. Use `(array T n)` in place of `alloc`.";
  if (from.kind === "pointer" && to.kind === "pointer")
    return `If that is meant, write \`(cast ${describeType(to)} ${text})\`.`;
  return undefined;
}
