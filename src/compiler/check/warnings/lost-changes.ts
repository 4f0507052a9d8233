import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Variable } from "../../tree.ts";
import { walkExpression } from "../../walk.ts";
import { captureAround } from "../names/lookup.ts";
import type { FunctionState, Local, Scope } from "../scope.ts";

/** Warns where a program seems to change a variable, but changes only another of the same name. */

/** Notes a statement that changes a lambda's copy of a variable, or a part of that copy. */
export function noteChange(place: Expression, statement: Span, scope: Scope): void {
  const name = captureAround(place, scope);
  if (name) scope.owner.lambda?.changes.push({ name, place: place.span, statement });
}

export function warnOfUnreadCopies({ lambda }: FunctionState, scope: Scope): void {
  for (const [name, changes] of groupedByName(lambda?.changes ?? [])) {
    const isPartOfChange = ({ start }: Span): boolean =>
      changes.some(({ statement }) => start >= statement.start && start < statement.end);
    if (lambda?.mentions.get(name)?.every(isPartOfChange)) scope.report(problems.copyChanged(changes[0].place, name));
  }
}

function groupedByName<T extends { name: string }>(items: T[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) if (!groups.get(item.name)?.push(item)) groups.set(item.name, [item]);
  return groups;
}

/** The variable that a `let` hides, if it could have been set instead, and whether the `let` plainly means to. */
export function hiddenBy(
  syntax: ast.StatementOf<"variable">,
  value: Expression | undefined,
  scope: Scope,
): Local["hides"] {
  if (syntax.keyword !== "let" || !value || !scope.parent) return undefined;
  const name = syntax.name.text;
  let isInLoop = scope.isLoopBody;
  let variable: Variable | undefined;
  for (let block: Scope | undefined = scope.parent; block && !variable; block = block.parent) {
    variable = block.locals.get(name)?.variable;
    isInLoop ||= !variable && block.isLoopBody;
  }
  const top = scope.module.values.get(name);
  variable ??= top?.kind === "global" ? top.global : undefined;
  if (!variable || variable.isConstant) return undefined;
  let usesIt = false;
  const expression = (node: Expression): void => {
    usesIt ||=
      (node.kind === "variable" && node.variable === variable) || (node.kind === "global" && node.global === variable);
  };
  walkExpression(value, { expression });
  return { variable, isUpdate: isInLoop && usesIt && value.type.key === variable.type.key };
}

/** Call this when a block ends. */
export function warnOfHidingLets(scope: Scope): void {
  for (const { variable, hides, isMentioned } of scope.locals.values())
    if (hides && (hides.isUpdate || !isMentioned))
      scope.report(problems.variableHidden(variable.span, variable.name, hides.variable.span));
}
