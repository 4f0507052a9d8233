import { constant, define, read } from "../../nodes.ts";
import type { Expression, FunctionDefinition, Statement } from "../../tree.ts";
import { BOOL, VOID } from "../../types.ts";

/** Rewrites that later passes rely on: self tail calls are jumps, and no parameter has its address taken. */
export function lowerFunction(definition: FunctionDefinition): void {
  lowerTailCalls(definition.body, definition.result === VOID, definition);
  // The body goes on using the variable, which becomes an ordinary local that can move off the stack.
  definition.parameters = definition.parameters.map((variable) => {
    if (!variable.isAddressed) return variable;
    const parameter = { ...variable, isAddressed: false, isAssigned: false };
    definition.body.unshift({ ...define(variable, read(parameter)), span: definition.span });
    return parameter;
  });
}

/** `endsFunction` says that a void function returns when this block ends. */
function lowerTailCalls(block: Statement[], endsFunction: boolean, self: FunctionDefinition): void {
  block.forEach((statement, index) => {
    const next: Statement | undefined = block[index + 1];
    const isLast = next ? next.kind === "return" && !next.value : endsFunction;
    const result =
      statement.kind === "return" || (statement.kind === "evaluate" && isLast) ? statement.value : undefined;
    if (result && endsInSelfCall(result, self)) {
      block[index] = returning(result, self);
    } else if (statement.kind === "if") {
      for (const { body } of statement.branches) lowerTailCalls(body, isLast, self);
      lowerTailCalls(statement.otherwise, isLast, self);
    } else if (statement.kind === "block" || statement.kind === "loop") {
      lowerTailCalls(statement.body, isLast && statement.kind === "block", self);
    }
  });
}

function endsInSelfCall(value: Expression, self: FunctionDefinition): boolean {
  if (value.kind === "conditional")
    return endsInSelfCall(value.whenTrue, self) || endsInSelfCall(value.whenFalse, self);
  if (value.kind === "logical") return endsInSelfCall(value.right, self);
  if (value.kind === "sequence") return endsInSelfCall(value.value, self);
  return value.kind === "call" && value.callee === self;
}

function returning(value: Expression, self: FunctionDefinition): Statement {
  const { span } = value;
  const choose = (condition: Expression, whenTrue: Expression, whenFalse: Expression): Statement => ({
    kind: "if",
    span,
    branches: [{ condition, body: [returning(whenTrue, self)] }],
    otherwise: [returning(whenFalse, self)],
  });
  if (!endsInSelfCall(value, self)) return { kind: "return", span, value };
  if (value.kind === "conditional") return choose(value.condition, value.whenTrue, value.whenFalse);
  if (value.kind === "sequence") return { kind: "block", span, body: [...value.steps, returning(value.value, self)] };
  if (value.kind === "logical") {
    if (value.operator === "and") return choose(value.left, value.right, constant(BOOL, 0n, span));
    return choose(value.left, constant(BOOL, 1n, span), value.right);
  }
  return { kind: "restart", span, arguments: value.kind === "call" ? value.arguments : [] };
}
