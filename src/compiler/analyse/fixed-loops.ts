import type { Statement, StatementOf, Variable } from "../tree.ts";
import { walk } from "../walk.ts";

/** A loop that counts from one small constant to another. */
export interface FixedLoop {
  readonly loop: StatementOf<"loop">;
  readonly counter: Variable;
  /** The counter's values in the first round and in the last. */
  readonly first: number;
  readonly last: number;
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
  const { operator, left, right } = step.value;
  const isCounted = [condition.left, step.place, left].every((n) => n.kind === "variable" && n.variable === counter);
  if (!isCounted || counter.type.kind !== "integer" || counter.isAddressed) return undefined;
  const numbers = [previous.value, condition.right, right].map((n) => (n.kind === "constant" ? Number(n.value) : NaN));
  if (!numbers.every((number) => Math.abs(number) <= LARGEST_NUMBER) || !"+-".includes(operator)) return undefined;
  const [first, limit, amount] = numbers;
  const size = operator === "+" ? amount : -amount;
  const direction = { "<": 1, "<=": 1, ">": -1, ">=": -1, "!=": Math.abs(size) === 1 ? size : 0, "=": 0 }[
    condition.operator
  ];
  if (size * direction <= 0) return undefined;
  const end = condition.operator === "<=" || condition.operator === ">=" ? limit + direction : limit;
  const rounds = Math.ceil((end - first) / size);
  const wraps = !counter.type.signed && first + rounds * size < 0;
  let isAssigned = false;
  const statement = (node: Statement): void => {
    isAssigned ||= node.kind === "assign" && node.place.kind === "variable" && node.place.variable === counter;
  };
  walk(body, { statement });
  return rounds < 1 || wraps || isAssigned
    ? undefined
    : { loop, counter, first, last: first + (rounds - 1) * size, rounds };
}

/** A `for` is a block of its counter's definition and its loop. */
export function fixedLoopIn(statement: Statement): FixedLoop | undefined {
  const [first, second, third] = statement.kind === "block" ? statement.body : [];
  return second?.kind === "loop" && !third ? fixedLoop(second, first) : undefined;
}
