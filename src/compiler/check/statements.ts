import { problems } from "../../diagnostics/catalogue/index.ts";
import { textOf } from "../../diagnostics/source.ts";
import { assignment, constant, define, evaluate, read, temporary } from "../nodes.ts";
import type * as ast from "../syntax/ast.ts";
import type { Branch, Expression, Statement, StatementOf, Variable } from "../tree.ts";
import { describeType, I32, VOID } from "../types.ts";
import { checkDefer, checkTry, refuseJumpFromDefer } from "./catching/statements.ts";
import { assign, checkLocal } from "./definitions/variables.ts";
import { checkMatch } from "./enums/match.ts";
import { conversion, convert, mismatch, toCondition } from "./expressions/conversions.ts";
import { checkExpression, checkValue } from "./expressions/expressions.ts";
import { binary, comparison } from "./expressions/operators.ts";
import { checkTarget } from "./expressions/places.ts";
import { checkEach } from "./forms/each.ts";
import { checkUpdate } from "./forms/updates.ts";
import { outcomeOf } from "./generics/type-tests.ts";
import { lookUp } from "./names/lookup.ts";
import { resolvePassedType } from "./names/type-names.ts";
import { checkParallel } from "./parallel/loop.ts";
import { noteReduction } from "./parallel/reductions.ts";
import { appendedVariable } from "./rewrites/appends.ts";
import { invalid, type Scope } from "./scope.ts";
import { noteChange, warnOfHidingLets } from "./warnings/lost-changes.ts";
import { warnOfLostFraction, warnOfOddFor } from "./warnings/suspicious.ts";

export function checkBlock(statements: ast.Statement[], scope: Scope): Statement[] {
  const out: Statement[] = [];
  for (const [index, statement] of statements.entries()) {
    if (statement.kind === "defer") {
      // The rest is checked as a block of the same scope, which has then ended.
      out.push(checkDefer(statement, statements.slice(index + 1), scope));
      return out;
    }
    if (statement.kind === "variable") checkLocal(statement, scope, out);
    else if (statement.kind === "function") checkLocal(asVariable(statement, scope), scope, out);
    else out.push(checkStatement(statement, scope));
  }
  warnOfHidingLets(scope);
  return out;
}

/** A `defun` inside a function is a constant that holds a lambda. */
function asVariable(
  { name, typeParameters, definition, span }: ast.StatementOf<"function">,
  scope: Scope,
): ast.StatementOf<"variable"> {
  const type = { kind: "named", span, name: "function" } as const;
  if (typeParameters) {
    scope.report(
      problems.misplacedForm(name.span, "A generic function", "inside another", "Move it to the top level."),
    );
    return { kind: "variable", span, keyword: "const", name, values: [{ kind: "invalid", span }] };
  }
  return { kind: "variable", span, keyword: "const", name, type, values: [{ kind: "lambda", span, definition }] };
}

function checkStatement(syntax: ast.Statement, scope: Scope): Statement {
  const { span } = syntax;
  if (scope.owner.reducingMentions) noteReduction(syntax, scope);
  switch (syntax.kind) {
    case "set":
      return checkSet(syntax, scope);
    case "update":
      return checkUpdate(syntax, scope);
    case "try":
      return checkTry(syntax, scope);
    case "match":
      return checkMatch(syntax, scope);
    case "each":
      return (syntax.isParallel ? checkParallel : checkEach)(syntax, scope.child());
    case "if":
      return checkIf(syntax, scope);
    case "while":
      return {
        kind: "loop",
        span,
        condition: checkCondition(syntax.condition, scope),
        body: checkLoopBody(syntax.body, scope),
      };
    case "for":
      return checkFor(syntax, scope.child());
    case "inclusiveFor":
      return checkInclusiveFor(syntax, scope.child());
    case "scope":
      return { kind: "block", span, body: checkBlock(syntax.body, scope.child()) };
    case "return":
      if (scope.owner.isDeferred) refuseJumpFromDefer("return", span, scope);
      return checkReturn(syntax, scope);
    case "break":
    case "continue":
      if (scope.owner.loopDepth === 0 && scope.owner.isDeferred) refuseJumpFromDefer(syntax.kind, span, scope);
      else if (scope.owner.loopDepth === 0)
        scope.report(problems.misplacedForm(span, `\`${syntax.kind}\``, "outside a loop"));
      return { kind: syntax.kind, span };
    case "evaluate":
      return checkEvaluation(syntax.value, scope);
    default:
      scope.owner.hasGaps = true;
      return evaluate(invalid(span));
  }
}

function checkIf(syntax: ast.StatementOf<"if">, scope: Scope): Statement {
  const { span } = syntax;
  const choosesByType = scope.module.isLibrary && scope.owner.instance;
  const branches: Branch[] = [];
  let rest = syntax.otherwise;
  for (const branch of syntax.branches) {
    const condition = checkCondition(branch.condition, scope);
    const outcome = choosesByType ? outcomeOf(condition) : undefined;
    if (outcome === undefined) branches.push({ condition, body: checkBlock(branch.body, scope.child()) });
    if (!outcome) continue;
    rest = branch.body;
    break;
  }
  const otherwise = rest ? checkBlock(rest, scope.child()) : [];
  return branches.length > 0 ? { kind: "if", span, branches, otherwise } : { kind: "block", span, body: otherwise };
}

function checkSet(syntax: ast.StatementOf<"set">, scope: Scope): Statement {
  const place = checkTarget(syntax.place, "set", scope);
  const value = checkValue(syntax.value, scope, place.type);
  noteChange(place, syntax.span, scope);
  if (place.kind === "variable") warnOfLostFraction(place.variable, value, scope);
  const statement = assign(place, value, syntax.span, scope);
  if (scope.owner.loopDepth > 0 && appendedVariable(statement)) scope.owner.appendsInLoop = true;
  return statement;
}

function checkCondition(syntax: ast.Expression, scope: Scope): Expression {
  return toCondition(checkValue(syntax, scope), scope);
}

function checkEvaluation(syntax: ast.Expression, scope: Scope): Statement {
  const value = checkExpression(syntax, scope);
  if (value.kind === "invalid") scope.owner.hasGaps = true;
  else if (
    syntax.kind === "operation" &&
    syntax !== scope.owner.lastValue &&
    !["and", "or", "?"].includes(syntax.operator)
  ) {
    const hint =
      syntax.operator === "="
        ? `\`=\` compares. To assign, write \`(set ${syntax.operands.map(({ span }) => textOf(span)).join(" ")})\`.`
        : "Keep it with `set`, or give it back with `return`.";
    scope.report(problems.unusedValue(syntax.span, hint));
  }
  return evaluate(value);
}

export function checkLoopBody(body: ast.Statement[], scope: Scope): Statement[] {
  scope.owner.loopDepth++;
  const checked = checkBlock(body, Object.assign(scope.child(), { isLoopBody: true }));
  scope.owner.loopDepth--;
  return checked;
}

function stepOf(counter: Variable, amount: Expression, scope: Scope): StatementOf<"assign"> {
  const { span } = amount;
  counter.isAssigned = true;
  const value = convert(binary("+", read(counter, span), amount, span, scope), counter.type, "The next value", scope);
  return assignment(read(counter, span), value, span);
}

function checkFor(syntax: ast.StatementOf<"for">, scope: Scope): Statement {
  const { span } = syntax;
  const { name, type } = syntax.counter;
  const counter: Variable = { name: name.text, type: resolvePassedType(type, scope), span: name.span };
  warnOfOddFor(syntax, scope);
  const start = convert(checkValue(syntax.start, scope), counter.type, `The start of \`${name.text}\``, scope);
  scope.locals.set(name.text, { variable: counter });
  const condition = checkCondition(syntax.condition, scope);
  const amount = checkValue(syntax.step, scope);
  const step =
    amount.kind === "constant" && amount.type.kind === "integer" && amount.value === 0n
      ? undefined
      : stepOf(counter, amount, scope);
  return {
    kind: "block",
    span,
    body: [define(counter, start), { kind: "loop", span, condition, step, body: checkLoopBody(syntax.body, scope) }],
  };
}

function checkInclusiveFor(syntax: ast.StatementOf<"inclusiveFor">, scope: Scope): Statement {
  const { span } = syntax;
  if (
    syntax.first.kind === "name" &&
    ["in", "of"].includes(syntax.first.name) &&
    !lookUp(syntax.first.name, span, scope)
  ) {
    const usage = "`(for i first last)`; over an array, `(each x xs)`";
    return evaluate(scope.refuse(problems.malformedForm(syntax.first.span, "for", usage)));
  }
  const [first, last] = [syntax.first, syntax.last].map((bound) => {
    const value = checkValue(bound, scope);
    const hint = "With a condition and a step, the counter needs a type: `(for i:int 0 (< i n) 1)`.";
    if (value.kind === "constant" && (value.value > 0x7fff_ffff || value.value < -0x8000_0000)) {
      scope.report(problems.boundTooLarge(value.span, syntax.counter.text));
      return conversion(value, I32);
    }
    return value.type.kind === "bool"
      ? mismatch(value, "A bound", "a number", scope, hint)
      : convert(value, I32, "A bound", scope);
  });
  const counter: Variable = { name: syntax.counter.text, type: I32, span: syntax.counter.span, isConstant: true };
  const setup = [define(counter, first)];
  let limit = last;
  if (last.kind !== "constant") {
    const variable = temporary("last", I32, last.span);
    setup.push(define(variable, last));
    limit = read(variable);
  }
  scope.locals.set(counter.name, { variable: counter });
  const condition = comparison("<=", read(counter), limit, span, scope);
  const step = stepOf(counter, constant(I32, 1n, span), scope);
  const body = checkLoopBody(syntax.body, scope);
  return { kind: "block", span, body: [...setup, { kind: "loop", span, condition, step, body, isInclusive: true }] };
}

function checkReturn({ value: syntax, span }: ast.StatementOf<"return">, scope: Scope): Statement {
  const { definition } = scope.owner;
  const { name, result } = definition;
  const refuse = (): Statement => {
    if (result.kind !== "invalid") scope.report(problems.badReturn(span, name, describeType(result)));
    return { kind: "return", span };
  };
  if (!syntax) return result === VOID ? { kind: "return", span } : refuse();
  if (result === VOID) {
    const value = checkExpression(syntax, scope);
    const isVoid = ["void", "invalid"].includes(value.type.kind) || (value.kind === "callC" && !value.callee.type);
    return isVoid ? { kind: "block", span, body: [evaluate(value), { kind: "return", span }] } : refuse();
  }
  const value = checkValue(syntax, scope, result);
  if (scope.checker.awaitingResult.delete(definition)) {
    if (value.type.kind === "function") definition.result = value.type;
    else mismatch(value, `What \`${name}\` returns`, "a function", scope);
  }
  return { kind: "return", span, value: convert(value, definition.result, () => `What \`${name}\` returns`, scope) };
}
