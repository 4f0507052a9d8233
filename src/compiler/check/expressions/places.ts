import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import { addressOf, dereference, field, intrinsic, markAssigned, variableOf } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression } from "../../tree.ts";
import { describeType, hasError, I64, isTable, pointerTo, type StructType, type Type, UNKNOWN } from "../../types.ts";
import { isIntrinsic, isPlace } from "../../walk.ts";
import { fieldNamed } from "../definitions/structs.ts";
import { captureAround } from "../names/lookup.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { conversion, decay, mismatch, toInteger, withPlace } from "./conversions.ts";
import { checkExpression, checkValue } from "./expressions.ts";
import { hasMethod } from "./methods.ts";

/** The struct that `.` and `->` reach from a value of this type. */
export function structOf(type: Type): StructType | undefined {
  const owner = type.kind === "pointer" ? type.to : type;
  return owner.kind === "struct" ? owner : undefined;
}

export function checkMember(object: Expression, syntax: ast.ExpressionOf<"member">, scope: Scope): Expression {
  const { span, member, arrow } = syntax;
  scope.checker.observer?.member(member, object.type, "value", scope);
  if (hasError(object.type)) return invalid(span);
  let owner = object;
  if (object.type.kind === "pointer") owner = dereference(object, span);
  else if (object.type.kind === "foreign" && arrow)
    owner = { kind: "dereference", type: UNKNOWN, span, pointer: object };
  if (owner.type.kind === "foreign") return field(owner, member.text, UNKNOWN, span);

  const struct = structOf(object.type);
  const alias = member.text === scope.fieldAlias?.written ? scope.fieldAlias.name : undefined;
  const fields = struct?.variants && !alias ? undefined : struct?.fields;
  const found = struct && fields && fieldNamed(struct, alias ?? member.text, member.span, scope);
  if (found) return field(owner, found.name, found.type, span);
  if (struct && hasMethod(struct, member.text, scope))
    return scope.refuse(problems.notAValue(span, "a method", "Call it, or wrap it in a `lambda`."));
  const members = struct ? [...(fields?.keys() ?? []), ...struct.methods.keys()] : [];
  const isArray = object.type.kind === "array" || object.type.kind === "fixed";
  let hint =
    members.length > 0 ? `It has ${members.slice(0, 12).join(", ")}${members.length > 12 ? ", …" : "."}` : undefined;
  if (struct?.variants) hint = "The fields of an enum are reached with `match`.";
  if (isArray)
    hint = `Arrays are handled by functions, as in \`(len ${textOf(object.span)})\`, \`push\`, \`pop\` and \`slice\`.`;
  return scope.refuse(
    problems.unknownField(member.span, describeType(struct ?? object.type), suggest(member.text, members), hint),
  );
}

export function checkIndex(syntax: ast.ExpressionOf<"index">, scope: Scope): Expression {
  const object = checkExpression(syntax.object, scope);
  const index = toInteger(checkValue(syntax.index, scope), "An index", I64, scope);
  const { type } = object;
  const element = (of: Expression, elementType: Type): Expression => ({
    kind: "index",
    type: elementType,
    span: syntax.span,
    object: of,
    index,
  });
  if (type.kind === "array") return element(object, type.element);
  // A row cannot be a value, so a table that has no place is given one only when the row is used.
  if (type.kind === "fixed" && type.element.kind === "fixed") return element(object, type.element);
  if (type.kind === "fixed") return withPlace(object, (place) => element(place, type.element));
  if (type.kind === "pointer" && type.to.kind !== "void") return element(object, type.to);
  if (type.kind === "foreign") return element(object, UNKNOWN);
  return mismatch(object, "What is indexed", "an array or a typed pointer", scope);
}

export function checkDereference(syntax: ast.ExpressionOf<"dereference">, scope: Scope): Expression {
  const { span } = syntax;
  const pointer = checkValue(syntax.pointer, scope);
  const { type } = pointer;
  if (type.kind === "pointer" && type.to.kind !== "void") return dereference(pointer, span);
  if (type.kind === "foreign") return { kind: "dereference", type: UNKNOWN, span, pointer };
  if (type.kind !== "array") return mismatch(pointer, "What follows `*`", "a typed pointer", scope);
  return {
    kind: "index",
    type: type.element,
    span,
    object: pointer,
    index: { kind: "constant", type: I64, span, value: 0n },
  };
}

export function checkAddress(syntax: ast.ExpressionOf<"address">, scope: Scope): Expression {
  const place = checkExpression(syntax.place, scope);
  if (isInvalid(place) || place.kind === "closure") return place;
  if (place.kind === "constant" && syntax.place.kind === "name")
    return scope.refuse(problems.readOnly(place.span, definitionOf(syntax.place.name, scope)));
  if (!isPlace(place)) return scope.refuse(problems.notAPlace(place.span, "pointed to"));
  if (place.type.kind === "fixed") {
    // As in C, `&buffer` is where its first element is.
    let { element } = place.type;
    while (element.kind === "fixed") element = element.element;
    const type = pointerTo(element);
    return startOfTable(place, syntax.span, type) ?? intrinsic("elements", type, syntax.span, decay(place, scope));
  }
  const variable = variableOf(place);
  if (variable?.isConstant && place.type.kind !== "struct")
    return scope.refuse(problems.readOnly(place.span, variable.span));
  const address = addressOf(place, syntax.span);
  return place.type === UNKNOWN ? { ...address, type: UNKNOWN } : address;
}

/** The address of a fixed array of rows, as a pointer of the given type. Gives nothing for any other value. */
export function startOfTable(table: Expression, span: Span, type: Type): Expression | undefined {
  if (!isTable(table.type)) return undefined;
  return withPlace(table, (place) => conversion(addressOf(place, span), type));
}

/** Checks a place that is about to be changed. `action` completes "can be …". */
export function checkTarget(syntax: ast.Expression, action: string, scope: Scope): Expression {
  const place = checkExpression(syntax, scope);
  if (isInvalid(place)) return place;
  if (place.kind === "constant" && syntax.kind === "name") {
    return scope.refuse(problems.readOnly(place.span, definitionOf(syntax.name, scope)));
  }
  if (!isPlace(place)) return scope.refuse(problems.notAPlace(place.span, action));
  const target = writable(place, scope);
  markAssigned(target);
  if (captureAround(target, scope)) scope.owner.definition.assignsCaptures = true;
  return target;
}

/** Refuses a constant, with its fields, its elements and the views of those, but not what it points to. */
export function writable(target: Expression, scope: Scope): Expression {
  for (let part = target; ; ) {
    const variable = part.kind === "variable" || part.kind === "global" ? variableOf(part) : undefined;
    if (variable?.isConstant || scope.checker.capturedConstants.has(part))
      return scope.refuse(problems.readOnly(part.span, variable?.span));
    if (isIntrinsic(part, "decay", "slice", "reinterpret")) [part] = part.arguments;
    else if (part.kind === "field" || (part.kind === "index" && part.object.type.kind !== "pointer"))
      part = part.object;
    else return target;
  }
}

function definitionOf(name: string, scope: Scope): Span | undefined {
  for (let block: Scope | undefined = scope; block; block = block.parent ?? block.owner.lambda?.enclosing) {
    const local = block.locals.get(name);
    if (local) return local.variable.span;
  }
  return scope.module.values.get(name)?.span;
}
