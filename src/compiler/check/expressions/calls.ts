import { problems } from "../../../diagnostics/catalogue/index.ts";
import { counted } from "../../../diagnostics/catalogue/phrases.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { call } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import { SOFT_KEYWORDS } from "../../syntax/keywords.ts";
import type { Expression, FunctionDefinition, Variable } from "../../tree.ts";
import { describeType, hasError, I64, type Type, UNKNOWN } from "../../types.ts";
import { checkCCall, checkForeignArguments } from "../c/calls.ts";
import { mayBeCName } from "../c/contested-names.ts";
import { checkFormatted } from "../c/formats.ts";
import { settleResult } from "../definitions/functions.ts";
import { checkLiteral } from "../forms/literals.ts";
import { capturesPointer } from "../generics/function-arguments.ts";
import { type GenericType, isGenericFunction } from "../generics/instances.ts";
import { libraryBuiltinNamed } from "../generics/type-tests.ts";
import { specialiseCall, specialiseType } from "../generics/uses.ts";
import { lookUp, lookUpOwn, lookUpProvided, type Meaning, resolvePath } from "../names/lookup.ts";
import { closestName, unknownName } from "../names/unknown-names.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { warnOfTextBuffer } from "../warnings/suspicious.ts";
import { softBuiltinNamed } from "./builtins.ts";
import { convert, mismatch, toInteger } from "./conversions.ts";
import { checkExpression, checkValue, valueOfMeaning } from "./expressions.ts";
import { callMember } from "./methods.ts";

export type Call = ast.ExpressionOf<"call">;

export function checkCall(syntax: Call, scope: Scope, expected?: Type): Expression {
  const { callee } = syntax;
  const meaning = callee.kind === "name" ? calleeNamed(callee.name, callee.span, scope) : resolvePath(callee, scope);
  if (!meaning) {
    const [member, typeArguments] = callee.kind === "instance" ? [callee.generic, callee.arguments] : [callee, []];
    return member.kind === "member"
      ? callMember(member, typeArguments, syntax, scope, expected)
      : callValue(checkValue(callee, scope), syntax, scope);
  }
  if (callee.kind === "name") scope.checker.observer?.name(callee.span, meaning, scope);
  switch (meaning.kind) {
    case "function":
      return callFunction(meaning.definition, [], syntax, scope);
    case "generic": {
      const { generic, given = [] } = meaning;
      if (isGenericFunction(generic)) {
        const [definition, specialised = syntax] = specialiseCall(generic, given, syntax, scope, expected) ?? [];
        return definition ? callFunction(definition, [], specialised, scope) : invalid(syntax.span);
      }
      const [type, specialised] = specialiseType(generic as GenericType, undefined, syntax, scope, expected);
      return type.kind === "struct" ? checkLiteral(type, specialised, scope) : invalid(syntax.span);
    }
    case "cFunction":
      return checkCCall(meaning.callee, syntax, scope);
    case "builtin":
      return meaning.builtin(syntax, scope, expected);
    case "foreign":
      return checkCCall({ name: meaning.name, origin: "header" }, syntax, scope);
    case "type": {
      if (meaning.type.kind === "struct") return checkLiteral(meaning.type, syntax, scope);
      const hint = `A conversion is written \`(cast ${textOf(callee.span)} value)\`.`;
      return skipArguments(
        scope.refuse(problems.misplacedForm(callee.span, "A type", "where a function is called", hint)),
        syntax,
        scope,
      );
    }
    default:
      return callValue(valueOfMeaning(meaning, callee.span, scope), syntax, scope);
  }
}

/** Whether a call of this name is left for the language to give a meaning: the program has nothing of it to call. */
export function isLanguageWord(name: string, span: Span, scope: Scope): boolean {
  const meaning = callableNamed(name, span, scope);
  if (!meaning || meaning.kind === "foreign") return !mayBeCName(name, scope.module);
  if (meaning.kind === "cFunction") return meaning.callee.origin === "library";
  return meaning.kind === "value" ? !isCallable(meaning.value) : meaning.kind === "module";
}

function isCallable({ type }: Expression): boolean {
  return ["function", "foreign", "invalid"].includes(type.kind);
}

function callableNamed(name: string, span: Span, scope: Scope): Meaning | undefined {
  const meaning = lookUp(name, span, scope);
  // A variable that cannot be called hides no function, so `(let len (len xs))` leaves `len` usable.
  if (meaning?.kind === "value" && !isCallable(meaning.value)) {
    const own = lookUpOwn(name, span, scope);
    const hidden = own?.kind === "function" || own?.kind === "generic" ? own : lookUpProvided(name, span, scope);
    if (hidden && hidden.kind !== "foreign" && hidden.kind !== "value") return hidden;
    if (own?.kind === "type") return own;
  }
  return meaning;
}

function calleeNamed(name: string, span: Span, scope: Scope): Meaning {
  const builtin = softBuiltinNamed(name) ?? (scope.module.isLibrary ? libraryBuiltinNamed(name) : undefined);
  if (builtin && isLanguageWord(name, span, scope)) return { kind: "builtin", builtin };
  const meaning = callableNamed(name, span, scope);
  if (meaning) return meaning;
  if (SOFT_KEYWORDS.has(name) && !mayBeCName(name, scope.module))
    return {
      kind: "value",
      value: scope.refuse(problems.misplacedForm(span, `\`${name}\``, "where a value is needed")),
    };
  if (!scope.checker.options.allowUndeclaredCalls)
    return { kind: "value", value: unknownName(name, span, scope, true) };
  scope.report(problems.undeclaredCall(span, closestName(name, scope, true)));
  return { kind: "cFunction", callee: { name, origin: "undeclared", span } };
}

/** After an error in the callee, the arguments may still have errors of their own. */
export function skipArguments(result: Expression, syntax: Call, scope: Scope): Expression {
  for (const argument of syntax.arguments)
    if (argument.kind === "call" || argument.kind === "operation" || scope.checker.observer)
      checkExpression(argument, scope);
  return result;
}

export function hasArgumentCount(syntax: Call, fewest: number, most: number, scope: Scope, definition?: Span): boolean {
  const found = syntax.arguments.length;
  if (found >= fewest && found <= most) return true;
  const expected = `${most > fewest ? "at least " : ""}${counted(fewest, "argument")}`;
  scope.report(problems.argumentCount(syntax.span, textOf(syntax.callee.span), expected, found, definition));
  skipArguments(invalid(syntax.span), syntax, scope);
  return false;
}

export function argumentRole(syntax: Call, index: number, name?: string): () => string {
  return () => `Argument ${index + 1} of \`${textOf(syntax.callee.span)}\`${name ? `, \`${name}\`,` : ""}`;
}

/** `value` is the call's argument at `index`, where that has been checked already. */
export function arrayArgument(
  syntax: Call,
  index: number,
  scope: Scope,
  value = checkValue(syntax.arguments[index], scope),
): Expression {
  if (value.type.kind === "array") return hasError(value.type) ? invalid(value.span) : value;
  const hint = value.type.kind === "pointer" ? "A pointer does not know its length." : undefined;
  return mismatch(value, argumentRole(syntax, index)(), "an array", scope, hint);
}

export function integerArgument(syntax: Call, index: number, scope: Scope): Expression {
  return toInteger(checkValue(syntax.arguments[index], scope), argumentRole(syntax, index)(), I64, scope);
}

function checkArguments(parameters: Pick<Variable, "name" | "type">[], syntax: Call, scope: Scope): Expression[] {
  return parameters.map(({ name, type }, index) =>
    convert(checkValue(syntax.arguments[index], scope, type), type, argumentRole(syntax, index, name), scope),
  );
}

/** `implicit` holds `self`, where the call does not spell it out. */
export function callFunction(
  definition: FunctionDefinition,
  implicit: Expression[],
  syntax: Call,
  scope: Scope,
): Expression {
  settleResult(definition, syntax.span, scope);
  const parameters = definition.parameters.slice(implicit.length);
  const most = definition.takesFormat ? Infinity : parameters.length;
  if (
    !hasArgumentCount(syntax, parameters.length, most, scope, definition.isLibrary ? undefined : definition.nameSpan)
  ) {
    return invalid(syntax.span);
  }
  const operands = checkArguments(definition.takesFormat ? parameters.slice(0, -1) : parameters, syntax, scope);
  for (const [index, operand] of operands.entries())
    if (scope.checker.textParameters.has(parameters[index])) warnOfTextBuffer(operand, scope);
  if (definition.takesFormat)
    operands.push(checkFormatted(syntax.arguments.slice(operands.length), syntax.span, scope));
  return call(definition, implicit.concat(operands), syntax.span);
}

export function callValue(callee: Expression, syntax: Call, scope: Scope): Expression {
  const { type } = callee;
  const { span } = syntax;
  if (isInvalid(callee)) return skipArguments(callee, syntax, scope);
  if (callee.kind === "intrinsic" && callee.name === "ownClosure")
    return callFunction(scope.owner.definition, callee.arguments, syntax, scope);
  const self = callee.kind === "closure" ? capturesPointer(callee) : undefined;
  if (callee.kind === "closure" && (self || !callee.definition.environment) && !callee.definition.takesFormat)
    return callFunction(callee.definition, self ? [self] : [], syntax, scope);
  if (type.kind === "foreign") {
    return {
      kind: "callValue",
      type: UNKNOWN,
      span,
      callee,
      arguments: checkForeignArguments(syntax.arguments, scope),
    };
  }
  if (type.kind !== "function")
    return skipArguments(scope.refuse(problems.notCallable(callee.span, describeType(type))), syntax, scope);
  if (!hasArgumentCount(syntax, type.parameters.length, type.parameters.length, scope)) return invalid(span);
  const parameters = type.parameters.map((parameter, index) => ({ name: type.parameterNames[index], type: parameter }));
  return { kind: "callValue", type: type.result, span, callee, arguments: checkArguments(parameters, syntax, scope) };
}
