import { attempt, blocksOf, defer, field, raise, raiseAgain, read, when } from "../tree.js";
import { PROBLEM } from "../types.js";
import { digest } from "./digests.js";
import { condition } from "./expressions.js";
import { block, exit } from "./statements.js";

const inside = (scope, changes) => scope.child({ depth: scope.depth + 1, ...changes });

/** A pointer that a `try` assigns has its bounds looked up, wherever it is used. */
function loosenAssigned(statements) {
  for (const statement of statements) {
    const { kind, place } = statement;
    if (kind === "set" && place.variable?.type.kind === "pointer") place.variable.isLoose = true;
    for (const block of blocksOf(statement)) loosenAssigned(block);
  }
}

/** A `try` that is often left part of the way through, by a fault or a jump. */
export function guarded(scope) {
  const { choose, hash } = scope;
  const tried = inside(scope);
  const body = block(tried, 2);
  if (choose.chance(70)) body.push(...(choose.chance(60) ? [when(condition(tried, 1), [raise()])] : exit(tried)));
  if (choose.chance(50)) body.push(...block(tried, 1));
  loosenAssigned(body);
  const problem = scope.fresh("problem", PROBLEM);
  const handling = inside(scope);
  const handler = hash ? digest(() => field(read(problem), "code"), hash, scope) : [];
  if (!hash || choose.chance(50)) handler.push(...block(handling, 1));
  if (choose.chance(15)) handler.push(when(condition(handling, 1), [raiseAgain(problem)]));
  return [attempt(body, problem, handler)];
}

export const deferred = (scope) => [defer(block(inside(scope, { isDeferred: true, loopDepth: 0 }), 2))];
