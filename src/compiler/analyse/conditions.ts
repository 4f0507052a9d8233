import type { ComparisonOperator, Expression, Variable } from "../tree.ts";
import { forEachOperand, isIntrinsic } from "../walk.ts";
import { between, type Interval, operation } from "./intervals.ts";

/** What a condition says about the values that get past it. */

export const NEGATED = { "<": ">=", ">": "<=", "<=": ">", ">=": "<", "=": "!=", "!=": "=" } as const;

/** The value nearest to the bound that passes the comparison. */
export function lastAllowed(operator: ComparisonOperator, bound: Interval): Interval {
  return operator === "<" || operator === ">"
    ? operation(operator === "<" ? "subtract" : "add", [bound, between(1)])
    : bound;
}

/** What is left of `value` where it stands to `bound` as `operator` says. */
export function narrowed(value: Interval, operator: ComparisonOperator, bound: Interval): Interval {
  if (operator === "!=") return operation("except", [value, bound]);
  const below = operator[0] === ">" ? value : operation("at_most", [value, lastAllowed(operator, bound)]);
  return operator[0] === "<" ? below : operation("at_least", [below, lastAllowed(operator, bound)]);
}

/** Whether it rules out only one pair of values, as `dx != 0 or dy != 0` does. Each variable still takes all of its own. */
export function skipsOnePlace(condition: Expression, outcome: boolean): boolean {
  const differs = (part: Expression): boolean =>
    part.kind === "comparison" ? part.operator === (outcome ? "!=" : "=") : skipsOnePlace(part, outcome);
  return (
    condition.kind === "logical" &&
    (condition.operator === "or") === outcome &&
    differs(condition.left) &&
    differs(condition.right)
  );
}

/** Whether a condition looks at a counter or at a pointer, rather than only at the data. */
export function mayProtectAccess(condition: Expression, intervals: ReadonlyMap<Variable, Interval>): boolean {
  if (condition.kind === "index" || isIntrinsic(condition, "load")) return false;
  if (condition.type.kind === "pointer" || (condition.kind === "sequence" && condition.steps.length > 0)) return true;
  if (condition.kind === "field") return false;
  let found = condition.kind === "variable" && followsCounter(intervals.get(condition.variable));
  forEachOperand(condition, (operand) => {
    found ||= mayProtectAccess(operand, intervals);
  });
  return found;
}

/** Whether it is worked out from a loop's counter. One that is too deep to search is taken to be. */
export function followsCounter(interval: Interval | undefined, budget = 6): boolean {
  if (interval?.kind !== "operation") return false;
  return (
    budget === 0 ||
    interval.operation === "upward" ||
    interval.operation === "downward" ||
    interval.operands.some((operand) => followsCounter(operand, budget - 1))
  );
}
