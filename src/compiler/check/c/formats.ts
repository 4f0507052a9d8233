import { problems } from "../../../diagnostics/catalogue/index.ts";
import { counted } from "../../../diagnostics/catalogue/phrases.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { constant, intrinsic } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression } from "../../tree.ts";
import {
  BOOL,
  C_TEXT,
  F64,
  foreignType,
  I32,
  isScalar,
  pointerTo,
  SIZE,
  TEXT,
  type Type,
  VOID_POINTER,
} from "../../types.ts";
import { conversion, convert, mismatch, plainForC, promote, tryConvert } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { checkForeignArguments, nonNull } from "./calls.ts";

/**
 * Checks literal `printf` and `scanf` formats against their arguments. The length in each conversion is rewritten
 * to the argument's own, so `%d` and `%ld` both print an `i64` on every target.
 */

const PRINT_CONVERSION = /%([-+ #0']*(?:\*|\d+)?(?:\.(?:\*|\d*))?)(hh|ll|[hljztL])?(.?)/gs;
const SCAN_CONVERSION = /%(\*?\d*)(hh|ll|[hljztL])?(\[\^?\]?[^\]]*\]|.?)/gs;

/** Stands for length letters that are chosen when the program runs. It is no byte, so no format has it. */
const UNKNOWN_LENGTH = "\u0100";

interface Argument {
  value: Expression;
  length?: string;
}

/** `(format …)`, and the arguments of a parameter of type `format`. */
export function checkFormatted(operands: ast.Expression[], span: Span, scope: Scope): Expression {
  const [format] = operands;
  if (format.kind === "string") return intrinsic("format", TEXT, span, ...checkFormatArguments(operands, false, scope));
  if (format.kind === "invalid") return invalid(span);
  const hint = `To use a string as it is, write \`"%s" ${textOf(format.span)}\`.`;
  return scope.refuse(
    problems.badFormat(format.span, "A format must be a string literal, so that it can be checked.", hint),
  );
}

/** Takes the format and what follows it. */
export function checkFormatArguments([format, ...rest]: ast.Expression[], scans: boolean, scope: Scope): Expression[] {
  if (format.kind !== "string") {
    const text = nonNull(convert(checkValue(format, scope), C_TEXT, "A format", scope));
    const values = checkForeignArguments(rest, scope);
    if (scans || isInvalid(text)) return [text, ...values];
    const kinds = literal(values.map(kindOf).join(""), format.span);
    return [intrinsic("checkedFormat", C_TEXT, format.span, text, kinds), ...values];
  }
  const values = rest.map((operand) => checkValue(operand, scope));
  const converted: Expression[] = [];
  const lengths: Expression[] = [];
  let needed = 0;
  let isWellFormed = true;
  const bytes = format.bytes.replace(
    scans ? SCAN_CONVERSION : PRINT_CONVERSION,
    (whole, flags: string, length: string | undefined, letter: string) => {
      if (whole === "%%") return whole;
      if (!(scans ? /^[diuoxXfFeEgGaAcspn[]/ : /^[diuoxXfFeEgGaAcsp]/).test(letter)) {
        const reason = `\`${whole.trimEnd()}\` is not a conversion that this format allows.`;
        scope.report(problems.badFormat(format.span, reason, "A percent sign is written `%%`."));
        isWellFormed = false;
        return whole;
      }
      if (scans && flags.startsWith("*")) return whole;
      for (const _ of scans ? [] : (flags.match(/\*/g) ?? [])) {
        if (needed++ < values.length)
          converted.push(convert(values[needed - 1], I32, `The \`*\` in \`${whole}\``, scope));
      }
      const value: Expression | undefined = values[needed++];
      if (!value || isInvalid(value)) return whole;
      const argument = (scans ? scanned : printed)(value, letter[0], length ?? "");
      converted.push(
        argument?.value ?? mismatch(value, `The value for \`${whole}\``, expectation(letter[0], scans), scope),
      );
      const sized = scans && !length ? lengthByC(value, letter[0]) : undefined;
      if (sized) lengths.push(sized);
      return `%${flags}${sized ? UNKNOWN_LENGTH : (argument?.length ?? "")}${letter}`;
    },
  );
  if (isWellFormed && needed !== values.length) {
    const span = values[needed]?.span ?? format.span;
    scope.report(
      problems.badFormat(span, `The format needs ${counted(needed, "value")}, but is given ${values.length}.`),
    );
  }
  if (lengths.length === 0) return [literal(bytes, format.span), ...converted];
  const pattern = literal(bytes.replaceAll("%", "%%").replaceAll(UNKNOWN_LENGTH, "%s"), format.span);
  return [
    convert(intrinsic("format", TEXT, format.span, pattern, ...lengths), C_TEXT, "A format", scope),
    ...converted,
  ];
}

const literal = (bytes: string, span: Span): Expression => ({ kind: "string", type: C_TEXT, span, bytes });

/** The length letters for a number whose size only C knows, as that of a header's field. */
function lengthByC(target: Expression, letter: string): Expression | undefined {
  if (target.kind !== "address" || target.place.type.kind !== "foreign" || "cps[".includes(letter)) return undefined;
  const { place, span } = target;
  const bySize = isIntegerLetter(letter) ? { 1: "hh", 2: "h", 8: "ll" } : { 8: "l", 16: "L" };
  return Object.entries(bySize).reduce(
    (whenFalse, [bytes, letters]): Expression => {
      const left: Expression = { kind: "sizeof", type: SIZE, span, of: place };
      const right = constant(SIZE, BigInt(bytes), span);
      const condition: Expression = { kind: "comparison", type: BOOL, span, operator: "=", left, right };
      return { kind: "conditional", type: C_TEXT, span, condition, whenTrue: literal(letters, span), whenFalse };
    },
    literal("", span),
  );
}

/** A value's letter for `zpy_checked_format`. */
function kindOf({ type }: Expression): string {
  if (isScalar(type)) return type.kind === "float" ? "f" : promote(type).bits === 64 ? "l" : "i";
  if (type.kind !== "pointer") return type.kind === "foreign" ? "?" : "x";
  return type.key === C_TEXT.key ? "s" : "p";
}

const isIntegerLetter = (letter: string): boolean => "diuoxXn".includes(letter);
const isTextLetter = (letter: string): boolean => letter === "s" || letter === "[";

function expectation(letter: string, scans: boolean): string {
  if (isTextLetter(letter)) return scans ? "a `char` buffer" : "a string";
  const value =
    letter === "p" ? "a pointer" : letter === "c" ? "a character" : isIntegerLetter(letter) ? "an integer" : "a number";
  return scans ? `a pointer to ${value === "a number" ? "a float" : value}` : value;
}

function longLong(letter: string): Type {
  return foreignType("di".includes(letter) ? "long long" : "unsigned long long");
}

function castTo(type: Type, value: Expression): Expression {
  return { kind: "convert", type, span: value.span, value, isExplicit: true };
}

function printed(value: Expression, letter: string, length: string): Argument | undefined {
  const { type } = value;
  if (length === "l" && (letter === "s" || letter === "c")) return { value: plainForC(value), length };
  if (letter === "s" || letter === "p") {
    const pointer = type === I32 ? undefined : tryConvert(value, letter === "s" ? C_TEXT : VOID_POINTER);
    return pointer && { value: letter === "s" ? nonNull(pointer) : pointer };
  }
  if (!isScalar(type) && type.kind !== "foreign") return undefined;
  if (letter !== "c" && !isIntegerLetter(letter)) return { value: conversion(value, F64) };
  if (type.kind === "float") return undefined;
  if (letter === "c" || length.startsWith("h")) return { value: conversion(value, I32), length };
  if (type.kind === "foreign" && length === "" && !"di".includes(letter))
    return { value: intrinsic("unsignedBits", longLong(letter), value.span, value), length: "ll" };
  if (type.kind === "foreign" || promote(type).bits === 64)
    return { value: castTo(longLong(letter), value), length: "ll" };
  return { value: conversion(value, promote(type)) };
}

function scanned(value: Expression, letter: string, length: string): Argument | undefined {
  const pointer = nonNull(plainForC(value));
  const target = pointer.type.kind === "pointer" ? pointer.type.to : undefined;
  if (pointer.type.kind === "foreign" || target?.kind === "foreign") return { value: pointer, length };
  if (isTextLetter(letter) || letter === "c")
    return target?.kind === "integer" && target.bits === 8 ? { value: pointer } : undefined;
  if (letter === "p") return target?.kind === "pointer" ? { value: pointer } : undefined;
  if (!isIntegerLetter(letter))
    return target?.kind === "float" ? { value: pointer, length: target === F64 ? "l" : "" } : undefined;
  if (target?.kind !== "integer") return undefined;
  if (target.bits === 64) return { value: castTo(pointerTo(longLong(letter)), pointer), length: "ll" };
  return { value: pointer, length: { 8: "hh", 16: "h" }[target.bits] };
}
