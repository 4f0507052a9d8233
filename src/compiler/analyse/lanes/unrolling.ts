import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { forEachPart, walkExpression } from "../../walk.ts";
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

export function fixedRoundsOf(block: StatementOf<"block">): FixedRounds | undefined {
  const rounds = countedRoundsOf(block);
  return rounds && rounds.values.length * sizeOf(rounds.body) <= MOST_NODES ? rounds : undefined;
}

function countedRoundsOf({ body: [first, loop, ...rest] }: StatementOf<"block">): FixedRounds | undefined {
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
  if (count > MOST_ROUNDS || Math.max(Math.abs(start), Math.abs(end) + size) > 2 ** 30) return undefined;
  return { counter, values: Array.from({ length: count }, (_, round) => BigInt(start + round * size)), body };
}

/** With the loops inside it written out. A call counts for what its function might add. */
function sizeOf(body: Statement[]): number {
  let nodes = 0;
  const visit = (part: Expression): void =>
    walkExpression(part, { expression: (node) => (nodes += node.kind === "call" ? 100 : 1) });
  for (const statement of body) {
    const rounds = statement.kind === "block" ? countedRoundsOf(statement) : undefined;
    if (rounds) nodes += rounds.values.length * sizeOf(rounds.body);
    else forEachPart(statement, visit, (inner) => (nodes += 1 + sizeOf(inner)));
  }
  return nodes;
}
