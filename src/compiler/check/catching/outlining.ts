import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { completes, jumpsIn } from "../../flow.ts";
import {
  addressOf,
  assignment,
  block,
  call,
  constant,
  define,
  read,
  synthesise,
  temporary,
  variableOf,
} from "../../nodes.ts";
import type { Expression, Statement, Variable } from "../../tree.ts";
import { BOOL, I32, isSpellable, pointerTo, VOID } from "../../types.ts";
import { changedPlace, isIntrinsic, walk, walkExpression } from "../../walk.ts";
import type { Scope } from "../scope.ts";

/**
 * Guarded statements become a function of their own, which is all that WebAssembly can unwind. It reaches the variables
 * that it changes through pointers, so no jump can lose what a register held, and its own memory is freed with its frame.
 */

/** How the statements were left. A fault gives -1. */
const OUTCOMES = { fault: -1n, end: 0n, return: 1n, break: 2n, continue: 3n } as const;
type Outcome = keyof typeof OUTCOMES;

export interface Guarded {
  /** Runs the statements. */
  steps: Statement[];
  hasFaulted(): Expression;
  /** Goes on as the statements meant to, or with `onFault`. */
  resume(onFault: Statement[]): Statement;
}

export function guard(body: Statement[], keyword: "try" | "defer", span: Span, scope: Scope): Guarded {
  const { definition } = scope.owner;
  const steps: Statement[] = [];
  const ends = completes(body);
  const result =
    definition.result === VOID ? undefined : { ...temporary("result", definition.result, span), isAssigned: true };
  const exits = returnOutcomes(body, result);
  if (result && exits.has("return")) steps.push(define(result, { kind: "zero", type: result.type, span }));
  if (ends) body.push(leaving("end", span));
  const inputs = passVariables(body, keyword, scope);
  const name = `${definition.name}_${keyword === "try" ? "try" : "after_defer"}`;
  const guarded = {
    ...synthesise(name, span, [...inputs.keys()], I32, body),
    isLibrary: definition.isLibrary,
    isGuarded: true,
  };
  const outcome = temporary("outcome", I32, span);
  steps.push(define(outcome, call(guarded, [...inputs.values()], span)));

  const is = (which: Outcome): Expression => ({
    kind: "comparison",
    type: BOOL,
    span,
    operator: "=",
    left: read(outcome),
    right: constant(I32, OUTCOMES[which], span),
  });
  const resume = (onFault: Statement[]): Statement => {
    const branches = [
      { condition: is("fault"), body: onFault },
      ...[...exits].map((kind) => ({
        condition: is(kind),
        body: [kind === "return" ? { kind, span, value: result && read(result) } : { kind, span }],
      })),
    ];
    const otherwise = (ends ? undefined : branches.pop()?.body) ?? [];
    return branches.length > 0 ? { kind: "if", span, branches, otherwise } : block(otherwise, span);
  };
  return { steps, hasFaulted: () => is("fault"), resume };
}

function leaving(outcome: Outcome, span: Span): Statement {
  return { kind: "return", span, value: constant(I32, OUTCOMES[outcome], span) };
}

/** Turns each jump out of the statements into the return of its outcome, and tells which kinds there were. */
function returnOutcomes(body: Statement[], result: Variable | undefined): Set<"return" | "break" | "continue"> {
  const jumps = [...jumpsIn(body, "break"), ...jumpsIn(body, "continue")];
  walk(body, { statement: (statement) => statement.kind === "return" && jumps.push(statement) });
  const kinds = new Set<"return" | "break" | "continue">();
  for (const jump of jumps) {
    if (jump.kind !== "return" && jump.kind !== "break" && jump.kind !== "continue") continue;
    const { span } = jump;
    kinds.add(jump.kind);
    const stores =
      jump.kind === "return" && jump.value && result ? [assignment(read(result, span), jump.value, span)] : [];
    Object.assign(jump, block([...stores, leaving(jump.kind, span)], span));
  }
  return kinds;
}

/** Makes the statements use parameters for what is defined outside them. Gives each parameter and its argument. */
function passVariables(body: Statement[], keyword: string, scope: Scope): Map<Variable, Expression> {
  const own = new Set<Variable>();
  const changed = new Set<Variable | undefined>();
  const uses = new Set<Expression>();
  const visit = (node: Expression | Statement): void => {
    const place = changedPlace(node);
    if (place) changed.add(variableOf(place));
    if (node.kind === "define") own.add(node.variable);
    else if (node.kind === "sizeof" && !("key" in node.of)) walkExpression(node.of, { expression: visit });
    else if (node.kind === "variable" || (node.kind === "intrinsic" && isIntrinsic(node, "ownClosure"))) uses.add(node);
  };
  walk(body, { expression: visit, statement: visit });

  const inputs = new Map<Variable, Expression>();
  const parameters = new Map<Variable, Variable>();
  for (const use of uses) {
    const { span, type } = use;
    if (use.kind === "intrinsic") {
      // Only the lambda itself can make a value of itself.
      const parameter = temporary("itself", type, span);
      inputs.set(parameter, { ...use, arguments: [read(scope.owner.definition.parameters[0], span)] });
      Object.assign(use, read(parameter));
    }
    if (use.kind !== "variable" || own.has(use.variable) || inputs.has(use.variable)) continue;
    const { variable } = use;
    const isShared = changed.has(variable) || variable.isAddressed || type.kind === "struct" || type.kind === "fixed";
    const parameter = parameters.get(variable) ?? {
      name: variable.name,
      type: isShared ? pointerTo(type) : type,
      span: variable.span,
    };
    if (!parameters.has(variable)) {
      if (!isSpellable(type)) {
        const hint = `Its value comes from C. To use it ${keyword === "try" ? "in a `try`" : "after a `defer`"}, write its type where it is defined.`;
        scope.report(problems.cannotInfer(span, `\`${variable.name}\``, hint));
      }
      parameters.set(variable, parameter);
      inputs.set(parameter, isShared ? addressOf(read(variable, span), span) : read(variable, span));
    }
    const value = read(parameter, span);
    Object.assign(use, isShared ? { kind: "dereference", pointer: value, isProven: true } : value);
  }
  return inputs;
}
