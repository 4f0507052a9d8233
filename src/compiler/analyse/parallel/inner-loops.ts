import type { ComparisonOperator, Expression, StatementOf, Variable } from "../../tree.ts";
import { someStatement } from "../../walk.ts";
import type { Changes } from "../changes.ts";
import { comparisonsOf, conjuncts, stepOf, variableIn } from "../counters.ts";
import { operation, withinType } from "../intervals.ts";
import type { Evaluator } from "./accesses.ts";
import { fixedPart, isConstant, isFixed, type Linear, type Linears, minus, plus, scaled, ZERO } from "./linear.ts";
import { linearOf, UNKNOWN, type Value } from "./locations.ts";
import { distance, type Integer, upTo } from "./numbers.ts";

type Loop = StatementOf<"loop">;

/**
 * The values that the counters of a loop within an iteration have where its body starts. `starts` has those before the
 * loop, and `walk` must by now know nothing of what the loop changes.
 */
export function countersOf(
  loop: Loop,
  changes: Changes,
  starts: ReadonlyMap<Variable, Linear | undefined>,
  walk: Evaluator,
): Map<Variable, Linear | undefined> {
  const { linears } = walk;
  const peek = (node: Expression): Value => (changesNothing(node) ? walk.value(node) : UNKNOWN);
  const sizeOf = (variable: Variable): Linear | undefined => {
    const step = stepOf(variable, loop, changes);
    const amount = step && linearOf(peek(step.amount));
    return amount && isFixed(amount) ? (step.subtracts ? minus(ZERO, amount) : amount) : undefined;
  };
  const found = new Map<Variable, Linear | undefined>();
  if (!changesNothing(loop.condition)) return found;
  for (const [side, operator, limit] of comparisonsOf(conjuncts(loop.condition)[0])) {
    const counter = variableIn(side);
    const start = counter && starts.get(counter);
    const size = start && sizeOf(counter);
    const end = size && peek(limit);
    if (end?.kind !== "integer" || !counter || !start || !size) continue;
    const course = courseOf(counter, start, size, operator, end, linears);
    if (!course) continue;
    found.set(counter, course.values);
    if (stepOf(counter, loop, changes)?.statement !== loop.step) continue;
    // Any other variable that takes a step has taken no more of them than there have been rounds.
    for (const [follower, first] of starts) {
      const own = found.has(follower) ? undefined : sizeOf(follower);
      if (own) found.set(follower, plus(first, scaled(course.rounds, own)));
    }
  }
  return found;
}

/** A counter's values, and how many rounds may have gone before each. */
function courseOf(
  { type, isTemporary }: Variable,
  start: Linear,
  size: Linear,
  operator: ComparisonOperator,
  end: Integer,
  linears: Linears,
): { values: Linear; rounds: Linear } | undefined {
  const rises = operator[0] !== ">";
  // Only the counter of a `range` is sure to meet the limit of its `!=`, which is never below it.
  if (operator === "=" || (operator === "!=" && !(isTemporary && isConstant(size) && size.constant === 1)))
    return undefined;
  const most = rises
    ? distance(start, end, type, linears)
    : distance(end.linear, { kind: "integer", linear: start }, type, linears);
  const stride = rises ? size : minus(ZERO, size);
  const beyond = plus(end.linear, size);
  if (!most || !stride || !beyond) return undefined;
  const moved = upTo(
    operator === "!=" ? operation("masked", [most]) : most,
    operator === "<=" || operator === ">=" ? 0 : 1,
    fixedPart(stride),
  );
  const values = rises ? plus(start, moved) : minus(start, moved);
  // A counter that wraps has other values, and more rounds.
  const doesNotWrap = withinType(linears.interval(beyond), type);
  const rounds = { ...ZERO, terms: [operation("rounds", [moved.terms[0], fixedPart(stride)])] };
  return values && { values: linears.provided(values, doesNotWrap), rounds: linears.provided(rounds, doesNotWrap) };
}

function changesNothing(value: Expression): boolean {
  return !someStatement(value, ({ kind }) => kind === "assign");
}
