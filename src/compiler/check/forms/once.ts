import { define, read, temporary } from "../../nodes.ts";
import type { Expression, Statement } from "../../tree.ts";
import { isSpellable } from "../../types.ts";
import { isBitIntrinsic, isIntrinsic, walkExpression } from "../../walk.ts";

/** For the forms that use an operand several times, but evaluate it once. */

/** Gives a fresh node each time, since proofs and memory plans are about particular nodes. */
export type Reading = () => Expression;

/** As `snapshotOf`, where nothing that runs before the last reading can change a variable. */
export function evaluatedOnce(value: Expression, name: string, steps: Statement[]): Reading {
  return value.kind === "variable" ? () => ({ ...value }) : snapshotOf(value, name, steps);
}

/** Evaluates `value` among `steps`, and keeps it whatever runs later. */
export function snapshotOf(value: Expression, name: string, steps: Statement[]): Reading {
  if (value.kind === "constant" || value.kind === "invalid") return () => ({ ...value });
  const variable = temporary(name, value.type, value.span);
  steps.push(define(variable, value));
  return () => read(variable);
}

/** The same place, with its pointers and indexes evaluated among `steps`. Its arrays are still read when it is used. */
export function withSettledParts(place: Expression, steps: Statement[]): Expression {
  const settled = (value: Expression): Expression =>
    isSpellable(value.type) || !isRepeatable(value) ? snapshotOf(value, "operand", steps)() : value;
  if (place.kind === "field") return { ...place, object: withSettledParts(place.object, steps) };
  if (place.kind === "dereference") return { ...place, pointer: settled(place.pointer) };
  if (place.kind !== "index") return ["variable", "global", "cName"].includes(place.kind) ? place : settled(place);
  const object = place.object.type.kind === "pointer" ? settled(place.object) : withSettledParts(place.object, steps);
  return { ...place, object, index: settled(place.index) };
}

const REPEATABLE = new Set(
  "constant sizeof variable global cName field dereference index address unary arithmetic comparison logical conditional convert".split(
    " ",
  ),
);

/** Whether evaluating it twice in a row is the same as once. */
export function isRepeatable(value: Expression): boolean {
  let repeats = true;
  const expression = (node: Expression): void => {
    repeats &&= REPEATABLE.has(node.kind) || isIntrinsic(node, "length", "load") || isBitIntrinsic(node);
  };
  walkExpression(value, { expression });
  return repeats;
}

/** Fresh nodes for what `isRepeatable`. */
export function copyOf(node: Expression): Expression {
  switch (node.kind) {
    case "field":
      return { ...node, object: copyOf(node.object) };
    case "dereference":
      return { ...node, pointer: copyOf(node.pointer) };
    case "index":
      return { ...node, object: copyOf(node.object), index: copyOf(node.index) };
    case "address":
      return { ...node, place: copyOf(node.place) };
    case "unary":
      return { ...node, operand: copyOf(node.operand) };
    case "arithmetic":
    case "comparison":
    case "logical":
      return { ...node, left: copyOf(node.left), right: copyOf(node.right) };
    case "conditional":
      return {
        ...node,
        condition: copyOf(node.condition),
        whenTrue: copyOf(node.whenTrue),
        whenFalse: copyOf(node.whenFalse),
      };
    case "convert":
      return { ...node, value: copyOf(node.value) };
    case "intrinsic":
      return { ...node, arguments: node.arguments.map(copyOf) };
    default:
      return { ...node };
  }
}
