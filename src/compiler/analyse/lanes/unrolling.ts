import type { Expression, Statement } from "../../tree.ts";
import { forEachPart, walkExpression } from "../../walk.ts";
import { type FixedLoop, fixedLoopIn } from "../fixed-loops.ts";

const MOST_ROUNDS = 9;
/** With the loops inside it written out too. */
const MOST_NODES = 800;
/** What a called function might add. */
const NODES_FOR_CALL = 100;

/** A loop that is small enough for its rounds to be written out. */
export function unrolledLoopIn(statement: Statement): FixedLoop | undefined {
  const fixed = briefLoopIn(statement);
  return fixed && unrolledSize(fixed) <= MOST_NODES ? fixed : undefined;
}

function briefLoopIn(statement: Statement): FixedLoop | undefined {
  const fixed = fixedLoopIn(statement);
  return fixed && fixed.rounds <= MOST_ROUNDS ? fixed : undefined;
}

function unrolledSize({ rounds, loop }: FixedLoop): number {
  return rounds * sizeOf(loop.body);
}

function sizeOf(body: Statement[]): number {
  let nodes = 0;
  const visit = (part: Expression): void =>
    walkExpression(part, { expression: (node) => (nodes += node.kind === "call" ? NODES_FOR_CALL : 1) });
  for (const statement of body) {
    const fixed = briefLoopIn(statement);
    if (fixed) nodes += unrolledSize(fixed);
    else forEachPart(statement, visit, (inner) => (nodes += 1 + sizeOf(inner)));
  }
  return nodes;
}
