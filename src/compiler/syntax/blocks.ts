import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Span } from "../../diagnostics/source.ts";
import type { Branch, Expression, Statement } from "./ast.ts";
import { BLOCK_MARKERS, SOFT_MARKERS } from "./keywords.ts";
import { infixMistake, mendKeyword, misspeltKeyword } from "./mistakes.ts";
import type { Parser } from "./parser.ts";
import { Cursor, dropItems, type Form, headOf, type List } from "./reader.ts";
import { parseStatement } from "./statements.ts";

/** Both block styles: a body inside the opening form, or a body that runs to an end marker. */

function endMarkerOf(keyword: string): string {
  return keyword === "defun" ? "endfun" : `end${keyword}`;
}

/** The keyword of the block that a word ends or continues, if it is a marker here. */
function ownerOf(marker: string, cursor: Cursor, parser: Parser): string | undefined {
  const owner = SOFT_MARKERS.get(marker);
  if (!owner) return BLOCK_MARKERS.get(marker);
  return cursor.open.includes(owner) || !parser.soft.isTaken(marker) ? owner : undefined;
}

export const FOR_USAGE = "`(for i:int start condition step)` or `(for i first last)`";

export interface Block {
  body: Statement[];
  end: Span;
}

/** The body of the block that `opener` opens, whose first `headLength` items are not body. */
export function parseBlock(opener: List, headLength: number, cursor: Cursor, parser: Parser): Block {
  if (opener.items.length > headLength) return innerBlock(opener, headLength, parser);
  const keyword = headOf(opener) ?? "";
  const body = markedBody(opener, keyword, cursor, parser);
  return { body, end: closeBlock(opener, keyword, body, cursor, parser) };
}

export function innerBlock(opener: List, headLength: number, parser: Parser): Block {
  parser.enter(opener);
  const body = parseStatements(new Cursor(opener.items, headLength, parser.options.outline), parser);
  parser.leave();
  return { body, end: { file: opener.file, start: opener.end - 1, end: opener.end } };
}

export function markedBody(opener: List, keyword: string, cursor: Cursor, parser: Parser): Statement[] {
  parser.enter(opener);
  cursor.open.push(keyword);
  const body = parseStatements(cursor, parser);
  cursor.open.pop();
  parser.leave();
  return body;
}

/** As `parseBlock`, for a block of something other than statements. `parseItem` may take more siblings from its cursor. */
export function parseItems(
  opener: List,
  headLength: number,
  outer: Cursor,
  parser: Parser,
  parseItem: (form: Form, cursor: Cursor) => void,
): void {
  const keyword = headOf(opener) ?? "";
  const isMarked = opener.items.length <= headLength;
  const cursor = isMarked ? outer : new Cursor(opener.items, headLength, parser.options.outline);
  parser.enter(opener);
  cursor.open.push(keyword);
  for (let form = cursor.peek(); form; form = cursor.peek()) {
    const head = headOf(form) ?? "";
    if (isMarked && head.startsWith("end") && ownerOf(head, cursor, parser)) break;
    cursor.advance();
    parseItem(form, cursor);
  }
  cursor.open.pop();
  parser.leave();
  if (isMarked) closeBlock(opener, keyword, [], cursor, parser);
}

/** Parses up to a marker of an open block, or to the last sibling. */
export function parseStatements(cursor: Cursor, parser: Parser): Statement[] {
  const statements: Statement[] = [];
  for (let form = cursor.peek(); form; form = cursor.peek()) {
    mendKeyword(form, parser);
    const marker = headOf(form) ?? "";
    const owner = ownerOf(marker, cursor, parser);
    if (owner && (cursor.open.includes(owner) || isWrongEnd(marker, cursor))) break;
    cursor.advance();
    if (owner) refuseStrayMarker(form, marker, owner, statements, parser);
    else {
      const statement = parseStatement(form, cursor, parser);
      dropItems(form);
      if (parser.depth === 0) parser.soft.forgetLocals();
      const isHoisted = parser.depth > 0 && (statement.kind === "struct" || statement.kind === "symbol");
      (isHoisted ? parser.hoisted : statements).push(statement);
    }
  }
  return statements;
}

function refuseStrayMarker(form: Form, marker: string, owner: string, before: Statement[], parser: Parser): void {
  // An earlier error may have hidden the block's start.
  if (parser.structureErrors > 0) return;
  parser.reportStructure(misspeltKeyword(before, owner) ?? problems.strayBlockEnd(form, marker, owner));
}

/** An end marker that fits no open block was meant for the innermost one, unless that one's own comes next. */
function isWrongEnd(marker: string, cursor: Cursor): boolean {
  const innermost = cursor.open.at(-1);
  if (!innermost || !marker.startsWith("end")) return false;
  for (let ahead = 1; cursor.peek(ahead); ahead++) {
    const head = headOf(cursor.peek(ahead)) ?? "";
    if (head === endMarkerOf(innermost)) return false;
    if (head === innermost || head === "endfun") break;
  }
  return true;
}

export function closeBlock(opener: List, keyword: string, body: Statement[], cursor: Cursor, parser: Parser): Span {
  const closer = endMarkerOf(keyword);
  const found = cursor.peek();
  const marker = headOf(found) ?? "";
  if (found?.kind === "list" && marker === closer) {
    if (found.items.length > 1) parser.reporter.report(problems.malformedForm(found, closer, `\`(${closer})\``));
    cursor.advance();
    return found;
  }
  const owner = ownerOf(marker, cursor, parser) ?? "";
  const isMismatched = found && !cursor.open.includes(owner);
  if (isMismatched) cursor.advance();
  if (opener.isLeftOpen && parser.imbalance && !isMismatched) parser.reportStructure(parser.imbalance);
  else if (isMismatched) {
    const misspelt = misspeltKeyword(body, owner);
    parser.reportStructure(misspelt ?? problems.mismatchedBlock(found, opener, keyword, closer));
  } else {
    const reached = found ?? body.find((statement) => statement.kind === "function")?.span;
    const mayLackPart = keyword === "for" && opener.items.at(-1)?.kind === "list";
    const hint = mayLackPart
      ? `If its body is inside it, then its head lacks a part. It is written ${FOR_USAGE}.`
      : undefined;
    parser.reportStructure(
      misspeltKeyword(body, closer) ?? problems.unclosedBlock(opener, keyword, closer, reached, hint),
    );
  }
  return found ?? opener;
}

/** if = "(if" c ")" … ("(elif" c ")" …)* ("(else)" …)? "(endif)", where any clause may hold its body instead. */
export function parseIf(opener: List, cursor: Cursor, parser: Parser): Statement {
  const branches: Branch[] = [];
  let otherwise: Statement[] | undefined;
  let needsEnd = false;
  let body: Statement[] = [];
  for (let clause: List | undefined = opener; clause; clause = nextClause(cursor, needsEnd, parser)) {
    if (otherwise)
      parser.reportStructure(problems.misplacedForm(clause, `\`${headOf(clause)}\``, "after the `else` of its `if`"));
    const condition = headOf(clause) === "else" ? undefined : conditionOf(clause, parser);
    needsEnd = !holdsBody(clause);
    body = needsEnd ? markedBody(clause, "if", cursor, parser) : innerBlock(clause, condition ? 2 : 1, parser).body;
    if (condition) branches.push({ condition, body });
    else otherwise = body;
    if (otherwise && !needsEnd) break;
  }
  if (needsEnd) closeBlock(opener, "if", body, cursor, parser);
  return { kind: "if", span: opener, branches, otherwise };
}

function holdsBody(clause: List): boolean {
  return clause.items.length > (headOf(clause) === "else" ? 1 : 2);
}

function nextClause(cursor: Cursor, afterMarkedBody: boolean, parser: Parser): List | undefined {
  const form = cursor.peek();
  if (form && parser.depth > 0) mendKeyword(form, parser);
  const head = headOf(form);
  if (form?.kind !== "list" || (head !== "elif" && head !== "else")) return undefined;
  // After `(if c body)`, a bare `(else)` continues the enclosing marked `if`, where there is one.
  if (!afterMarkedBody && !holdsBody(form) && cursor.open.at(-1) === "if") return undefined;
  cursor.advance();
  return form;
}

export function conditionOf(clause: List, parser: Parser): Expression {
  const { items } = clause;
  const keyword = headOf(clause) ?? "";
  if (items.length < 2) {
    parser.reporter.report(problems.malformedForm(clause, keyword, `\`(${keyword} condition)\``));
    return { kind: "invalid", span: clause };
  }
  // An infix condition is dropped whole, so that its parts are not taken for the body.
  let end = 2;
  while (items[end + 1] && items[end].kind === "word") end += 2;
  const infix = end > 2 ? infixMistake(items.slice(1, end)) : undefined;
  if (!infix) return parser.expression(items[1]);
  parser.reporter.report(infix);
  items.splice(2, end - 2);
  return { kind: "invalid", span: clause };
}
