import type { Span } from "../../../diagnostics/source.ts";
import { completes, jumpsIn } from "../../flow.ts";
import { assignment, block, call, constant, define, read, synthesise, temporary } from "../../nodes.ts";
import type { Expression, Statement, Variable } from "../../tree.ts";
import { BOOL, I32, VOID } from "../../types.ts";
import { walk } from "../../walk.ts";
import { passVariables } from "../rewrites/captures.ts";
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

export function outlineGuarded(body: Statement[], keyword: "try" | "defer", span: Span, scope: Scope): Guarded {
  const { definition } = scope.owner;
  const steps: Statement[] = [];
  const ends = completes(body);
  const result =
    definition.result === VOID ? undefined : { ...temporary("result", definition.result, span), isAssigned: true };
  const exits = returnOutcomes(body, result);
  if (result && exits.has("return")) steps.push(define(result, { kind: "zero", type: result.type, span }));
  if (ends) body.push(leaving("end", span));
  const inputs = passVariables(body, keyword === "try" ? "in a `try`" : "after a `defer`", scope);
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
