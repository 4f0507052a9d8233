import type { Span } from "../../diagnostics/source.ts";
import { FAULTS, WRITES } from "../analyse/effects.ts";
import { completes } from "../flow.ts";
import type { Expression, Statement, StatementOf } from "../tree.ts";
import { CHAR, holdsPointers, isSpellable, pointerTo } from "../types.ts";
import { type Body, tight, type Value } from "./body.ts";
import { alignmentOf } from "./c-types.ts";
import { emitOperands, emitValue } from "./expressions.ts";
import { emitLoop } from "./loops.ts";
import { emitPlace } from "./places.ts";
import { emitSwitch } from "./switches.ts";
import { emitWithWindows } from "./windows.ts";

/** C compilers parse `else if` by recursion, so a longer chain is written with jumps. */
const LONGEST_ELSE_CHAIN = 64;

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

export function emitIndented(statements: Statement[], body: Body): void {
  body.indent++;
  emitStatements(statements, body);
  body.indent--;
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
      return body.write(`${definitionOf(statement, body)};`, span);
    case "assign":
      return body.write(`${assignmentOf(statement, body)};`, span);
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

export function definitionOf({ variable, value: initial, span }: StatementOf<"define">, body: Body): string {
  const { types } = body.unit;
  const { type } = variable;
  const region = body.facts.memory.promoted.get(variable);
  // Spelling the type first keeps the variable from taking its name.
  const spelled = isSpellable(type) ? types.declare(type) : undefined;
  const name = body.nameOf(variable);
  // What reads it may be left out of the copy that faults, or be an index that a window has made needless.
  const mayBeUnread = body.proofs.willFault || body.proofs.inWindows.size > 0;
  const unused = body.used.has(variable) && !mayBeUnread ? "" : "ZPY_UNUSED ";
  const { frame } = body;
  const rooted = (code: string): string => frame?.through(variable, code) ?? code;
  if (frame?.plan.resident.has(variable)) {
    if (initial.kind === "zero") return frame.zeroing(variable);
    return `${frame.placeOf(variable)} = ${emitValue(initial, body).code}`;
  }
  if (!region) {
    // A temporary's address may leave the block that an expression's statements are written in.
    const isHoisted = variable.isTemporary && variable.isAddressed && spelled;
    if (isHoisted) body.locals.add(`${types.declare(type, name)};`);
    const isZeroed =
      initial.kind === "zero" && !isHoisted && ["fixed", "struct", "array", "foreign"].includes(type.kind);
    const code = isZeroed && !frame?.plan.copied.has(variable) ? "{0}" : rooted(emitValue(initial, body).code);
    return isHoisted
      ? `${name} = ${code}`
      : (variable.isAddressed ? alignmentOf(type) : "") + unused + body.definitionOf(type, name, code);
  }
  const emitted = initial.kind === "zero" ? undefined : emitValue(initial, body);
  const value = emitted && (!spelled || emitted.effects & (FAULTS | WRITES)) ? body.spill(emitted) : emitted;
  const pointer = spelled ? types.declare(type, `*${name}`) : `__typeof__(${value?.code}) *${name}`;
  const isText = type.kind === "fixed" && type.element === CHAR;
  const memory = `zpy_alloc${!variable.isLookedUp ? "" : isText ? "_text" : "_padded"}(zpy, ${body.region(region)}, sizeof *${name}, ${holdsPointers(type)}, ${body.at(span)})`;
  const allocation = `${unused}${pointer} = ${rooted(memory)}`;
  if (!value) return allocation;
  body.precede(`${allocation};`, FAULTS);
  return `*${name} = ${value.code}`;
}

export function assignmentOf(statement: StatementOf<"assign">, body: Body): string {
  const { place, values } = emitPlace(statement.place, body, [statement.value]);
  const variable = statement.place.kind === "variable" ? statement.place.variable : undefined;
  if (variable && body.frame && !body.facts.memory.promoted.has(variable))
    return `${place.code} = ${body.frame.through(variable, values[0].code)}`;
  if (!body.unit.analysis.needsPin(statement)) return `${place.code} = ${values[0].code}`;
  const address = body.temporary();
  body.precede(`${body.definitionOf(pointerTo(place.type), address, `&${tight(place)}`)};`, place.effects);
  body.precede(`*${address} = ${values[0].code};`, WRITES);
  return `zpy_pin(zpy, ${address}, sizeof *${address})`;
}

function emitEvaluation(expression: Expression, span: Span, body: Body): void {
  const value = emitValue(expression, body);
  const isCall =
    expression.kind === "call" ||
    expression.kind === "callValue" ||
    (expression.kind === "callC" && value.effects & WRITES);
  if (value.code === "") body.write("", span);
  else
    body.write(
      value.type.kind === "void" || (isCall && !value.isLoose) ? `${value.code};` : `(void)${tight(value)};`,
      span,
    );
}

function emitScope({ body: statements, span }: StatementOf<"block">, body: Body): void {
  const [first, second] = statements;
  if (statements.length === 2 && first.kind === "define" && second.kind === "loop") {
    emitLoop(second, first, body);
    dropRoots(second, body);
  } else {
    body.write("{", span);
    emitIndented(statements, body);
    body.write("}");
  }
}

function emitIf({ branches, otherwise }: StatementOf<"if">, body: Body): void {
  const [first, ...rest] = branches;
  body.write(`if (${emitValue(first.condition, body).code}) {`, first.condition.span);
  emitIndented(first.body, body);
  let end: string | undefined;
  let previous = first;
  rest.forEach((branch, index) => {
    const { span } = branch.condition;
    body.unit.types.where = span;
    const { before, result } = body.capture(() => emitValue(branch.condition, body));
    if (!end && before.length === 0 && index < LONGEST_ELSE_CHAIN) body.write(`} else if (${result.code}) {`, span);
    else {
      // From here on each test stands alone, and a branch that has run jumps over the rest.
      if (!end) {
        end = body.claim("end_if");
        body.write("} else {");
        body.indent++;
      } else body.write(completes(previous.body) ? `goto ${end}; }` : "}");
      for (const statement of before) body.precede(statement, 0);
      body.write(`if (${result.code}) {`, span);
    }
    emitIndented(branch.body, body);
    previous = branch;
  });
  if (otherwise.length > 0) {
    body.write("} else {");
    emitIndented(otherwise, body);
  }
  body.write("}");
  if (!end) return;
  body.write(`${end}: ZPY_UNUSED;`);
  body.indent--;
  body.write("}");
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
      body.precede(`${names[index]} = ${frame?.through(definition.parameters[index], code) ?? code};`, 0);
  });
  // The calls before it have not been charged for, so none of them may become a loop.
  if (body.followedCalls.size > 0) body.precede("ZPY_KEEP_FRAME();", 0);
  body.write("goto restart;", span);
}
