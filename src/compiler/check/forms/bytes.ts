import { type Span, textOf } from "../../../diagnostics/source.ts";
import { assignment, constant, define, intrinsic, read, sequence, temporary } from "../../nodes.ts";
import type { Expression, Statement } from "../../tree.ts";
import {
  type ArrayType,
  arrayOf,
  describeType,
  type FloatType,
  I32,
  type IntegerType,
  isNumber,
  VOID,
} from "../../types.ts";
import { areAlike, bytesOf, isByteArray } from "../../widths.ts";
import { argumentRole, arrayArgument, type Call, integerArgument } from "../expressions/calls.ts";
import { convert, mismatch, tryConvert } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { binary, comparison } from "../expressions/operators.ts";
import { writable } from "../expressions/places.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { counting } from "./each.ts";
import { type Reading, snapshotOf } from "./once.ts";

/** The forms that take an array for its bytes, or work on all its elements at once. */

type NumberType = IntegerType | FloatType;

function wordOperands(syntax: Call, scope: Scope): Expression[] {
  let bytes = arrayArgument(syntax, 1, scope);
  if (!isByteArray(bytes.type)) {
    const holdsNumbers = bytes.type.kind === "array" && isNumber(bytes.type.element);
    const hint = holdsNumbers ? `Its bytes are \`(view u8 ${textOf(bytes.span)})\`.` : undefined;
    bytes = mismatch(bytes, argumentRole(syntax, 1)(), "a `u8[]` or a `char[]`", scope, hint);
  }
  return [bytes, integerArgument(syntax, 2, scope)];
}

export function checkLoad(type: NumberType, syntax: Call, scope: Scope): Expression {
  const operands = wordOperands(syntax, scope);
  return operands.some(isInvalid) ? invalid(syntax.span) : intrinsic("load", type, syntax.span, ...operands);
}

export function checkStore(type: NumberType, syntax: Call, scope: Scope): Expression {
  const [bytes, at] = wordOperands(syntax, scope);
  const value = convert(checkValue(syntax.arguments[3], scope, type), type, "What is stored", scope);
  const operands = [writable(bytes, scope), at, value];
  return operands.some(isInvalid) ? invalid(syntax.span) : intrinsic("store", VOID, syntax.span, ...operands);
}

export function checkView(element: NumberType, syntax: Call, scope: Scope): Expression {
  const array = arrayArgument(syntax, 1, scope);
  if (array.type.kind !== "array" || !isNumber(array.type.element))
    return mismatch(array, argumentRole(syntax, 1)(), "an array of numbers", scope);
  // A literal may lie at any address, but its copy is aligned.
  const isUnaligned = array.kind === "string" && bytesOf(element) > 1;
  const source = isUnaligned ? intrinsic("concat", array.type, array.span, array) : array;
  return intrinsic("reinterpret", arrayOf(element), syntax.span, source);
}

function pairOfArrays(syntax: Call, scope: Scope): Expression[] {
  const [first, second] = [arrayArgument(syntax, 0, scope), arrayArgument(syntax, 1, scope)];
  if (first.type.kind !== "array" || second.type.kind !== "array") return [first, second];
  if (areAlike(first.type.element, second.type.element)) return [first, second];
  // A literal takes its type from the other.
  const alike = [tryConvert(first, second.type) ?? first, tryConvert(second, first.type) ?? second];
  if (alike[0].type.key === alike[1].type.key) return alike;
  return [first, mismatch(second, argumentRole(syntax, 1)(), `\`${describeType(first.type)}\``, scope)];
}

export function checkCopy(syntax: Call, scope: Scope): Expression {
  const [target, source] = pairOfArrays(syntax, scope);
  const operands = [writable(target, scope), source];
  return operands.some(isInvalid) ? invalid(syntax.span) : intrinsic("copy", VOID, syntax.span, ...operands);
}

function elementAt(array: Reading, index: Expression, span: Span): Expression {
  const object = array();
  return { kind: "index", type: (object.type as ArrayType).element, span, object, index, isProven: true };
}

export function checkFill(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const array = writable(arrayArgument(syntax, 0, scope), scope);
  const element = array.type.kind === "array" ? array.type.element : array.type;
  const value = convert(checkValue(syntax.arguments[1], scope, element), element, argumentRole(syntax, 1), scope);
  if (isInvalid(array) || isInvalid(value)) return invalid(span);
  const steps: Statement[] = [];
  const items = snapshotOf(array, "items", steps);
  const filler = snapshotOf(value, "filler", steps);
  const at = temporary("at", I32, span);
  const store = assignment(elementAt(items, read(at), span), filler(), span);
  const limit = intrinsic("length", I32, span, items());
  steps.push(
    counting({ counter: at, start: constant(I32, 0n, span), operator: "<", limit, prelude: [] }, [store], span),
  );
  return sequence(steps, { kind: "zero", type: VOID, span });
}

/** Integers are equal when their bytes are. Anything else is compared as by `=`, an element at a time. */
export function checkMismatch(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const arrays = pairOfArrays(syntax, scope);
  if (arrays.some(isInvalid)) return invalid(span);
  if ((arrays[0].type as ArrayType).element.kind === "integer") return intrinsic("mismatch", I32, span, ...arrays);
  const steps: Statement[] = [];
  const [a, b] = arrays.map((array) => snapshotOf(array, "items", steps));
  const same = { ...temporary("same", I32, span), isAssigned: true };
  const condition = [
    ...[a, b].map((items) => comparison("<", read(same), intrinsic("length", I32, span, items()), span, scope)),
    comparison("=", elementAt(a, read(same), span), elementAt(b, read(same), span), span, scope),
  ].reduce((left, right) => binary("and", left, right, span, scope));
  const step = assignment(read(same), binary("+", read(same), constant(I32, 1n, span), span, scope), span);
  steps.push(define(same, constant(I32, 0n, span)), { kind: "loop", span, condition, step, body: [] });
  return sequence(steps, read(same), span);
}
