import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, FunctionDefinition } from "../../tree.ts";
import { INVALID, type Type } from "../../types.ts";
import { argumentRole, type Call, hasArgumentCount, skipArguments } from "../expressions/calls.ts";
import { mismatch } from "../expressions/conversions.ts";
import { checkValue, valueOfMeaning } from "../expressions/expressions.ts";
import type { Meaning } from "../names/lookup.ts";
import { isTypeWord, resolvePassedType } from "../names/type-names.ts";
import { invalid, isInvalid, Scope } from "../scope.ts";
import { passFunction } from "./function-arguments.ts";
import { Inference } from "./inference.ts";
import {
  type FunctionArgument,
  type Generic,
  type GenericFunction,
  type GenericType,
  hasTypeArgumentCount,
  instantiateFunction,
  instantiateType,
  isGenericFunction,
  takesAnyFunction,
} from "./instances.ts";

/** Turns each use of a generic into the use of an ordinary function or type. */

/** `name<A,B>` */
export function withTypeArguments(meaning: Meaning, syntax: ast.ExpressionOf<"instance">, scope: Scope): Meaning {
  const { span } = syntax;
  const failed: Meaning = { kind: "value", value: invalid(span) };
  if (meaning.kind !== "generic") {
    if (meaning.kind !== "value" || !isInvalid(meaning.value)) scope.report(problems.notGeneric(syntax.generic.span));
    return failed;
  }
  const { generic } = meaning;
  const given = syntax.arguments.map((type) => resolvePassedType(type, scope));
  if (isGenericFunction(generic)) return { kind: "generic", generic, given };
  const type = instantiateType(generic as GenericType, given, span, scope);
  return type === INVALID ? failed : { kind: "type", type };
}

function functionParameters({ syntax, module }: GenericFunction, scope: Scope): boolean[] {
  const home = new Scope(module, { definition: scope.checker.initialiser, loopDepth: 0 });
  return syntax.definition.parameters.map((parameter) => takesAnyFunction(parameter, home));
}

/** A function may be given only its first types. */
function inferenceFor(
  generic: GenericFunction,
  given: readonly Type[],
  use: Span,
  scope: Scope,
): Inference | undefined {
  const isTooMany = given.length > (generic.syntax.typeParameters?.length ?? 0);
  return isTooMany && !hasTypeArgumentCount(generic, given.length, use, scope)
    ? undefined
    : new Inference(generic, given);
}

/** The instance that a call needs, and the call as that takes it. Gives nothing after an error. */
export function specialiseCall(
  generic: GenericFunction,
  given: readonly Type[],
  syntax: Call,
  scope: Scope,
  expected?: Type,
): [FunctionDefinition, Call] | undefined {
  const { parameters, result } = generic.syntax.definition;
  const most = isTypeWord(parameters.at(-1)?.type, "format", scope) ? Infinity : parameters.length;
  const definedAt = generic.module.isLibrary ? undefined : generic.syntax.name.span;
  const inference = inferenceFor(generic, given, syntax.callee.span, scope);
  if (!inference || !hasArgumentCount(syntax, parameters.length, most, scope, definedAt)) return undefined;
  const call = inference.fromArguments(
    parameters.map(({ type }) => type),
    syntax,
    scope,
  );
  const functions = new Map<string, FunctionArgument>();
  functionParameters(generic, scope).forEach((takesFunction, index) => {
    if (!takesFunction) return;
    const { text } = parameters[index].name;
    let value = checkValue(syntax.arguments[index], scope);
    if (value.type.kind !== "function")
      value = mismatch(value, argumentRole(syntax, index, text)(), "a function", scope);
    inference.fromFunction(value);
    const { passed, callee } = passFunction(value, scope);
    functions.set(text, { type: passed.type, callee });
    call.arguments[index] = { kind: "checked", span: value.span, value: passed };
  });
  inference.fromExpected(result, expected);
  const types = inference.solve(syntax.callee.span, result, scope);
  const definition = types && instantiateFunction(generic, types, functions, syntax.span, scope);
  return definition && [definition, call];
}

/** A generic function as a value has its types named, or takes them from the function type that is expected. */
export function genericAsValue(
  generic: Generic,
  given: readonly Type[],
  span: Span,
  scope: Scope,
  expected?: Type,
): Expression {
  if (!isGenericFunction(generic)) return scope.refuse(problems.notAValue(span, "a type"));
  if (functionParameters(generic, scope).includes(true))
    return scope.refuse(
      problems.notAValue(span, "generic in the functions that it takes", "Call it, or wrap it in a `lambda`."),
    );
  const { parameters, result } = generic.syntax.definition;
  const inference = inferenceFor(generic, given, span, scope);
  if (inference && expected?.kind === "function") {
    parameters.slice(0, expected.parameters.length).forEach(({ type }, index) => {
      inference.fromType(type, expected.parameters[index]);
    });
    inference.fromExpected(result, expected.result);
  }
  const types = inference?.solve(span, result, scope);
  const definition = types && instantiateFunction(generic, types, new Map(), span, scope);
  return definition ? valueOfMeaning({ kind: "function", definition }, span, scope) : invalid(span);
}

/**
 * The instance that `(Pair 1 2)` builds or, with a `member`, that `(Pair.init 1 2)` does. It is the expected one, where
 * that is of this generic.
 */
export function specialiseType(
  generic: GenericType,
  member: string | undefined,
  syntax: Call,
  scope: Scope,
  expected?: Type,
): [Type, Call] {
  // One value may stand for an array of it.
  const wanted = expected && "element" in expected ? expected.element : expected;
  if (wanted?.kind === "struct" && [...generic.types.values()].includes(wanted)) return [wanted, syntax];
  const inference = new Inference(generic);
  const call = inference.fromArguments(patternsOf(generic, member), syntax, scope);
  const types = inference.solve(syntax.callee.span, undefined, scope);
  if (!types) skipArguments(invalid(syntax.span), call, scope);
  return [types ? instantiateType(generic, types, syntax.span, scope) : INVALID, call];
}

function patternsOf(
  { syntax: { members, variants } }: GenericType,
  member: string | undefined,
): (ast.TypeExpression | undefined)[] {
  if (variants) return variants.find(({ name }) => name.text === member)?.fields.map(({ type }) => type) ?? [];
  if (!member) return members.flatMap((each) => (each.kind === "variable" ? [each.type] : []));
  const method = members.find((each) => each.kind === "function" && each.name.text === member);
  return method?.kind === "function" ? method.definition.parameters.map(({ type }) => type) : [];
}
