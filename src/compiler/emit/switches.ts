import { completes, jumpsIn } from "../flow.ts";
import type { Expression, ExpressionOf, Statement, StatementOf } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitValue } from "./expressions.ts";
import { emitStatements } from "./statements.ts";

function testsIn(condition: Expression): ExpressionOf<"comparison">[] {
  if (condition.kind === "logical") return [...testsIn(condition.left), ...testsIn(condition.right)];
  return condition.kind === "comparison" ? [condition] : [];
}

export function emitSwitch(statement: StatementOf<"if">, body: Body): void {
  const { branches, otherwise, span } = statement;
  // In Zippy a `break` leaves the loop. One in a `switch` around this has its label already.
  const breaks = jumpsIn([statement], "break").filter((jump) => !body.breakLabels.has(jump));
  const label = breaks.length > 0 ? body.claim("leave_loop") : "";
  for (const jump of breaks) body.breakLabels.set(jump, label);
  const emitArm = (labels: string[], statements: Statement[], where = span): void => {
    const ending = completes(statements) ? "} break;" : "}";
    body.block(`${labels.join(" ")} {`, where, () => emitStatements(statements, body), ending);
  };
  body.write(`switch (${emitValue(testsIn(branches[0].condition)[0].left, body).code}) {`, span);
  for (const { condition, body: statements } of branches)
    emitArm(
      testsIn(condition).map(({ right }) => `case ${emitValue(right, body).code}:`),
      statements,
      condition.span,
    );
  if (otherwise.length > 0) emitArm(["default:"], otherwise, otherwise[0].span);
  body.write("}");
  if (label) body.write(`if (false) { ${label}: break; }`);
  for (const jump of breaks) body.breakLabels.delete(jump);
}
