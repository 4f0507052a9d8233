import type { Expression, ExpressionOf, Variable } from "../tree.ts";
import { isIntrinsic } from "../walk.ts";

/** Values that an analysis can follow by how they are written. */

/** No pointer leads to it, so it changes only where it is named. */
export function isPlainVariable(node: Expression): node is ExpressionOf<"variable"> {
  return node.kind === "variable" && !node.variable.isAddressed;
}

export function isPlainInteger({ type, isAddressed }: Variable): boolean {
  return type.kind === "integer" && !isAddressed;
}

/** Whether it is made only of names, fields, `*`, lengths and arithmetic: it has no call and no index. */
export function isPlainValue(node: Expression): boolean {
  return isSameValue(node, node);
}

/** Whether two plain values are written alike. They are equal unless something is assigned between them. */
export function isSameValue(a: Expression, b: Expression): boolean {
  if (a.type.key !== b.type.key || a.type.kind === "foreign") return false;
  if (a.kind === "constant" && b.kind === "constant") return Object.is(a.value, b.value);
  if (a.kind === "variable" && b.kind === "variable") return a.variable === b.variable;
  if (a.kind === "global" && b.kind === "global") return a.global === b.global;
  if (a.kind === "field" && b.kind === "field") return a.name === b.name && isSameValue(a.object, b.object);
  if (a.kind === "dereference" && b.kind === "dereference") return isSameValue(a.pointer, b.pointer);
  if (a.kind === "convert" && b.kind === "convert") return isSameValue(a.value, b.value);
  if (a.kind === "arithmetic" && b.kind === "arithmetic")
    return a.operator === b.operator && isSameValue(a.left, b.left) && isSameValue(a.right, b.right);
  return isIntrinsic(a, "length") && isIntrinsic(b, "length") && isSameValue(a.arguments[0], b.arguments[0]);
}
