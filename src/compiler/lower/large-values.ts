import { ownEffects, WRITES } from "../analyse/effects.ts";
import { addressOf, assignment, constant, define, intrinsic, read, sequence, temporary } from "../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { I32, isLarge, pointerTo } from "../types.ts";
import {
  changedPlace,
  isCall,
  isIntrinsic,
  isPlace,
  overwrittenArray,
  replace,
  someExpression,
  storageRoot,
  walk,
} from "../walk.ts";
import { pointee } from "./builders.ts";
import type { Functions } from "./functions.ts";

/**
 * Keeps large structs off the stack. An argument becomes a pointer to the caller's copy, and a result is written through
 * a pointer that the caller passes. What is left of a large value is always a place, in a variable that is promoted.
 */
export function lowerLargeValues(functions: Functions): void {
  const opened = new Set<FunctionDefinition>();
  for (const definition of [...functions.all]) {
    if (!isLarge(definition.result) && !definition.parameters.some(({ type }) => isLarge(type))) continue;
    const inner = functions.open(definition);
    opened.add(inner);
    if (functions.entries.has(definition)) definition.byReference = inner;
  }
  const readers = new Set([...opened].filter((definition) => onlyReads(definition)));
  const done = new Set<Expression>();
  for (const definition of functions.all) {
    const out = opened.has(definition) ? passByReference(definition) : undefined;
    const expression = (node: Expression): void => {
      if (!done.has(node)) lowerExpression(node, { opened, readers }, functions);
      done.add(node);
    };
    const statement = (node: Statement): void => {
      if (node.kind === "restart") node.arguments = [...node.arguments.map(byReference), ...(out ? [read(out)] : [])];
      if (node.kind === "assign" && node.value.kind === "zero" && isLarge(node.value.type))
        node.value = copyOf(node.value);
      if (node.kind !== "return" || !node.value || !out) return;
      const value = node.value.kind === "zero" ? copyOf(node.value) : node.value;
      node.value = sequence([assignment(pointee(read(out), node.span), value, node.span)], read(out));
    };
    walk(definition.body, { expression, statement });
  }
  for (const { byReference: inner } of functions.entries) if (inner) functions.entries.add(inner);
}

/** Gives the parameter that the result is written through, if that is large. */
function passByReference(definition: FunctionDefinition): Variable | undefined {
  const pointers = new Map<Variable, Variable>();
  definition.parameters = definition.parameters.map((parameter) => {
    if (!isLarge(parameter.type)) return parameter;
    pointers.set(parameter, { ...parameter, type: pointerTo(parameter.type) });
    return pointers.get(parameter) as Variable;
  });
  const expression = (node: Expression): void => {
    const pointer = node.kind === "variable" && pointers.get(node.variable);
    if (pointer) replace(node, ({ span }) => pointee(read(pointer, span), span));
  };
  walk(definition.body, { expression });
  if (!isLarge(definition.result)) return undefined;
  definition.result = pointerTo(definition.result);
  const out = temporary("result", definition.result, definition.span);
  definition.parameters.push(out);
  return out;
}

function pointerToCopy(value: Expression): Expression {
  const copy = temporary("copy", value.type, value.span);
  return sequence([define(copy, value)], addressOf(read(copy), value.span));
}

function copyOf(value: Expression): Expression {
  return pointee(pointerToCopy(value), value.span);
}

function byReference(value: Expression): Expression {
  return isLarge(value.type) ? pointerToCopy(value) : value;
}

/** The address of a value that has been lowered, for as long as nothing else runs. */
function pointerInto(value: Expression): Expression {
  if (value.kind === "sequence") return sequence(value.steps, pointerInto(value.value), value.span);
  return isPlace(value) ? addressOf(value, value.span) : pointerToCopy(value);
}

/** The functions whose signatures have changed, and those of them that can do with the original in place of a copy. */
interface Callees {
  opened: ReadonlySet<FunctionDefinition>;
  readers: ReadonlySet<FunctionDefinition>;
}

function lowerExpression(node: Expression, { opened, readers }: Callees, functions: Functions): void {
  const { type, span } = node;
  if (node.kind === "call" && opened.has(node.callee)) {
    const isLent = (operand: Expression, index: number): boolean =>
      readers.has(node.callee) && isLarge(operand.type) && node.arguments.slice(index + 1).every(isQuiet);
    node.arguments = node.arguments.map((operand, index) =>
      isLent(operand, index) ? pointerInto(operand) : byReference(operand),
    );
    if (!isLarge(type)) return;
    const lowered = {
      ...node,
      type: pointerTo(type),
      arguments: [...node.arguments, pointerToCopy({ kind: "zero", type, span })],
    };
    functions.noteCall(lowered);
    replace(node, () => pointee(lowered, span));
  } else if (node.kind === "comparison" && isLarge(node.left.type)) {
    if (!isPlace(node.left) || !isQuiet(node.right)) node.left = copyOf(node.left);
    if (!isPlace(node.right)) node.right = pointee(pointerInto(node.right), span);
  } else if (node.kind === "conditional" && isLarge(type)) {
    const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map(pointerInto);
    const pointer = { ...node, type: pointerTo(type), whenTrue, whenFalse };
    replace(node, () => pointee(pointer, span));
  } else if (isIntrinsic(node, "push") && isLarge(node.arguments[1].type))
    node.arguments[1] = copyOf(node.arguments[1]);
  else if (isIntrinsic(node, "arrayOf") && node.arguments.some((element) => isLarge(element.type))) {
    const filled = filledArray(node);
    replace(node, () => filled);
  } else if (node.kind === "callValue" || node.kind === "callC")
    node.arguments = node.arguments.map((operand) => (isLarge(operand.type) ? copyOf(operand) : operand));
}

/** Whether evaluating it changes nothing. */
function isQuiet(value: Expression): boolean {
  return !someExpression(value, (node) => isCall(node) || node.kind === "sequence" || node.kind === "intrinsic");
}

/** Whether a call changes nothing but small variables of its own, and of the functions that it calls. */
function onlyReads(definition: FunctionDefinition): boolean {
  const reached = new Set([definition]);
  let isReader = true;
  const visit = (node: Expression | Statement): void => {
    const place = changedPlace(node);
    const root = place && storageRoot(place);
    if (root)
      isReader &&= root.kind === "variable" && !(isLarge(root.type) && definition.parameters.includes(root.variable));
    if (node.kind === "call") reached.add(node.callee);
    isReader &&=
      node.kind !== "callValue" && !overwrittenArray(node) && !(node.kind === "callC" && ownEffects(node) & WRITES);
  };
  for (const { body } of reached) if (isReader) walk(body, { expression: visit, statement: visit });
  return isReader;
}

function filledArray({ type, span, arguments: elements }: ExpressionOf<"intrinsic">): Expression {
  const array = temporary("array", type, span);
  const integer = (value: number): Expression => constant(I32, BigInt(value), span);
  const stores = elements.map((element, position) => {
    const place: Expression = {
      kind: "index",
      type: element.type,
      span,
      object: read(array),
      index: integer(position),
    };
    return assignment(place, element.kind === "zero" ? copyOf(element) : element, span);
  });
  return sequence([define(array, intrinsic("newArray", type, span, integer(elements.length))), ...stores], read(array));
}
