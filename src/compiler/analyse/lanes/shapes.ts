import { completes, mayReturn } from "../../flow.ts";
import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { someExpression, walk } from "../../walk.ts";
import { ownEffects } from "../effects.ts";

/** The shapes of code for which lanes need fewer masks. */

/** The functions of C that are an instruction or a few. */
export const BRIEF_C_FUNCTIONS = /^(l*abs|(sqrt|fabs|copysign|floor|ceil|trunc|rint|nearbyint|fmin|fmax)f?)$/;

const DEEPEST_BRANCH = 8;

/** Whether it is cheap and safe to evaluate where the program would not. */
export function isHarmless(value: Expression): boolean {
  return !someExpression(value, (node) => {
    const isSlow = node.kind === "call" || (node.kind === "callC" && !BRIEF_C_FUNCTIONS.test(node.callee.name));
    return isSlow || (node.kind !== "global" && ownEffects(node) !== 0);
  });
}

/** Whether flattened statements only compute variables of their own, and so may run where the program would not. */
export function isPure(statements: Statement[]): boolean {
  let pure = true;
  const own = new Set<Variable>();
  const statement = (node: Statement): void => {
    if (node.kind === "define") own.add(node.variable);
    else if (node.kind === "assign") pure &&= node.place.kind === "variable" && own.has(node.place.variable);
    else pure &&= node.kind === "if" || node.kind === "evaluate";
  };
  walk(statements, { expression: (node) => (pure &&= ownEffects(node) === 0), statement });
  return pure;
}

/** What runs if the first condition holds, and if it does not, each with all that follows. */
export function sidesOf(statement: StatementOf<"if">, rest: Statement[]): Statement[][] {
  const [first, ...others] = statement.branches;
  const sides = [first.body, others.length > 0 ? [{ ...statement, branches: others }] : statement.otherwise];
  return sides.map((side) => (completes(side) ? [...side, ...rest] : side));
}

/** Whether a function's `return`s can all stand at the ends of branches, with nothing written twice. */
export function endsInBranches(statements: Statement[], depth = 0): boolean {
  const at = statements.findIndex(mayReturn);
  const [first, ...rest] = statements.slice(at);
  if (at === -1 || first.kind === "return") return true;
  if (first.kind === "block") return endsInBranches([...first.body, ...rest], depth);
  if (first.kind !== "if" || depth === DEEPEST_BRANCH) return false;
  const sides = sidesOf(first, rest);
  const repeatsRest = rest.length > 0 && sides.every((side) => side.includes(rest[0]));
  return !repeatsRest && sides.every((side) => endsInBranches(side, depth + 1));
}
