import type { Span } from "../../diagnostics/source.ts";
import { WRITES } from "../analyse/effects.ts";
import { completes } from "../flow.ts";
import type { Expression, Statement, StatementOf } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitOperands, emitValue } from "./expressions.ts";
import { emitIf } from "./ifs.ts";
import { emitLoop } from "./loops.ts";
import { emitSwitch } from "./switches.ts";
import { asOperand, type Value } from "./value.ts";
import { emitAssignment, emitDefinition, rooted } from "./variables.ts";
import { emitWithWindows } from "./windows.ts";

export function emitStatements(statements: Statement[], body: Body): void {
  const emit = (statement: Statement): void => {
    emitStatement(statement, body);
    dropRoots(statement, body);
  };
  for (let next = 0; next < statements.length; ) {
    const end = emitWithWindows(statements, next, body, emit);
    if (end) next = end;
    else emit(statements[next++]);
  }
}

function dropRoots(statement: Statement, body: Body): void {
  const zeroings = body.frame?.deadAfter(statement) ?? [];
  if (zeroings.length > 0 && completes([statement])) body.write(zeroings.join(" "));
}

/** Statements as text, for the inside of an expression. */
export function emitInline(statements: Statement[], body: Body): string[] {
  const outer = body.lines;
  body.lines = [];
  body.capture(() => emitStatements(statements, body));
  const texts = body.lines.map(({ text }) => text);
  body.lines = outer;
  return texts;
}

function emitStatement(statement: Statement, body: Body): void {
  const { span } = statement;
  body.unit.types.where = span;
  switch (statement.kind) {
    case "define":
      return body.write(`${emitDefinition(statement, body)};`, span);
    case "assign":
      return body.write(`${emitAssignment(statement, body)};`, span);
    case "evaluate":
      return emitEvaluation(statement.value, span, body);
    case "if":
      return (statement.isSwitch ? emitSwitch : emitIf)(statement, body);
    case "loop":
      return emitLoop(statement, undefined, body);
    case "block":
      return emitScope(statement, body);
    case "return":
      return emitReturn(statement.value && emitValue(statement.value, body), span, body);
    case "break":
      return body.write(body.breakLabels.has(statement) ? `goto ${body.breakLabels.get(statement)};` : "break;", span);
    case "continue":
      return body.write(body.continueLabel ? `goto ${body.continueLabel};` : "continue;", span);
    case "restart":
      return emitRestart(statement, body);
  }
}

function emitEvaluation(expression: Expression, span: Span, body: Body): void {
  const value = emitValue(expression, body);
  const isCall =
    expression.kind === "call" ||
    expression.kind === "callValue" ||
    (expression.kind === "callC" && value.effects & WRITES);
  const standsAlone = value.type.kind === "void" || (isCall && !value.needsParentheses);
  body.write(value.code && (standsAlone ? `${value.code};` : `(void)${asOperand(value)};`), span);
}

/** A definition and a loop, alone in a block, are a `for`. */
function emitScope({ body: statements, span }: StatementOf<"block">, body: Body): void {
  const [first, second] = statements;
  if (statements.length === 2 && first.kind === "define" && second.kind === "loop") {
    emitLoop(second, first, body);
    dropRoots(second, body);
  } else body.block("{", span, () => emitStatements(statements, body));
}

/** Closes the function's frame and its regions, in the reverse of the order in which they were opened. */
export function closeRegions({ frame, regions }: Body): string[] {
  const closers = [...regions.values()].reverse().map((name) => `zpy_close(zpy, &${name});`);
  return frame ? [frame.closing(), ...closers] : closers;
}

function emitReturn(value: Value | undefined, span: Span, body: Body): void {
  const closers = closeRegions(body);
  // Even a large value is copied first, since it may lie in one of the regions.
  const result = value && closers.length > 0 && value.effects ? body.copy(value) : value;
  for (const closer of closers) body.precede(closer, 0);
  body.write(result ? `return ${result.code};` : "return;", span);
}

function emitRestart({ arguments: operands, span }: StatementOf<"restart">, body: Body): void {
  const { frame, definition } = body;
  const names = definition.parameters.map((parameter) =>
    frame?.plan.resident.has(parameter) ? frame.placeOf(parameter) : body.nameOf(parameter),
  );
  // Every new value is computed before any parameter changes.
  const values = emitOperands(operands, body).map((value, index) =>
    value.code === names[index] || operands[index].kind === "constant"
      ? value
      : body.spill({ ...value, split: undefined }),
  );
  values.forEach(({ code }, index) => {
    if (code !== names[index])
      body.precede(`${names[index]} = ${rooted(definition.parameters[index], code, body)};`, 0);
  });
  // The calls before it have not been charged for, so none of them may become a loop.
  if (body.followedCalls.size > 0) body.precede("ZPY_KEEP_FRAME();", 0);
  body.write("goto restart;", span);
}
