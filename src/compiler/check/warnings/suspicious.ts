import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import type * as ast from "../../syntax/ast.ts";
import type { ComparisonOperator, Expression, Variable } from "../../tree.ts";
import { describeType, rangeOf, TEXT, type Type } from "../../types.ts";
import { isIntrinsic } from "../../walk.ts";
import { foldComparison } from "../expressions/constants.ts";
import type { Scope } from "../scope.ts";

/** Warns of what is allowed, but is almost never meant. */

export function warnOfUncalledFunction(condition: Expression, scope: Scope): void {
  if (condition.kind === "closure") scope.report(problems.functionAsCondition(condition.span, textOf(condition.span)));
}

export function warnOfOddFor({ counter, condition, step }: ast.StatementOf<"for">, scope: Scope): void {
  const name = counter.name.text;
  if (condition.kind === "integer" && condition.value > 1n) {
    const hint = `A typed \`for\` takes a condition, as in \`(< ${name} ${condition.value})\`. \`(for ${name} first last)\` takes a bound.`;
    scope.report(problems.oddLoop(condition.span, "This condition is always true.", hint));
  }
  if (step.kind !== "operation" || !["+", "-"].includes(step.operator) || step.operands.length !== 2) return;
  const [left, right] = step.operands;
  if (left.kind === "name" && left.name === name && right.kind === "integer") {
    const hint = `To count by ${right.value}, write just \`${step.operator === "-" ? "-" : ""}${right.value}\`.`;
    scope.report(problems.oddLoop(step.span, `The step is added to \`${name}\`, so this about doubles it.`, hint));
  }
}

/** `(let total 0)` makes an `int`, whatever is put in it later. */
export function warnOfLostFraction(
  { name, span, isInferredFromLiteral }: Variable,
  value: Expression,
  scope: Scope,
): void {
  const isWhole =
    value.kind === "constant" || (value.kind === "callC" && /^(floor|ceil|round|trunc|rint)/.test(value.callee.name));
  if (isInferredFromLiteral && value.type.kind === "float" && !isWhole)
    scope.report(problems.fractionLost(value.span, name, span));
}

export function isTextBuffer(value: Expression): boolean {
  return value.type.key === TEXT.key && isIntrinsic(value, "decay");
}

/** For a place that wants text, where a fixed buffer's trailing NULs would count unseen. */
export function warnOfTextBuffer(value: Expression, scope: Scope): void {
  if (isTextBuffer(value) && !scope.module.isLibrary)
    scope.report(problems.bufferAsText(value.span, textOf(value.span)));
}

/** A comparison with a constant that the other side's type cannot reach. In a generic, another type may reach it. */
export function warnOfDecidedComparison(
  operator: ComparisonOperator,
  left: Expression,
  right: Expression,
  span: Span,
  scope: Scope,
): void {
  const [value, limit] = left.kind === "constant" ? [right, left] : [left, right];
  const { type } = value;
  if (value.kind === "constant" || limit.kind !== "constant" || type.kind !== "integer" || scope.owner.instance) return;
  const [least, most] = rangeOf(type);
  const outcomeFor = (number: bigint): boolean =>
    value === left ? foldComparison(operator, number, limit.value) : foldComparison(operator, limit.value, number);
  const isInRange = limit.value >= least && limit.value <= most;
  if (outcomeFor(least) !== outcomeFor(most) || (isInRange && (operator === "=" || operator === "!="))) return;
  // A test against both ends of a range, as in `(<= byte 255)`, is only thorough.
  if (isInRange && outcomeFor(least) && (least !== 0n || Number(limit.value) !== 0)) return;
  const text = textOf(value.span);
  const isByte = type.bits === 8 && type.signed && limit.value > most && limit.value <= 255;
  const hint = isByte
    ? `To compare it as a byte, write \`(cast u8 ${text})\`.`
    : `Give \`${text}\` a ${limit.value <= 0 && !type.signed ? "signed" : "wider"} type, or drop the test.`;
  scope.report(problems.comparisonDecided(span, outcomeFor(least), describeType(type), `${least} to ${most}`, hint));
}

export function warnOfShiftCount(value: Expression, count: Expression, type: Type, scope: Scope): void {
  if (count.kind !== "constant" || type.kind !== "integer" || scope.owner.instance) return;
  if (count.value >= 0 && count.value < type.bits) return;
  const fitsWider = count.value > 0 && count.value < 64;
  const hint = fitsWider
    ? `To shift in 64 bits, write \`(cast ${type.signed && value.type.kind === "integer" && value.type.signed ? "i64" : "u64"} ${textOf(value.span)})\`.`
    : `A count is from 0 to ${type.bits - 1}.`;
  scope.report(problems.shiftTooFar(count.span, type.bits, Number(BigInt(count.value) & BigInt(type.bits - 1)), hint));
}
