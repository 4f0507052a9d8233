import { problems } from "../../../diagnostics/catalogue/index.ts";
import { joinSpans, type Span } from "../../../diagnostics/source.ts";
import { completes } from "../../flow.ts";
import { constant, typeOfFunction } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, FunctionDefinition, Variable } from "../../tree.ts";
import { describeType, INVALID, PRIMITIVE_TYPES, pointerTo, type StructType, TEXT, VOID } from "../../types.ts";
import type { FunctionArgument } from "../generics/instances.ts";
import { isTypeWord, knownType, resolvePassedType, resolveResultType } from "../names/type-names.ts";
import { lowerAppends } from "../rewrites/appends.ts";
import { lowerFunction } from "../rewrites/lowering.ts";
import { type FunctionState, Scope } from "../scope.ts";
import { checkBlock } from "../statements.ts";
import { warnOfUnreadCopies } from "../warnings/lost-changes.ts";

interface Heading {
  name: string;
  nameSpan: Span;
  documentation?: string;
  /** What `self` points to, in a method or a lambda. */
  self?: StructType;
  /** In an instance, what each parameter of type `function` is given. */
  functions?: ReadonlyMap<string, FunctionArgument>;
}

/** Reports `int:n`, and reads it as `n:int`. */
function inOrder(parameter: Required<ast.Binding>, scope: Scope): Required<ast.Binding> {
  const { name, type } = parameter;
  if (!PRIMITIVE_TYPES.has(name.text) || type.kind !== "named" || type.qualifier) return parameter;
  if (scope.module.hasHeaders || type.name === "format" || knownType(type.name, type.span, scope)) return parameter;
  scope.report(problems.typeBeforeName(joinSpans(name.span, type.span), type.name, name.text));
  return { name: { text: type.name, span: type.span }, type: { ...type, name: name.text } };
}

function declareSignature(
  { name, nameSpan, documentation, self, functions }: Heading,
  syntax: ast.FunctionDefinition,
  scope: Scope,
): FunctionDefinition {
  const last = syntax.parameters.at(-1);
  const takesFormat = isTypeWord(last?.type, "format", scope);
  const parameters = syntax.parameters
    .map((parameter) => inOrder(parameter, scope))
    .map(
      (parameter): Variable => ({
        name: parameter.name.text,
        type:
          takesFormat && parameter === last
            ? TEXT
            : (functions?.get(parameter.name.text)?.type ?? resolvePassedType(parameter.type, scope)),
        span: parameter.name.span,
      }),
    );
  if (scope.module.isLibrary && !scope.owner.instance)
    for (const parameter of parameters)
      if (parameter.type.key === TEXT.key) scope.checker.textParameters.add(parameter);
  if (self) parameters.unshift({ name: "self", type: pointerTo(self), span: nameSpan });
  const infersResult = isTypeWord(syntax.result, "function", scope);
  const result = infersResult ? INVALID : resolveResultType(syntax.result, scope);
  const definition = {
    name,
    nameSpan,
    documentation,
    span: syntax.span,
    parameters,
    result,
    body: [],
    isLibrary: scope.module.isLibrary,
    takesFormat,
  };
  if (infersResult) scope.checker.awaitingResult.add(definition);
  return definition;
}

/** Declares a top-level function or a method. Its body waits until every signature is known. */
export function declareFunction(heading: Heading, syntax: ast.FunctionDefinition, scope: Scope): FunctionDefinition {
  const definition = declareSignature(heading, syntax, scope);
  const { instance } = scope.owner;
  if (instance) scope.checker.pending.push(() => checkDeclaredBody(definition, scope));
  else scope.module.functions.push(definition);
  scope.checker.uncheckedBodies.set(definition, () =>
    checkBody(syntax, new Scope(scope.module, { definition, loopDepth: 0, instance }), heading.functions),
  );
  return definition;
}

export function checkDeclaredBody(definition: FunctionDefinition, scope: Scope): void {
  const check = scope.checker.uncheckedBodies.get(definition);
  scope.checker.uncheckedBodies.delete(definition);
  check?.();
}

/** A function that returns `function` has its body checked as soon as its type is needed. */
export function settleResult(definition: FunctionDefinition, use: Span, scope: Scope): void {
  const { awaitingResult } = scope.checker;
  if (!awaitingResult.has(definition)) return;
  checkDeclaredBody(definition, scope);
  if (awaitingResult.delete(definition)) {
    scope.report(
      problems.cannotInfer(
        use,
        `what \`${definition.name}\` returns`,
        "Name the type with `defunptr`, and return that.",
      ),
    );
  }
}

export function checkLambda(syntax: ast.FunctionDefinition, ownName: string | undefined, scope: Scope): Expression {
  const { span } = syntax;
  const name = ownName ?? "lambda";
  const { instance } = scope.owner;
  const key = `lambda@${scope.module.number}:${span.start}${instance ? `#${instance.number}` : ""}`;
  const environment: StructType = {
    kind: "struct",
    key,
    name: `${name}_captures`,
    isCaptures: true,
    fields: new Map(),
    methods: new Map(),
  };
  const definition = declareSignature({ name, nameSpan: span, self: environment }, syntax, scope);
  definition.environment = environment;
  const captures = new Map<string, Expression>();
  const state: FunctionState = {
    definition,
    instance,
    loopDepth: 0,
    lambda: { enclosing: scope, captures, mentions: new Map(), changes: [], ownName },
  };
  checkBody(syntax, new Scope(scope.module, state));
  warnOfUnreadCopies(state, scope);
  return { kind: "closure", type: typeOfFunction(definition), span, definition, captures: [...captures.values()] };
}

function checkBody(syntax: ast.FunctionDefinition, scope: Scope, functions?: Heading["functions"]): void {
  const { definition } = scope.owner;
  const { name, nameSpan, environment } = definition;
  for (const variable of definition.parameters.slice(environment ? 1 : 0)) {
    const first = scope.locals.get(variable.name);
    if (first?.variable.span === nameSpan)
      scope.report(
        problems.misplacedForm(
          variable.span,
          "`self`",
          "among a method's parameters",
          "A method has `self` without asking.",
        ),
      );
    else if (first) scope.report(problems.duplicateName(variable.span, first.variable.span));
    scope.locals.set(variable.name, { variable, callee: functions?.get(variable.name)?.callee });
  }
  const last = syntax.body.at(-1);
  if (last?.kind === "evaluate" && definition.result !== VOID && name !== "main") scope.owner.lastValue = last.value;
  definition.body = checkBlock(syntax.body, scope);
  const { result } = definition;
  const returnsNoFunction = scope.checker.awaitingResult.delete(definition);
  if (returnsNoFunction || (result !== VOID && result !== INVALID && completes(definition.body))) {
    if (name === "main" && result.kind === "integer") {
      definition.body.push({ kind: "return", span: syntax.end, value: constant(result, 0n, syntax.end) });
    } else if (!scope.owner.hasGaps) {
      const type = returnsNoFunction ? "function" : describeType(result);
      scope.report(
        problems.missingReturn(syntax.end, name, type, syntax.result?.span ?? nameSpan, returnHint(last, definition)),
      );
    }
  }
  if (scope.owner.appendsInLoop) lowerAppends(definition.body);
  for (const rewrite of scope.owner.rewrites ?? []) rewrite();
  lowerFunction(definition);
}

function returnHint(last: ast.Statement | undefined, { body }: FunctionDefinition): string | undefined {
  const checked = body.at(-1);
  if (checked?.kind === "evaluate" && checked.value.type !== VOID)
    return "The last value is not returned by itself: put it in `(return …)`.";
  if (last?.kind !== "if" || last.otherwise) return undefined;
  return "The last `if` has no `else`. All that follows its condition runs only when that holds.";
}
