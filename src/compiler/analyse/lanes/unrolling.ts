import type { Statement, StatementOf, Variable } from "../../tree.ts";
import { walk } from "../../walk.ts";
import { constantSize, stepOf } from "../counters.ts";
import { Changes } from "../invariants.ts";

/** A loop that counts from one constant to another, and is small enough to be written out. */
export interface FixedRounds {
  readonly counter: Variable;
  readonly values: bigint[];
  readonly body: Statement[];
}

const MOST_ROUNDS = 9;
/** With the loops inside it written out too. */
const MOST_NODES = 800;

export function fixedRoundsOf({ body: [first, loop, ...rest] }: StatementOf<"block">): FixedRounds | undefined {
  if (rest.length > 0 || first?.kind !== "define" || first.value.kind !== "constant" || loop?.kind !== "loop")
    return undefined;
  const { variable: counter } = first;
  const { condition, body } = loop;
  if (
    counter.type.kind !== "integer" ||
    counter.isAddressed ||
    condition.kind !== "comparison" ||
    condition.operator[0] !== "<"
  )
    return undefined;
  const { left, right } = condition;
  const step = stepOf(counter, loop, new Changes(loop, () => 0));
  const size = step && step.statement === loop.step ? constantSize(step) : 0;
  if (size <= 0 || left.kind !== "variable" || left.variable !== counter || right.kind !== "constant") return undefined;
  const [start, end] = [Number(first.value.value), Number(right.value) + condition.operator.length - 1];
  const count = Math.max(0, Math.ceil((end - start) / size));
  // Far from the end of its type, the counter cannot wrap.
  if (
    count > MOST_ROUNDS ||
    Math.max(Math.abs(start), Math.abs(end) + size) > 2 ** 30 ||
    count * sizeOf(body) > MOST_NODES
  )
    return undefined;
  return { counter, values: Array.from({ length: count }, (_, round) => BigInt(start + round * size)), body };
}

/** A call counts for what its function might add. */
function sizeOf(body: Statement[]): number {
  let nodes = 0;
  const statement = (node: Statement): void => {
    const rounds = node.kind === "block" ? fixedRoundsOf(node) : undefined;
    nodes += rounds ? (rounds.values.length - 1) * sizeOf(rounds.body) : 1;
  };
  walk(body, { expression: (node) => (nodes += node.kind === "call" ? 100 : 1), statement });
  return nodes;
}
