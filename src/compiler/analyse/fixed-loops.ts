import type { ComparisonOperator, Expression, Statement, StatementOf, Variable } from "../tree.ts";
import { someStatement } from "../walk.ts";

/** A loop that counts from one small constant to another. */
export interface FixedLoop {
  readonly loop: StatementOf<"loop">;
  readonly counter: Variable;
  /** The counter's values in the first round and in the last. */
  readonly first: number;
  readonly last: number;
  /** What it gains in a round. */
  readonly size: number;
  readonly rounds: number;
}

/** C compilers unroll a loop that has no more. */
export const MOST_SHORT_ROUNDS = 16;
const LARGEST_NUMBER = 2 ** 12;

/** `previous` is the statement before the loop. */
export function fixedLoop(loop: StatementOf<"loop">, previous: Statement | undefined): FixedLoop | undefined {
  const { condition, step, body } = loop;
  if (previous?.kind !== "define" || condition.kind !== "comparison" || step?.value.kind !== "arithmetic")
    return undefined;
  const counter = previous.variable;
  const isCounter = (node: Expression): boolean => node.kind === "variable" && node.variable === counter;
  const { operator, left, right } = step.value;
  if (counter.type.kind !== "integer" || counter.isAddressed || (operator !== "+" && operator !== "-"))
    return undefined;
  if (![condition.left, step.place, left].every(isCounter)) return undefined;

  const [first, limit, amount] = [previous.value, condition.right, right].map(smallNumber);
  if (first === undefined || limit === undefined || amount === undefined) return undefined;
  const size = operator === "+" ? amount : -amount;
  const rounds = countRounds(first, condition.operator, limit, size);
  const wraps = !counter.type.signed && first + rounds * size < 0;
  if (rounds < 1 || wraps || someStatement(body, (node) => node.kind === "assign" && isCounter(node.place)))
    return undefined;
  return { loop, counter, first, last: first + (rounds - 1) * size, size, rounds };
}

function smallNumber(node: Expression): number | undefined {
  return node.kind === "constant" && Math.abs(Number(node.value)) <= LARGEST_NUMBER ? Number(node.value) : undefined;
}

/** Less than 1 for a loop that has no rounds, and for one whose counter does not meet its limit. */
function countRounds(first: number, operator: ComparisonOperator, limit: number, size: number): number {
  const direction = { "<": 1, "<=": 1, ">": -1, ">=": -1, "!=": Math.abs(size) === 1 ? size : 0, "=": 0 }[operator];
  if (size * direction <= 0) return 0;
  const end = operator === "<=" || operator === ">=" ? limit + direction : limit;
  return Math.ceil((end - first) / size);
}

/** A `for` is a block of its counter's definition and its loop. */
export function fixedLoopIn(statement: Statement): FixedLoop | undefined {
  const [first, second, third] = statement.kind === "block" ? statement.body : [];
  return second?.kind === "loop" && !third ? fixedLoop(second, first) : undefined;
}
