import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { assignment, evaluate, intrinsic, markAssigned, read } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement, Variable } from "../../tree.ts";
import {
  type ArrayType,
  arrayOf,
  asPassed,
  C_TEXT,
  CHAR16,
  describeType,
  I64,
  INVALID,
  isScalar,
  TEXT,
  type Type,
  VOID,
} from "../../types.ts";
import { convert, mismatch, toInteger, tryConvert } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { constructionIn } from "../expressions/methods.ts";
import { lookUpLocal } from "../names/lookup.ts";
import { isTypeWord, resolveStorageType } from "../names/type-names.ts";
import { isInvalid, type Scope } from "../scope.ts";
import { hiddenBy } from "../warnings/lost-changes.ts";
import { checkLambda } from "./functions.ts";
import { defaultValue } from "./structs.ts";

export type Declaration = ast.StatementOf<"variable">;

/** A declaration's type, and what it starts as. A fixed array's `value` is the array that fills it. */
export interface Initialised {
  type: Type;
  value: Expression | undefined;
}

export function hasWrittenType(
  syntax: Declaration,
  scope: Scope,
): syntax is Declaration & { type: ast.TypeExpression } {
  return syntax.type !== undefined && !isTypeWord(syntax.type, "function", scope);
}

/** `known` is the written type, where it has been resolved already. */
export function checkInitialiser(syntax: Declaration, known: Type | undefined, scope: Scope): Initialised {
  const { name, values, span } = syntax;
  if (!hasWrittenType(syntax, scope)) {
    const [first] = values;
    if (!first) return { type: resolveStorageType(syntax.type ?? { kind: "invalid", span }, scope), value: undefined };
    const callsItself = syntax.type !== undefined && first.kind === "lambda";
    const value = callsItself ? checkLambda(first.definition, name.text, scope) : checkValue(first, scope);
    if (!syntax.type || value.type.kind === "function") return { type: value.type, value };
    return { type: INVALID, value: mismatch(value, `The value of \`${name.text}\``, "a function", scope) };
  }
  const type = known ?? resolveStorageType(syntax.type, scope);
  if (values.length === 0) return { type, value: undefined };
  const role = `The value of \`${name.text}\``;
  const expected = "element" in type && values.length > 1 ? type.element : type;
  const checked = values.map((value) => checkValue(value, scope, expected));
  if (type.kind === "array") return { type, value: arrayValue(checked, type, span, scope) };
  if (type.kind !== "fixed") return { type, value: convert(checked[0], type, role, scope) };
  if (type.element.kind === "fixed")
    return { type, value: mismatch(checked[0], role, "left out: use `def`, then set each element", scope) };
  return { type, value: arrayValue(checked, arrayOf(type.element), span, scope) };
}

/** One value that is an array is the array; otherwise the values are its elements. */
function arrayValue(values: Expression[], type: ArrayType, span: Span, scope: Scope): Expression {
  const [first] = values;
  const whole = values.length === 1 ? tryConvert(first, type) : undefined;
  if (whole) return whole;
  if (values.length === 1 && !tryConvert(first, type.element)) return convert(first, type, "This value", scope);
  const elements = values.map((value) => convert(value, type.element, "Each element", scope));
  return { kind: "intrinsic", type, span, name: "arrayOf", arguments: elements };
}

/** Stores a value that has its place's type already, or that is the array that fills a fixed one. */
export function store(place: Expression, value: Expression, span: Span, scope: Scope): Statement {
  const { type } = place;
  if (type.kind !== "fixed") return assignment(place, value, span);
  let count = value.kind === "string" ? value.bytes.length / (type.element === CHAR16 ? 2 : 1) : 0;
  if (value.kind === "intrinsic" && value.name === "arrayOf") count = value.arguments.length;
  if (typeof type.length === "number" && count > type.length)
    scope.report(problems.tooManyElements(value.span, type.length, count));
  return evaluate(intrinsic("storeFixed", VOID, span, place, value));
}

export function assign(place: Expression, value: Expression, span: Span, scope: Scope): Statement {
  const type = asPassed(place.type);
  return store(
    place,
    convert(value, type, () => `The value of \`${textOf(place.span)}\``, scope),
    span,
    scope,
  );
}

export function foldedValue(syntax: Declaration, value: Expression | undefined): Expression | undefined {
  return syntax.keyword === "const" && value?.kind === "constant" && isScalar(value.type) ? value : undefined;
}

/** Whether a second declaration of a name in one scope is an assignment to the first. */
export function assignsAgain(syntax: Declaration, type: Type, first: Variable): boolean {
  const isSame = type.key === first.type.key || type === INVALID || first.type === INVALID;
  const isLiteralForPointer = !syntax.type && type === TEXT && first.type.key === C_TEXT.key;
  return syntax.keyword === "let" && !first.isConstant && (isSame || isLiteralForPointer);
}

export function checkLocal(syntax: Declaration, scope: Scope, out: Statement[]): void {
  const { name, span } = syntax;
  const { type, value } = variableLength(syntax, scope) ?? checkInitialiser(syntax, undefined, scope);
  const first = scope.locals.get(name.text)?.variable;
  if (first && value && assignsAgain(syntax, type, first)) {
    markAssigned(read(first));
    scope.checker.observer?.name(name.span, { kind: "value", value: read(first) }, scope);
    out.push(assign(read(first, name.span), value, span, scope));
    return;
  }
  if (first) {
    const isRetyped = syntax.keyword === "let" && !first.isConstant;
    const hint = `A second \`let\` assigns, so it must keep the type \`${describeType(first.type)}\`.`;
    scope.report(problems.duplicateName(name.span, first.span, isRetyped ? hint : undefined));
  }
  const variable: Variable = { name: name.text, type, span: name.span, isConstant: syntax.keyword === "const" };
  if (!syntax.type && syntax.values[0]?.kind === "integer") variable.isInferredFromLiteral = true;
  scope.locals.set(name.text, {
    variable,
    constant: foldedValue(syntax, value),
    hides: hiddenBy(syntax, value, scope),
  });
  const fills = value && type.kind === "fixed";
  const [start, ...rest] = constructionIn(read(variable), value && !fills ? value : defaultValue(type, span), scope);
  out.push({ kind: "define", span, variable, value: start }, ...rest);
  if (fills && !isInvalid(value)) out.push(store(read(variable), value, span, scope));
}

/** `(def buffer[n]:char)`, where `n` is a variable, is an array of that length. */
function variableLength({ type, values, span }: Declaration, scope: Scope): Initialised | undefined {
  if (type?.kind !== "fixed" || type.element.kind === "fixed" || values.length > 0 || isFixedLength(type.length, scope))
    return undefined;
  const array = arrayOf(resolveStorageType(type.element, scope));
  const length = toInteger(checkValue(type.length, scope), "A length", I64, scope);
  return { type: array, value: intrinsic("newArray", array, span, length) };
}

function isFixedLength(length: ast.Expression, scope: Scope): boolean {
  if (length.kind === "operation") return length.operands.every((operand) => isFixedLength(operand, scope));
  if (length.kind !== "name") return length.kind === "integer";
  const local = lookUpLocal(length.name, length.span, scope);
  const own = scope.module.values.get(length.name);
  return local ? local.kind === "constant" : own?.kind !== "global" || own.constant !== undefined;
}
