import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { DEEPEST_NESTING } from "../../limits.ts";
import { assignment, block, call, constant, define, evaluate, intrinsic, read, temporary, when } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../../tree.ts";
import { BOOL, type Type, VOID } from "../../types.ts";
import type { Scope } from "../scope.ts";
import { checkBlock } from "../statements.ts";
import { outlineGuarded } from "./outlining.ts";

/**
 * While its function is checked, a `try` stands as an `if` between its two bodies, and a `defer` as the rest of its
 * block, which control flows through alike. Once all uses of the variables are known, each is rewritten in place.
 */

function helper(name: string, scope: Scope): FunctionDefinition {
  const entry = scope.checker.problems().values.get(name);
  if (entry?.kind !== "function") throw new Error(`the module for faults has no function ${name}`);
  return entry.definition;
}

/** The type of what `catch` binds. */
export function problemType(scope: Scope): Type {
  return helper("caught", scope).result;
}

/** `(error problem)`. The helper never returns, and the `error` around it tells the later passes so. */
export function raiseAgain(problem: Expression, span: Span, scope: Scope): Expression {
  return intrinsic("error", VOID, span, call(helper("raiseagain", scope), [problem], span));
}

export function checkTry(syntax: ast.StatementOf<"try">, scope: Scope): Statement {
  const { span } = syntax;
  const body = checkBlock(syntax.body, scope.child());
  const inside = scope.child();
  const { text: name = "problem", span: nameSpan = span } = syntax.problem ?? {};
  const problem: Variable = { name, type: problemType(scope), span: nameSpan, isConstant: true };
  if (syntax.problem) inside.locals.set(name, { variable: problem });
  const handler = [define(problem, call(helper("caught", scope), [], span)), ...checkBlock(syntax.handler, inside)];
  const standIn = when(constant(BOOL, 0n, span), handler, body);
  scope.rewriteLater(() => {
    const { steps, resume } = outlineGuarded(body, "try", span, scope);
    Object.assign(standIn, block([...steps, resume(handler)], span));
  });
  return standIn;
}

/** `rest` is what follows it in its block. */
export function checkDefer(syntax: ast.StatementOf<"defer">, rest: ast.Statement[], scope: Scope): Statement {
  const { span } = syntax;
  const { owner } = scope;
  const { loopDepth, isDeferred } = owner;
  Object.assign(owner, { loopDepth: 0, isDeferred: true });
  const deferred = block(checkBlock(syntax.body, scope.child()), span);
  Object.assign(owner, { loopDepth, isDeferred });
  const { waitingDefers = 0 } = owner;
  if (waitingDefers === DEEPEST_NESTING) {
    const hint = "What follows a `defer` lies inside it. One `defer` may hold several statements.";
    scope.checker.reporter.abandon(problems.nestedTooDeeply(span, DEEPEST_NESTING, hint));
  }
  owner.waitingDefers = waitingDefers + 1;
  const body = checkBlock(rest, scope);
  owner.waitingDefers = waitingDefers;
  const standIn = block([when(constant(BOOL, 0n, span), [deferred]), block(body, span)], span);
  scope.rewriteLater(() => {
    const { steps, hasFaulted, resume } = outlineGuarded(body, "defer", span, scope);
    const type = problemType(scope);
    const problem = { ...temporary("problem", type, span), isAssigned: true };
    const keep = [
      define(problem, { kind: "zero", type, span }),
      when(hasFaulted(), [assignment(read(problem), call(helper("pending", scope), [], span), span)]),
    ];
    Object.assign(
      standIn,
      block([...steps, ...keep, deferred, resume([evaluate(raiseAgain(read(problem), span, scope))])], span),
    );
  });
  return standIn;
}

export function refuseJumpFromDefer(keyword: string, span: Span, scope: Scope): void {
  const hint = "What is deferred runs while its block is already being left. Use `if` to skip a part of it.";
  scope.report(problems.misplacedForm(span, `\`${keyword}\``, "in a `defer`", hint));
}
