import { jumps } from "../flow.ts";
import type { Expression, ExpressionOf, StatementOf } from "../tree.ts";
import { rangeOf } from "../types.ts";
import { isIntrinsic } from "../walk.ts";
import { Changes, type EffectsOfCall } from "./changes.ts";
import { conjuncts, constantSize, stepOf } from "./counters.ts";

const LONGEST_STEP = 256;

/** What the guards around a loop have shown. */
interface Known {
  readonly exact: ReadonlySet<Expression>;
  readonly hoisted: ReadonlyMap<Expression, unknown>;
}

/**
 * The test and the step of a counter that moves towards a steady limit in every round, and cannot wrap on its way. Such
 * a loop can run in strides, each up to a nearer limit, with no poll inside them.
 */
export function strideTest(
  loop: StatementOf<"loop">,
  known: Known,
  effectsOfCall: EffectsOfCall,
): { test: ExpressionOf<"comparison">; size: number } | undefined {
  const changes = new Changes(loop, effectsOfCall);
  const isSteady = (node: Expression): boolean => {
    if (node.kind === "constant" || known.hoisted.has(node)) return true;
    if (node.kind === "variable") return !node.variable.isAddressed && !changes.assignments.has(node.variable);
    if (node.kind === "convert") return isSteady(node.value);
    if (node.kind === "arithmetic") return "+-*".includes(node.operator) && isSteady(node.left) && isSteady(node.right);
    return isIntrinsic(node, "length") && isSteady(node.arguments[0]);
  };
  // An earlier conjunct would be evaluated again where one stride meets the next.
  const [test] = conjuncts(loop.condition);
  if (test.kind !== "comparison" || test.left.kind !== "variable" || !isSteady(test.right)) return undefined;
  const { variable, type } = test.left;
  if (type.kind !== "integer" || type.key !== test.right.type.key || variable.isAddressed) return undefined;
  const step = stepOf(variable, loop, changes);
  if (!step || (step.statement !== loop.step && (step.statement !== loop.body.at(-1) || jumps(loop.body, "continue"))))
    return undefined;
  const size = constantSize(step) * { "<": 1, "<=": 1, ">": -1, ">=": -1, "=": 0, "!=": 0 }[test.operator];
  if (size <= 0 || size > LONGEST_STEP) return undefined;
  const [least, most] = rangeOf(type);
  const { right } = test;
  const margin = BigInt(LONGEST_STEP);
  const isFarFromEnd =
    right.kind === "constant" &&
    (test.operator[0] === "<" ? right.value < most - margin : right.value > least + margin);
  const isExact = known.exact.has(step.next) || (step.next.kind === "arithmetic" && step.next.isProven);
  const stopsAtLimit = size === 1 && (test.operator === "<" || test.operator === ">");
  return loop.isInclusive || isExact || isFarFromEnd || stopsAtLimit ? { test, size } : undefined;
}
