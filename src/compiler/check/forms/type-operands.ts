import { problems } from "../../../diagnostics/catalogue/index.ts";
import { textOf } from "../../../diagnostics/source.ts";
import { constant } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression } from "../../tree.ts";
import { INVALID, SIZE, type Type } from "../../types.ts";
import { castEnum } from "../enums/variants.ts";
import type { Call } from "../expressions/calls.ts";
import { cast } from "../expressions/conversions.ts";
import { checkExpression, checkValue, usable } from "../expressions/expressions.ts";
import { lookUpLocal } from "../names/lookup.ts";
import { asTypeExpression, knownType, resolvePassedType, resolveStorageType } from "../names/type-names.ts";
import { invalid, type Scope } from "../scope.ts";

/** `cast` and `sizeof`, and how a built-in function reads a type among its arguments. */

export function typeArgument(syntax: Call, scope: Scope): Type {
  const [first] = syntax.arguments;
  const type = asTypeExpression(first);
  const isVariable =
    first.kind === "name" &&
    !scope.module.hasHeaders &&
    !knownType(first.name, first.span, scope) &&
    lookUpLocal(first.name, first.span, scope);
  if (type && !isVariable) return resolvePassedType(type, scope);
  scope.report(
    problems.badWord(first.span, "a type", `The type comes first: \`(${textOf(syntax.callee.span)} int …)\`.`),
  );
  return INVALID;
}

export function checkCast(syntax: Call, scope: Scope): Expression {
  const type = typeArgument(syntax, scope);
  if (type === INVALID && syntax.arguments[1].kind !== "call") return invalid(syntax.span);
  const value = checkValue(syntax.arguments[1], scope, type);
  return castEnum(value, type, syntax.span, scope) ?? cast(value, type, syntax.span, scope);
}

export function checkSizeOf(syntax: Call, scope: Scope): Expression {
  const [operand] = syntax.arguments;
  let root: ast.Expression = operand;
  while (root.kind === "member" || root.kind === "index") root = root.object;
  const name = root.kind === "name" ? root.name : "";
  const isValue =
    lookUpLocal(name, root.span, scope) ??
    (scope.module.values.has(name) && !scope.module.types.has(name) && !scope.owner.instance?.types.has(name));
  const type = isValue ? undefined : asSizedType(operand, scope);
  const measured = type ? resolveStorageType(type, scope) : checkExpression(operand, scope);
  if (!("key" in measured) && measured.kind === "string")
    return constant(SIZE, BigInt(measured.bytes.length + 1), syntax.span);
  if (!("key" in measured) && measured.type.kind === "void") return usable(measured, scope);
  const of = "key" in measured || measured.type.kind === "foreign" ? measured : measured.type;
  if (of.kind === "integer" || of.kind === "float") return constant(SIZE, BigInt(of.bits / 8), syntax.span);
  return { kind: "sizeof", type: SIZE, span: syntax.span, of };
}

/** `int[4]` was parsed as an indexing. With a header, an unknown name before `[` is taken for C's array. */
function asSizedType(syntax: ast.Expression, scope: Scope): ast.TypeExpression | undefined {
  const lengths: ast.Expression[] = [];
  let root = syntax;
  for (; root.kind === "index"; root = root.object) lengths.push(root.index);
  if (lengths.length === 0) return asTypeExpression(syntax);
  if (root.kind !== "name" || !knownType(root.name, root.span, scope)) return undefined;
  const { span } = syntax;
  const named: ast.TypeExpression = { kind: "named", span: root.span, name: root.name };
  return lengths.reduce<ast.TypeExpression>((element, length) => ({ kind: "fixed", span, element, length }), named);
}
