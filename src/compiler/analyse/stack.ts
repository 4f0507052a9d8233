import type { Expression, FunctionDefinition, Statement } from "../tree.ts";
import { isLarge, roughBytes, type Type } from "../types.ts";
import { forEachPart, isBitIntrinsic, isCall, isIntrinsic, walk } from "../walk.ts";
import type { Uses } from "./call-graph.ts";
import type { MemoryPlan } from "./escapes.ts";

/**
 * The runtime keeps a reserve below the stack's limit. Calls that together fit well within it need no check; a call
 * within a cycle, and a call to a function that needs more than this, is checked.
 */
export const UNCHECKED_STACK_BYTES = 24 * 1024;

const BYTES_PER_CALL = 64;

/**
 * How often a large struct may lie on the stack at once in a call of a function value, as gcc and Clang compile it. Both
 * branches of the helper that makes the call have a copy, and so has the function that it reaches, before its own check.
 */
const COPIES_IN_VALUE_CALL = { argument: 4, result: 3 };

/** An estimate that must not be too low by more than the reserve. */
export function frameBytes(definition: FunctionDefinition, uses: Uses, memory: MemoryPlan): number {
  let bytes = BYTES_PER_CALL;
  for (const variable of definition.parameters) bytes += roughBytes(variable.type);
  for (const variable of uses.variables) bytes += memory.promoted.has(variable) ? 8 : roughBytes(variable.type);
  walk(definition.body, {
    expression: (node) => (bytes += temporaryBytes(node)),
    statement: (node) => (bytes += copiedBytes(node)),
  });
  return bytes;
}

/** Any operand may be copied to a temporary, and those that are passed by value are copied again. */
function temporaryBytes(node: Expression): number {
  if (isBitIntrinsic(node) || isIntrinsic(node, "load", "store")) return 0;
  // A large struct is copied from place to place, unless it has to keep C's signature.
  if (isIntrinsic(node, "push") && isLarge(node.arguments[1].type)) return 0;
  if (isIntrinsic(node, "pop") && isLarge(node.type)) return 0;
  if (node.kind === "comparison") return isLarge(node.left.type) ? 0 : 2 * roughBytes(node.left.type);
  if (!isCall(node) && node.kind !== "intrinsic")
    return node.type.kind === "struct" && !isLarge(node.type) ? roughBytes(node.type) : 0;
  const copiesOf = (type: Type): typeof COPIES_IN_VALUE_CALL =>
    node.kind === "callValue" && isLarge(type) ? COPIES_IN_VALUE_CALL : { argument: 2, result: 1 };
  let bytes = copiesOf(node.type).result * roughBytes(node.type);
  for (const { type, kind } of node.arguments)
    if (kind !== "constant" && type.kind !== "fixed") bytes += copiesOf(type).argument * roughBytes(type);
  return bytes;
}

function copiedBytes(node: Statement): number {
  const type = node.kind === "assign" || node.kind === "return" ? node.value?.type : undefined;
  return type?.kind === "struct" && (node.kind === "return" || !isLarge(type)) ? roughBytes(type) : 0;
}

/**
 * C compilers turn a last recursive call into a loop, in which a runaway recursion would spin for ever rather than
 * fault. So such a call also uses up a little of the stack's allowance. These are the calls that are always followed
 * by another within the cycle, or by a restart, and need not: counting them too would slow `fib` by a sixth.
 */
export function followedCalls(definition: FunctionDefinition, cycle: ReadonlySet<FunctionDefinition>): Set<Expression> {
  const followed = new Set<Expression>();
  const visitBlock = (block: Statement[]): void => {
    let previous: Expression | undefined;
    for (const statement of block) {
      const calls: Expression[] = [];
      let isStraight = ["define", "assign", "evaluate", "return", "restart"].includes(statement.kind);
      const expression = (node: Expression): void => {
        if (node.kind === "conditional" || node.kind === "logical" || node.kind === "sequence") isStraight = false;
        else if (node.kind === "call" && cycle.has(node.callee)) calls.push(node);
      };
      if (isStraight) walk([statement], { expression });
      else forEachPart(statement, () => {}, visitBlock);
      if (!isStraight) previous = undefined;
      for (const call of isStraight ? calls : []) {
        if (previous) followed.add(previous);
        previous = call;
      }
      if (statement.kind === "restart" && previous) followed.add(previous);
      if (statement.kind === "return") previous = undefined;
    }
  };
  visitBlock(definition.body);
  return followed;
}
