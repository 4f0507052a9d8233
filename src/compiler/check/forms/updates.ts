import { block, evaluate } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Statement } from "../../tree.ts";
import { assign } from "../definitions/variables.ts";
import { checkValue } from "../expressions/expressions.ts";
import { binary } from "../expressions/operators.ts";
import { checkTarget } from "../expressions/places.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { noteChange } from "../warnings/lost-changes.ts";
import { warnOfLostFraction } from "../warnings/suspicious.ts";
import { copyOf, isRepeatable, withSettledParts } from "./once.ts";

/** `(+= place v)` is `(set place (+ place v))`, with the place's pointers and indexes evaluated once. */
export function checkUpdate(syntax: ast.StatementOf<"update">, scope: Scope): Statement {
  const { span, operator } = syntax;
  const target = checkTarget(syntax.place, "set", scope);
  const operand = checkValue(syntax.value, scope);
  if (isInvalid(target)) return evaluate(invalid(span));
  noteChange(target, span, scope);
  const steps: Statement[] = [];
  const place = isRepeatable(target) ? target : withSettledParts(target, steps);
  const value = binary(operator, copyOf(place), operand, span, scope);
  if (place.kind === "variable") warnOfLostFraction(place.variable, value, scope);
  const statement = assign(place, value, span, scope);
  return steps.length > 0 ? block([...steps, statement], span) : statement;
}
