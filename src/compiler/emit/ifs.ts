import { completes } from "../flow.ts";
import type { Branch, StatementOf } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitValue } from "./expressions.ts";
import { emitStatements } from "./statements.ts";

/** C compilers parse `else if` by recursion, so a longer chain is written with jumps. */
const LONGEST_ELSE_CHAIN = 64;

/** A test that needs statements of its own also ends the chain of `else if`. */
export function emitIf({ branches, otherwise }: StatementOf<"if">, body: Body): void {
  const [first, ...rest] = branches;
  const open = (heading: string, { condition, body: statements }: Branch): void =>
    body.block(heading, condition.span, () => emitStatements(statements, body), "");
  open(`if (${emitValue(first.condition, body).code}) {`, first);
  /** Once there is this label, each test stands alone, and a branch that has run jumps over the rest. */
  let end: string | undefined;
  for (const [index, branch] of rest.entries()) {
    body.unit.types.where = branch.condition.span;
    const { before, result } = body.capture(() => emitValue(branch.condition, body));
    if (!end && before.length === 0 && index < LONGEST_ELSE_CHAIN) {
      open(`} else if (${result.code}) {`, branch);
      continue;
    }
    if (end) body.write(completes(rest[index - 1].body) ? `goto ${end}; }` : "}");
    else {
      end = body.claim("end_if");
      body.write("} else {");
      body.indent++;
    }
    for (const statement of before) body.precede(statement, 0);
    open(`if (${result.code}) {`, branch);
  }
  if (otherwise.length > 0) body.block("} else {", undefined, () => emitStatements(otherwise, body));
  else body.write("}");
  if (!end) return;
  body.write(`${end}: ZPY_UNUSED;`);
  body.indent--;
  body.write("}");
}
