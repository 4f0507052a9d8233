import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Statement } from "./ast.ts";
import { closeBlock, innerBlock, markedBody } from "./blocks.ts";
import { LITERAL_WORDS } from "./keywords.ts";
import type { Parser } from "./parser.ts";
import { type Cursor, type Form, headOf, type List } from "./reader.ts";
import { isName } from "./words.ts";

const TRY_USAGE = "`(try statement …) (catch problem statement …)`, or `(try)` … `(catch problem)` … `(endtry)`";

/** try = "(try)" … "(catch" name? ")" … "(endtry)", where either clause may hold its body instead. */
export function parseTry(opener: List, cursor: Cursor, parser: Parser): Statement {
  const isMarked = opener.items.length === 1;
  const isCatchInside =
    opener.items.some((item) => headOf(item) === "catch") && !opener.items.some((item) => headOf(item) === "try");
  if (isCatchInside && !parser.soft.isTaken("catch"))
    return parser.refuse(problems.malformedForm(opener, "try", TRY_USAGE), opener);
  const body = isMarked ? markedBody(opener, "try", cursor, parser) : innerBlock(opener, 1, parser).body;
  const clause = cursor.peek();
  if (clause?.kind !== "list" || headOf(clause) !== "catch") {
    if (isMarked && headOf(clause) === "endtry") cursor.advance();
    return parser.refuse(problems.malformedForm(opener, "try", TRY_USAGE), opener);
  }
  cursor.advance();
  const word: Form | undefined = clause.items[1];
  const problem = word?.kind === "word" ? { text: word.text, span: word } : undefined;
  if (problem && (!isName(problem.text) || LITERAL_WORDS.has(problem.text)))
    parser.reporter.report(problems.badName(problem.span));
  const headLength = problem ? 2 : 1;
  if (clause.items.length > headLength || (!isMarked && !isEndAhead(cursor)))
    return { kind: "try", span: opener, body, problem, handler: innerBlock(clause, headLength, parser).body };
  const handler = markedBody(clause, "try", cursor, parser);
  closeBlock(opener, "try", handler, cursor, parser);
  return { kind: "try", span: opener, body, problem, handler };
}

/** After `(try …)`, a bare `(catch problem)` does nothing, unless an `(endtry)` follows that is no other's. */
function isEndAhead(cursor: Cursor): boolean {
  for (let ahead = 0; cursor.peek(ahead); ahead++) {
    const head = headOf(cursor.peek(ahead));
    if (head === "endtry") return !cursor.open.includes("try");
    if (head === "try" || head === "catch" || head === "endfun") break;
  }
  return false;
}

export function parseDefer(form: List, _: Cursor, parser: Parser): Statement {
  if (form.items.length === 1)
    return parser.refuse(problems.malformedForm(form, "defer", "`(defer statement …)`"), form);
  return { kind: "defer", span: form, body: innerBlock(form, 1, parser).body };
}
