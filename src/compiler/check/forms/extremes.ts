import type { Span } from "../../../diagnostics/source.ts";
import { constant, sequence } from "../../nodes.ts";
import type { CFunction, Expression, Statement } from "../../tree.ts";
import { F32, F64, I32, I64, isScalar, type Type } from "../../types.ts";
import { argumentRole, type Call } from "../expressions/calls.ts";
import { wrap } from "../expressions/constants.ts";
import { commonType, conversion, mismatch, promote } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { binary, comparison, conditional } from "../expressions/operators.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { evaluatedOnce, isRepeatable, type Reading, snapshotOf } from "./once.ts";

/** `min`, `max`, `clamp` and `abs`, for any numbers. */

type Extreme = "min" | "max";

function numbersOf(syntax: Call, scope: Scope): Expression[] {
  return syntax.arguments.map((operand, index) => {
    const value = checkValue(operand, scope);
    const isNumber = isScalar(value.type) || value.type.kind === "foreign";
    return isNumber ? value : mismatch(value, argumentRole(syntax, index)(), "a number", scope);
  });
}

function callLibrary(name: string, type: Type, operands: Expression[], span: Span, scope: Scope): Expression {
  const callee = scope.checker.library.function(type === F32 ? `${name}f` : name) as CFunction;
  return { kind: "callC", type, span, callee, arguments: operands };
}

export function extremeOf(which: Extreme, a: Reading, b: Reading, span: Span, scope: Scope): Expression {
  const [left, right] = [a(), b()];
  const { type } = left;
  if (type.kind !== "float" || right.type !== type) {
    const beats = comparison(which === "min" ? "<" : ">", b(), a(), span, scope);
    return conditional(beats, right, left, span, scope);
  }
  if (left.kind === "constant" && right.kind === "constant")
    return constant(type, Math[which](Number(left.value), Number(right.value)), span);
  // C's functions order the zeros as JavaScript's do, but let a number win over NaN.
  const areNumbers = [a, b]
    .map((operand) => comparison("=", operand(), operand(), span, scope))
    .filter((test) => test.kind !== "constant" || !test.value)
    .reduce((first, second) => binary("and", first, second, span, scope));
  const chosen = callLibrary(`f${which}`, type, [left, right], span, scope);
  return conditional(areNumbers, chosen, constant(type, Number.NaN, span), span, scope);
}

/** Combines the operands from the left. `whichAt` says how the one at each index joins those before it. */
export function checkExtremes(syntax: Call, whichAt: (index: number) => Extreme, scope: Scope): Expression {
  const { span } = syntax;
  const values = numbersOf(syntax, scope);
  if (values.some(isInvalid)) return invalid(span);
  const types = values.map(({ type }) => type);
  const common = types.reduce(commonType, I32);
  const isKnown = types.every(isScalar) || common === F64;
  const steps: Statement[] = [];
  const keep = values.every(isRepeatable) ? evaluatedOnce : snapshotOf;
  const [first, ...rest] = values.map((value) => keep(isKnown ? conversion(value, common) : value, "operand", steps));
  let result = first();
  rest.forEach((operand, index) => {
    const best = index === 0 ? first : evaluatedOnce(result, "best", steps);
    result = extremeOf(whichAt(index + 1), best, operand, span, scope);
  });
  return steps.length > 0 ? sequence(steps, result, span) : { ...result, span };
}

/** As in C, an unsigned operand is read as signed, so that `(abs (- a b))` is a distance. */
export function checkAbs(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const [value] = numbersOf(syntax, scope);
  if (isInvalid(value)) return value;
  const own = promote(value.type);
  const wide = own.kind === "float" ? own : own.bits === 64 ? I64 : I32;
  const type = wide === I32 || scope.checker.absWidths.widens(span, scope) ? wide : I32;
  const operand = conversion(value, type);
  if (operand.kind !== "constant")
    return callLibrary(type.kind === "float" ? "fabs" : type === I64 ? "llabs" : "abs", type, [operand], span, scope);
  if (type.kind === "float") return constant(type, Math.abs(Number(operand.value)), span);
  return constant(type, wrap(BigInt(operand.value < 0 ? -operand.value : operand.value), type), span);
}
