import { problems } from "../../../diagnostics/catalogue/index.ts";
import { addressOf, read, temporary, variableOf } from "../../nodes.ts";
import type { Expression, Statement, Variable } from "../../tree.ts";
import { isSpellable, pointerTo } from "../../types.ts";
import { changedPlace, isIntrinsic, walk, walkExpression } from "../../walk.ts";
import type { Scope } from "../scope.ts";

/** For statements that move into a function of their own. What they change or cannot copy, they reach by a pointer. */

/** Makes the statements use parameters for what is defined outside them and not `given`. Gives each parameter and its argument. */
export function passVariables(
  body: Statement[],
  where: string,
  scope: Scope,
  given: Variable[] = [],
): Map<Variable, Expression> {
  const own = new Set(given);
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
        const hint = `Its value comes from C. To use it ${where}, write its type where it is defined.`;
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
