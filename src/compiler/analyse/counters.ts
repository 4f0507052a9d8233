import type { ComparisonOperator, Expression, Statement, StatementOf, Variable } from "../tree.ts";
import type { Changes } from "./changes.ts";

/** Recognises the shapes that counted loops are written in. */

type Loop = StatementOf<"loop">;

const MIRRORED = { "<": ">", ">": "<", "<=": ">=", ">=": "<=", "=": "=", "!=": "!=" } as const;

/** A loop's only change to a variable, made at most once each time round: `next` adds or subtracts `amount`. */
export interface Step {
  readonly statement: Statement;
  readonly next: Expression;
  readonly amount: Expression;
  readonly subtracts: boolean;
}

export function stepOf(variable: Variable, loop: Loop, changes: Changes): Step | undefined {
  const [statement, ...others] = changes.assignments.get(variable) ?? [];
  if (others.length > 0 || statement?.kind !== "assign" || statement.value.kind !== "arithmetic") return undefined;
  if (statement !== loop.step && !isOutsideInnerLoops(statement, loop.body)) return undefined;
  const next = statement.value;
  const { operator, left, right } = next;
  if (operator === "+" && variableIn(right) === variable) return { statement, next, amount: left, subtracts: false };
  if ((operator !== "+" && operator !== "-") || variableIn(left) !== variable) return undefined;
  return { statement, next, amount: right, subtracts: operator === "-" };
}

/** What a step adds, or 0 if that is not a constant. */
export function constantSize({ amount, subtracts }: Step): number {
  return amount.kind === "constant" ? Number(amount.value) * (subtracts ? -1 : 1) : 0;
}

/** A variable, and what is added to it or taken from it. */
export interface OffsetVariable {
  readonly variable: Variable;
  readonly offset?: Expression;
  readonly subtracts: boolean;
}

/** Each way to read an expression as a variable with an offset. */
export function offsetsIn(expression: Expression): OffsetVariable[] {
  const reading = (operand: Expression, offset?: Expression, subtracts = false): OffsetVariable[] => {
    const variable = variableIn(operand);
    return variable ? [{ variable, offset, subtracts }] : [];
  };
  if (expression.kind !== "arithmetic") return reading(expression);
  const { operator, left, right } = expression;
  if (operator === "+") return [...reading(left, right), ...reading(right, left)];
  return operator === "-" ? reading(left, right, true) : [];
}

export function conjuncts(condition: Expression): Expression[] {
  return condition.kind === "logical" && condition.operator === "and"
    ? [...conjuncts(condition.left), ...conjuncts(condition.right)]
    : [condition];
}

/** A comparison of integers, read from each side. */
export function comparisonsOf(condition: Expression): [Expression, ComparisonOperator, Expression][] {
  if (
    condition.kind !== "comparison" ||
    condition.left.type.kind !== "integer" ||
    condition.right.type.kind !== "integer"
  )
    return [];
  const { left, operator, right } = condition;
  return [
    [left, operator, right],
    [right, MIRRORED[operator], left],
  ];
}

/** The variable whose very value an expression is, through conversions that cannot change it. */
export function variableIn(expression: Expression): Variable | undefined {
  if (expression.kind === "variable") return expression.variable;
  if (expression.kind !== "convert") return undefined;
  const [from, to] = [expression.value.type, expression.type];
  if (from.kind !== "integer" || to.kind !== "integer") return undefined;
  const keepsValue = from.signed === to.signed ? to.bits >= from.bits : to.signed && to.bits > from.bits;
  return keepsValue ? variableIn(expression.value) : undefined;
}

function isOutsideInnerLoops(target: Statement, block: Statement[]): boolean {
  return block.some((statement) => {
    if (statement.kind === "block") return isOutsideInnerLoops(target, statement.body);
    if (statement.kind !== "if") return statement === target;
    return [statement.otherwise, ...statement.branches.map(({ body }) => body)].some((body) =>
      isOutsideInnerLoops(target, body),
    );
  });
}
