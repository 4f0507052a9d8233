import type { Expression, FunctionDefinition, Statement } from "../tree.ts";
import { isLarge, roughBytes } from "../types.ts";
import { forEachPart, isBitIntrinsic, isIntrinsic, walk } from "../walk.ts";
import type { Uses } from "./call-graph.ts";
import type { MemoryPlan } from "./escapes.ts";

/**
 * The runtime keeps a reserve below the stack's limit. Calls that together fit well within it need no check; a call
 * within a cycle, and a call to a function that needs more than this, is checked.
 */
export const UNCHECKED_STACK_BYTES = 24 * 1024;

const BYTES_PER_CALL = 64;

export function frameBytes(definition: FunctionDefinition, uses: Uses, memory: MemoryPlan): number {
  let bytes = BYTES_PER_CALL;
  for (const variable of definition.parameters) bytes += roughBytes(variable.type);
  for (const variable of uses.variables) bytes += memory.promoted.has(variable) ? 8 : roughBytes(variable.type);
  // Any operand may be copied to a temporary, and those that are passed by value are copied again.
  const copies = (node: Expression): void => {
    if (isBitIntrinsic(node) || isIntrinsic(node, "load", "store")) return;
    const isCall =
      node.kind === "call" || node.kind === "callValue" || node.kind === "callC" || node.kind === "intrinsic";
    // A large struct is copied from place to place, unless it has to keep C's signature.
    const isPushed = isIntrinsic(node, "push") && isLarge(node.arguments[1].type);
    if (isPushed || (isLarge(node.type) && (!isCall || isIntrinsic(node, "pop")))) return;
    if (isCall || node.type.kind === "struct") bytes += roughBytes(node.type);
    if (node.kind === "comparison" && !isLarge(node.left.type)) bytes += 2 * roughBytes(node.left.type);
    if (!isCall) return;
    for (const { type, kind } of node.arguments)
      if (kind !== "constant" && type.kind !== "fixed") bytes += 2 * roughBytes(type);
  };
  const assigned = (node: Statement): void => {
    if (
      (node.kind === "assign" || node.kind === "return") &&
      node.value?.type.kind === "struct" &&
      (node.kind === "return" || !isLarge(node.value.type))
    )
      bytes += roughBytes(node.value.type);
  };
  walk(definition.body, { expression: copies, statement: assigned });
  return bytes;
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
