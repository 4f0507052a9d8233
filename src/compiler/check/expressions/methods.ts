import { problems } from "../../../diagnostics/catalogue/index.ts";
import { textOf } from "../../../diagnostics/source.ts";
import { addressOf, define, evaluate, read, sequence, temporary } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, FunctionDefinition, Statement } from "../../tree.ts";
import { describeType, isEnum, isSpellable, type StructType, type Type, VOID } from "../../types.ts";
import { isIntrinsic, storageRoot, walkExpression } from "../../walk.ts";
import { defaultValue } from "../definitions/structs.ts";
import { variantNamed } from "../enums/variants.ts";
import { isRepeatable, snapshotOf, withSettledParts } from "../forms/once.ts";
import { type GenericType, isGenericFunction } from "../generics/instances.ts";
import { specialiseCall, specialiseType } from "../generics/uses.ts";
import { resolvePath } from "../names/lookup.ts";
import { resolvePassedType } from "../names/type-names.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { type Call, callFunction, callValue, hasArgumentCount, skipArguments } from "./calls.ts";
import { withPlace } from "./conversions.ts";
import { checkExpression, valueOfMeaning } from "./expressions.ts";
import { checkMember, structOf } from "./places.ts";

export function hasMethod(struct: StructType, name: string, { checker }: Scope): boolean {
  return struct.methods.has(name) || (checker.structs.get(struct)?.genericMethods.has(name) ?? false);
}

/** A method that the struct has, and the call as that takes it. Gives nothing after an error. */
function methodFor(
  struct: StructType,
  name: string,
  given: Type[],
  syntax: Call,
  scope: Scope,
  expected?: Type,
): [FunctionDefinition, Call] | undefined {
  const generic = scope.checker.structs.get(struct)?.genericMethods.get(name);
  if (generic) return specialiseCall(generic, given, syntax, scope, expected);
  const method = struct.methods.get(name);
  if (given.length === 0) return method && [method, syntax];
  scope.report(problems.notGeneric(syntax.callee.span));
  return undefined;
}

export function callMember(
  callee: ast.ExpressionOf<"member">,
  typeArguments: ast.TypeExpression[],
  written: Call,
  scope: Scope,
  expected?: Type,
): Expression {
  const name = callee.member.text;
  const given = typeArguments.map((type) => resolvePassedType(type, scope));
  const meaning = resolvePath(callee.object, scope);
  if (meaning?.kind === "generic" && !isGenericFunction(meaning.generic)) {
    const [type, syntax] = specialiseType(meaning.generic as GenericType, name, written, scope, expected);
    return type.kind === "struct" ? callOnType(type, callee, given, syntax, scope) : invalid(syntax.span);
  }
  if (meaning?.kind === "type" && meaning.type.kind === "struct")
    return callOnType(meaning.type, callee, given, written, scope);
  const object = meaning ? valueOfMeaning(meaning, callee.object.span, scope) : checkExpression(callee.object, scope);
  const struct = structOf(object.type);
  scope.checker.observer?.member(callee.member, object.type, "value", scope);
  if (!struct || !hasMethod(struct, name, scope)) {
    if (given.length > 0 && !isInvalid(object)) return scope.refuse(problems.notGeneric(callee.span));
    if (!struct || name !== "deinit" || struct.fields.has(name))
      return callValue(checkMember(object, callee, scope), written, scope);
    if (!hasArgumentCount(written, 0, 0, scope)) return invalid(written.span);
    const nothing: Expression = { kind: "zero", type: VOID, span: written.span };
    return isRepeatable(object) ? nothing : sequence([evaluate(object)], nothing);
  }
  const [method, syntax = written] = methodFor(struct, name, given, written, scope, expected) ?? [];
  if (!method) return invalid(syntax.span);
  // The library's `string` is called with itself as the first argument: `(s->print s)`.
  if (struct.isString && syntax.arguments.length !== method.parameters.length - 1)
    return callFunction(method, [], syntax, scope);
  if (object.type.kind === "pointer") return callFunction(method, [object], syntax, scope);
  return withPlace(object, (place) => callOnPlace(method, place, syntax, scope));
}

/** `(Name.init …)` */
function callOnType(
  struct: StructType,
  { object, member }: ast.ExpressionOf<"member">,
  given: Type[],
  written: Call,
  scope: Scope,
): Expression {
  const { span } = written;
  scope.checker.observer?.member(member, struct, "type", scope);
  if (given.length > 0 && !hasMethod(struct, member.text, scope)) {
    const hint = struct.generic && `They follow the type's name: \`${struct.generic.name}<…>.${member.text}\`.`;
    return skipArguments(scope.refuse(problems.notGeneric(member.span, hint)), written, scope);
  }
  if (isEnum(struct)) {
    const variant = variantNamed(struct, member, scope);
    return variant ? callFunction(variant.make, [], written, scope) : skipArguments(invalid(span), written, scope);
  }
  if (member.text !== "init") {
    const hint = `Only \`init\` is called on the type. Other methods are called on a value: \`(value.${member.text} …)\`.`;
    return skipArguments(scope.refuse(problems.notAValue(object.span, "a type", hint)), written, scope);
  }
  if (!hasMethod(struct, "init", scope)) {
    if (written.arguments.length === 0) return defaultValue(struct, span);
    const hint = `Define \`init\` in the struct, or give its fields in order: \`(${textOf(object.span)} …)\`.`;
    return skipArguments(
      scope.refuse(problems.unknownField(member.span, describeType(struct), undefined, hint)),
      written,
      scope,
    );
  }
  const [init, syntax = written] = methodFor(struct, "init", given, written, scope) ?? [];
  if (!init) return invalid(span);
  const value = temporary("value", struct, span);
  const initialise = callFunction(init, [addressOf(read(value), span)], syntax, scope);
  const start = defaultValue(struct, span);
  const construction = sequence([define(value, start), evaluate(initialise)], read(value), span);
  scope.checker.constructions.set(construction, { start, init: initialise });
  return construction;
}

/** An argument may grow the array that the object lies in. So, as with `set`, the array is read last. */
function callOnPlace(method: FunctionDefinition, place: Expression, syntax: Call, scope: Scope): Expression {
  const call = callFunction(method, [addressOf(place, place.span)], syntax, scope);
  const root = storageRoot(place);
  const isElement = root.kind === "index" && root.object.type.kind === "array";
  if (call.kind !== "call" || !isElement || !call.arguments.slice(1).some(mayResize)) return call;
  const steps: Statement[] = [];
  const settled = (value: Expression): Expression =>
    isSpellable(value.type) ? snapshotOf(value, "operand", steps)() : value;
  const self = addressOf(withSettledParts(place, steps), place.span);
  return sequence(steps, { ...call, arguments: [self, ...call.arguments.slice(1).map(settled)] });
}

function mayResize(argument: Expression): boolean {
  let found = false;
  const expression = (node: Expression): void => {
    found ||= ["call", "callValue", "callC"].includes(node.kind) || isIntrinsic(node, "pop");
  };
  walkExpression(argument, { expression });
  return found;
}

/**
 * `(Name.init …)` as a variable's value runs on the variable itself, so that a pointer to `self` stays right. Gives what
 * the variable starts as, and what must then run.
 */
export function constructionIn(place: Expression, value: Expression, scope: Scope): [Expression, ...Statement[]] {
  const { start, init } = scope.checker.constructions.get(value) ?? {};
  if (!start || init?.kind !== "call") return [value];
  const self = { ...addressOf(place, value.span), isForInit: true };
  return [start, evaluate({ ...init, arguments: [self, ...init.arguments.slice(1)] })];
}
