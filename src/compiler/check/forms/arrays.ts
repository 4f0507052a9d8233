import { problems } from "../../../diagnostics/catalogue/index.ts";
import { textOf } from "../../../diagnostics/source.ts";
import { constant, evaluate, intrinsic, sequence } from "../../nodes.ts";
import type { Expression } from "../../tree.ts";
import { arrayOf, I32, INVALID, isTable, TEXT, TEXT16, type Type, VOID, VOID_POINTER } from "../../types.ts";
import { argumentRole, arrayArgument, type Call, integerArgument } from "../expressions/calls.ts";
import { convert, mismatch } from "../expressions/conversions.ts";
import { checkExpression, checkValue, usable } from "../expressions/expressions.ts";
import { checkTarget, startOfTable } from "../expressions/places.ts";
import { invalid, type Scope } from "../scope.ts";
import { noteChange } from "../warnings/lost-changes.ts";
import { warnOfTextBuffer } from "../warnings/suspicious.ts";
import { isRepeatable } from "./once.ts";
import { typeArgument } from "./type-operands.ts";

/** The built-in functions that make, measure and resize arrays. */

export function checkNewArray(syntax: Call, scope: Scope): Expression {
  const element = typeArgument(syntax, scope);
  if (element === INVALID) return invalid(syntax.span);
  return intrinsic("newArray", arrayOf(element), syntax.span, integerArgument(syntax, 1, scope));
}

export function checkLength(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const value = checkExpression(syntax.arguments[0], scope);
  const { type } = value;
  if (type.kind === "fixed" && typeof type.length === "number") {
    const length = constant(I32, BigInt(type.length), span);
    // An index on the way may fault, so it is evaluated. A table of rows cannot be a value, but has an address.
    if (isRepeatable(value) && (!isIndexed(value) || isTable(type))) return length;
    const table = startOfTable(value, span, VOID_POINTER);
    if (table) return sequence([evaluate(table)], length);
  }
  return intrinsic("length", I32, span, arrayArgument(syntax, 0, scope, usable(value, scope)));
}

function isIndexed(place: Expression): boolean {
  if (place.kind === "dereference") return isIndexed(place.pointer);
  return place.kind === "field" ? isIndexed(place.object) : place.kind === "index";
}

export function checkSlice(syntax: Call, scope: Scope): Expression {
  const array = arrayArgument(syntax, 0, scope);
  const bounds = [integerArgument(syntax, 1, scope), integerArgument(syntax, 2, scope)];
  return intrinsic("slice", array.type, syntax.span, array, ...bounds);
}

export function checkPush(syntax: Call, scope: Scope): Expression {
  const { place, element } = resizedArray(syntax, scope);
  const value = convert(checkValue(syntax.arguments[1], scope, element), element, "What is pushed", scope);
  noteChange(place, syntax.span, scope);
  return intrinsic("push", VOID, syntax.span, place, value);
}

export function checkPop(syntax: Call, scope: Scope): Expression {
  const { place, element } = resizedArray(syntax, scope);
  return intrinsic("pop", element, syntax.span, place);
}

function resizedArray(syntax: Call, scope: Scope): { place: Expression; element: Type } {
  const place = checkTarget(syntax.arguments[0], "resized", scope);
  const action = textOf(syntax.callee.span);
  if (
    place.kind === "variable" &&
    place.type.kind === "array" &&
    scope.owner.definition.parameters.includes(place.variable)
  ) {
    scope.report(problems.resizedParameter(place.span, action));
  }
  if (place.type.kind === "array") return { place, element: place.type.element };
  return {
    place: mismatch(place, argumentRole(syntax, 0)(), "an array that can grow, `T[]`", scope),
    element: INVALID,
  };
}

export function checkConcat(syntax: Call, scope: Scope): Expression {
  const values = syntax.arguments.map((operand) => checkValue(operand, scope));
  const arrays = values.map(({ type }) => type).filter(({ kind }) => kind === "array");
  const type = arrays.find(({ key }) => key === TEXT16.key) ?? arrays[0] ?? TEXT;
  const parts = values.map((value, index) => convert(value, type, argumentRole(syntax, index), scope));
  for (const part of parts) warnOfTextBuffer(part, scope);
  return { kind: "intrinsic", type, span: syntax.span, name: "concat", arguments: parts };
}
