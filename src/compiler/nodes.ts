import type { Span } from "../diagnostics/source.ts";
import type { Expression, FunctionDefinition, Intrinsic, Statement, StatementOf, Variable } from "./tree.ts";
import { type FunctionType, functionType, type PointerType, pointerTo, TEXT, type Type, VOID } from "./types.ts";
import { storageRoot } from "./walk.ts";

/** Builders for the nodes that several passes make. */

export function constant(type: Type, value: bigint | number, span: Span): Expression {
  return { kind: "constant", type, span, value };
}

export function read(variable: Variable, span: Span = variable.span): Expression {
  return { kind: "variable", type: variable.type, span, variable };
}

export function temporary(name: string, type: Type, span: Span): Variable {
  return { name, type, span, isTemporary: true };
}

export function define(variable: Variable, value: Expression): Statement {
  return { kind: "define", span: variable.span, variable, value };
}

/** Converts nothing and checks nothing: the value has the place's type already. */
export function assignment(place: Expression, value: Expression, span: Span): StatementOf<"assign"> {
  return { kind: "assign", span, place, value };
}

export function evaluate(value: Expression): Statement {
  return { kind: "evaluate", span: value.span, value };
}

export function intrinsic(name: Intrinsic, type: Type, span: Span, ...operands: Expression[]): Expression {
  return { kind: "intrinsic", type, span, name, arguments: operands };
}

export function call(callee: FunctionDefinition, operands: Expression[], span: Span): Expression {
  return { kind: "call", type: callee.result, span, callee, arguments: operands };
}

export function dereference(pointer: Expression, span: Span): Expression {
  return { kind: "dereference", type: (pointer.type as PointerType).to, span, pointer };
}

export function field(object: Expression, name: string, type: Type, span: Span): Expression {
  return { kind: "field", type, span, object, name };
}

/** The variable or global that a place is part of, if it is part of one. */
export function variableOf(place: Expression): Variable | undefined {
  const root = storageRoot(place);
  if (root.kind === "global") return root.global;
  return root.kind === "variable" ? root.variable : undefined;
}

export function markAddressed(place: Expression): void {
  const variable = variableOf(place);
  if (variable) variable.isAddressed = true;
}

export function markAssigned(place: Expression): void {
  const variable = variableOf(place);
  if (variable) variable.isAssigned = true;
}

export function addressOf(place: Expression, span: Span): Expression {
  markAddressed(place);
  return { kind: "address", type: pointerTo(place.type), span, place };
}

/** The parameters that a caller supplies: a lambda's `self` is not among them. */
function visibleParameters(definition: FunctionDefinition): Variable[] {
  return definition.environment ? definition.parameters.slice(1) : definition.parameters;
}

export function typeOfFunction(definition: FunctionDefinition): FunctionType {
  const parameters = visibleParameters(definition);
  return functionType(
    parameters.map(({ type }) => type),
    definition.result,
    parameters.map(({ name }) => name),
  );
}

export function capturesValues(definition: FunctionDefinition): boolean {
  return (definition.environment?.fields.size ?? 0) > 0;
}

/** A function that the compiler writes itself. */
export function synthesise(
  name: string,
  span: Span,
  parameters: Variable[],
  result: Type,
  body: Statement[],
): FunctionDefinition {
  return { name, span, nameSpan: span, parameters, result, body, isLibrary: false };
}

export function block(body: Statement[], span: Span): Statement {
  return { kind: "block", span, body };
}

export function when(condition: Expression, body: Statement[], otherwise: Statement[] = []): StatementOf<"if"> {
  return { kind: "if", span: condition.span, branches: [{ condition, body }], otherwise };
}

/** A fault with the code `ZPY_ERROR`. `message` is ASCII. */
export function failure(message: string, span: Span): Statement {
  return evaluate(intrinsic("error", VOID, span, { kind: "string", type: TEXT, span, bytes: message }));
}

export function sequence(steps: Statement[], value: Expression, span: Span = value.span): Expression {
  return { kind: "sequence", type: value.type, span, steps, value };
}
