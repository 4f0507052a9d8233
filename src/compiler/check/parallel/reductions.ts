import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { jumpsIn } from "../../flow.ts";
import { variableOf } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, ExpressionOf, Reduction, ReductionOperator, Statement, Variable } from "../../tree.ts";
import { isScalar } from "../../types.ts";
import { changedPlace, storageRoot, walk } from "../../walk.ts";
import { isLanguageWord } from "../expressions/calls.ts";
import type { Scope } from "../scope.ts";

/** What the body of a `parallel` may do to the variables around it. What it does to memory is for `analyse/parallel`. */

const REDUCING_UPDATES: readonly string[] = ["+", "*", "&", "|", "^"];
const REDUCTIONS = "`+=`, `*=`, `&=`, `|=`, `^=`, `(set m (min m v))` or the same with `max`";

/** Notes where a statement that has the shape of a reduction names its variable. */
export function noteReduction(syntax: ast.Statement, scope: Scope): void {
  if ((syntax.kind !== "update" && syntax.kind !== "set") || syntax.place.kind !== "name") return;
  const { place, value } = syntax;
  const note = (operator: string, ...names: ast.Expression[]): void => {
    for (const { span } of names) scope.owner.reducingMentions?.set(span.start, operator as ReductionOperator);
  };
  if (syntax.kind === "update") {
    if (REDUCING_UPDATES.includes(syntax.operator)) note(syntax.operator, place);
  } else if (value.kind === "call" && value.callee.kind === "name" && /^(min|max)$/.test(value.callee.name)) {
    const itself = value.arguments.find((operand) => operand.kind === "name" && operand.name === place.name);
    if (itself && isLanguageWord(value.callee.name, value.span, scope)) note(value.callee.name, place, itself);
  }
}

export interface FoundReduction extends Reduction {
  readonly variable: Variable;
  /** One of the places that name it. */
  readonly span: Span;
}

/** Reports all other changes, and has each reduction gather in a variable of the iteration's own. */
export function takeReductions(body: Statement[], scope: Scope): FoundReduction[] {
  const refuse = (span: Span, action: string, hint: string): void =>
    scope.report(problems.parallelRace(span, action, hint));
  const own = new Set<Variable>();
  const mentions: ExpressionOf<"variable">[] = [];
  const changes: { place: Expression; node: Statement | Expression }[] = [];
  const visit = (node: Statement | Expression): void => {
    const place = changedPlace(node);
    if (place) changes.push({ place, node });
    else if (node.kind === "define") own.add(node.variable);
    else if (node.kind === "variable") mentions.push(node);
    else if (node.kind === "return")
      refuse(node.span, "`return`", "Gather the answer with `min` or `|=`, and return it after the loop.");
  };
  walk(body, { expression: visit, statement: visit });
  for (const { span } of jumpsIn(body, "break")) refuse(span, "`break`", "`(continue)` ends one iteration.");

  const operatorAt = (span: Span): ReductionOperator | undefined => scope.owner.reducingMentions?.get(span.start);
  const found = new Map<Variable, FoundReduction>();
  const refused = new Set<Variable>();
  for (const { place, node } of changes) {
    const variable = storageRoot(place).kind === "variable" ? variableOf(place) : undefined;
    if (!variable || own.has(variable) || (node.kind === "assign" && isElement(place))) continue;
    const operator = place.kind === "variable" && isScalar(place.type) ? operatorAt(place.span) : undefined;
    const hint = operator && node.kind === "assign" ? orderHint(operator, node.value) : undefined;
    if (hint) refuse(node.span, `reduce \`${variable.name}\` in a way that depends on the order`, hint);
    const subtotal = { name: variable.name, type: variable.type, span: variable.span, isAssigned: true };
    if (operator && !found.has(variable)) found.set(variable, { operator, subtotal, variable, span: place.span });
    if (operator) continue;
    refused.add(variable);
    const name = textOf(place.span);
    if (node.kind === "intrinsic" && node.name !== "storeFixed")
      refuse(
        node.span,
        `\`${node.name}\` on \`${name}\``,
        "Make the array at its full length first, and set its elements.",
      );
    else
      refuse(
        node.span,
        `assign to \`${name}\``,
        `Define it inside the loop. A number from outside may change only by ${REDUCTIONS}.`,
      );
  }
  for (const mention of mentions) {
    const { variable, span } = mention;
    const reduction = found.get(variable);
    if (!reduction || refused.has(variable)) continue;
    mention.variable = reduction.subtotal;
    const operator = operatorAt(span);
    if (operator === reduction.operator) continue;
    refused.add(variable);
    if (operator)
      refuse(
        span,
        `reduce \`${variable.name}\` by both \`${reduction.operator}\` and \`${operator}\``,
        "Give each a variable of its own.",
      );
    else refuse(span, `read \`${variable.name}\`, which it also reduces`, "It has its value once the loop has ended.");
  }
  return [...found.values()];
}

/** Where each step is cut down to the variable's type, subtotals do not give what the steps in order would. */
function orderHint(operator: ReductionOperator, step: Expression): string | undefined {
  if (step.kind !== "convert" || step.type.kind === "float" || operator === "min" || operator === "max")
    return undefined;
  if (step.value.type.kind === "float")
    return "Each step would lose its fraction. Make the variable a float, or `cast` the value to an integer.";
  const dropsCount = step.type.kind === "bool" && (operator === "+" || operator === "^");
  return dropsCount ? "Each step would be cut down to a `bool`. Use `|=`, or `^=` with a `bool`." : undefined;
}

function isElement(place: Expression): boolean {
  return place.kind === "index" || (place.kind === "field" && isElement(place.object));
}
