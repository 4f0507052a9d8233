import type { Expression, FunctionDefinition } from "../tree.ts";
import type { Type } from "../types.ts";
import { walk } from "../walk.ts";

/**
 * The names that a program takes from third-party headers: values, functions, types and lengths. Any of them may be a
 * macro, or be needed where a variable would hide it, so nothing of the program's own has such a name in C.
 */
export function headerNamesIn(functions: readonly FunctionDefinition[]): Set<string> {
  const names = new Set<string>();
  const seen = new Set<Type>();
  const visitType = (type: Type): void => {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.kind === "foreign" && type.spelling && !type.header) names.add(type.spelling);
    if (type.kind === "fixed" && typeof type.length === "string") names.add(type.length);
    partsOf(type).forEach(visitType);
  };
  const expression = (node: Expression): void => {
    visitType(node.type);
    if (node.kind === "sizeof" && "key" in node.of) visitType(node.of);
    else if (node.kind === "callC" && node.callee.origin === "header") names.add(node.callee.name);
    else if (node.kind === "cName" && !node.header && node.callee?.origin !== "symbol") names.add(node.name);
  };
  for (const { parameters, result, body } of functions) {
    for (const { type } of parameters) visitType(type);
    visitType(result);
    walk(body, { expression, statement: (node) => node.kind === "define" && visitType(node.variable.type) });
  }
  return names;
}

function partsOf(type: Type): Type[] {
  switch (type.kind) {
    case "pointer":
      return [type.to];
    case "array":
    case "fixed":
      return [type.element];
    case "function":
      return [...type.parameters, type.result];
    case "struct":
      return [...type.fields.values()].map((field) => field.type);
    default:
      return [];
  }
}
