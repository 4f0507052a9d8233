import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { joinSpans, lineOf, textOf } from "../../diagnostics/source.ts";
import { suggest } from "../../diagnostics/suggest.ts";
import type { Expression, Statement } from "./ast.ts";
import {
  BLOCK_MARKERS,
  FOREIGN_OPERATORS,
  MODULE_KEYWORDS,
  OPERATORS,
  SOFT_KEYWORDS,
  STATEMENT_KEYWORDS,
  TOP_LEVEL_KEYWORDS,
  UPDATES,
} from "./keywords.ts";
import type { Parser } from "./parser.ts";
import { type Cursor, type Form, headOf, type List } from "./reader.ts";
import { holdsStatement } from "./soft-keywords.ts";

/** Recognises what people write by habit from other languages, before it turns into a puzzling error or several. */

const FOREIGN_KEYWORDS: ReadonlyMap<string, string> = new Map([
  ...["defn", "define", "fn", "fun", "func", "function"].map((word) => [word, "defun"] as const),
  ...["class", "defstruct"].map((word) => [word, "struct"] as const),
  ...["union", "data"].map((word) => [word, "enum"] as const),
  ...["var", "defvar"].map((word) => [word, "let"] as const),
  ...["require", "use"].map((word) => [word, "import"] as const),
]);

const FOREIGN_BLOCKS: ReadonlyMap<string, string> = new Map([
  ...["when", "unless", "cond"].map((word) => [word, "if"] as const),
  ...["switch", "case"].map((word) => [word, "match"] as const),
  ...["elseif", "elsif"].map((word) => [word, "elif"] as const),
  ...["loop", "until"].map((word) => [word, "while"] as const),
  ...["dotimes", "dolist", "foreach"].map((word) => [word, "each"] as const),
  ["except", "catch"],
  ["finally", "defer"],
  ...["do", "progn", "begin"].map((word) => [word, "((…) (…))"] as const),
  ...["fn", "function", "func"].map((word) => [word, "lambda"] as const),
]);

/** From the loosest to the tightest. */
const PRECEDENCE = ["or", "and", "|", "^", "&", "= !=", "< > <= >=", "<< >>", "+ -", "* / /. %", "**"].map((level) =>
  level.split(" "),
);
const LONGEST_REWRITE = 41;

function operatorOf(form: Form | undefined): string | undefined {
  if (form?.kind !== "word") return undefined;
  const operator = FOREIGN_OPERATORS.get(form.text) ?? form.text;
  return OPERATORS.has(operator) ? operator : undefined;
}

function prefixText(items: Form[]): string {
  for (const level of PRECEDENCE) {
    const at = items.findLastIndex((item, index) => index % 2 === 1 && level.includes(operatorOf(item) ?? ""));
    if (at !== -1)
      return `(${operatorOf(items[at])} ${prefixText(items.slice(0, at))} ${prefixText(items.slice(at + 1))})`;
  }
  return items.map(textOf).join(" ");
}

/** `a + b * c`, as the items of `whole`. */
export function infixMistake(
  items: Form[],
  whole = items[1] && joinSpans(items[0], items[items.length - 1]),
): Diagnostic | undefined {
  const operator = operatorOf(items[1]);
  if (!operator) return undefined;
  if (operator === "?") return problems.infixOperator(whole, "(? condition a b)");
  const alternates =
    items.length % 2 === 1 &&
    items.length <= LONGEST_REWRITE &&
    items.every((item, index) => index % 2 === 0 || operatorOf(item));
  return problems.infixOperator(whole, alternates ? prefixText(items) : `(${operator} a b)`);
}

/** Why several items stand where one value is needed. */
export function valueMistake(items: Form[]): Diagnostic | undefined {
  const [first, second] = items;
  if (!second) return undefined;
  if (first.kind === "word" && first.text === "=") {
    return problems.misplacedForm(
      first,
      "`=`",
      "here",
      "The value follows the name directly: `(let x 1)`, `(set x 2)`.",
    );
  }
  return callMistake(first, second) ?? infixMistake(items);
}

/** `f(x)` */
function callMistake(name: Form, next: Form | undefined): Diagnostic | undefined {
  if (name.kind !== "word" || next?.kind !== "list" || next.start !== name.end || !/^[A-Za-z_]/.test(name.text))
    return undefined;
  const parts = [name, ...next.items].map((part) => textOf(part).replace(/,$/, "")).filter(Boolean);
  return problems.nameOutsideCall(joinSpans(name, next), `(${parts.join(" ")})`);
}

/** A call that holds statements was meant as a block, as in `(when c (return 1))`. */
export function blockMistake(list: List, head: string): Diagnostic | undefined {
  const isStatement = (keyword = ""): boolean => keyword !== "defun" && STATEMENT_KEYWORDS.has(keyword);
  const isBlock =
    FOREIGN_BLOCKS.has(head) || SOFT_KEYWORDS.has(head)
      ? holdsStatement
      : (item: Form): boolean => isStatement(headOf(item));
  if (!list.items.some(isBlock)) return undefined;
  if (SOFT_KEYWORDS.has(head))
    return problems.misplacedForm(
      list,
      `\`${head}\``,
      "where a value is needed",
      "It is a statement: `set` or `return` the value inside it.",
    );
  const meant =
    FOREIGN_BLOCKS.get(head) ?? suggest(head, ["if", "elif", "else", "for", "each", "while", "lambda", "defun"]);
  if (meant === head.toLowerCase()) return problems.capitalKeyword(list.items[0]);
  return meant ? problems.unknownKeyword(list.items[0], meant) : undefined;
}

/** Reports `i++` as the step of a `for`, and gives what stands in for it. */
export function stepMistake(step: Form, parser: Parser): Expression | undefined {
  const sign = step.kind === "word" ? /^\w+(\+\+|--)$/.exec(step.text)?.[1] : undefined;
  if (!sign) return undefined;
  parser.reporter.report(
    problems.unknownOperator({ file: step.file, start: step.end - 2, end: step.end }, sign === "++" ? "1" : "-1"),
  );
  return { kind: "invalid", span: step };
}

/** `(x = 1)` and `(x += 1)` */
export function assignmentMistake(form: List): Diagnostic | undefined {
  const [place, sign] = form.items;
  if (sign?.kind !== "word" || form.items.length < 3 || (sign.text !== "=" && !UPDATES.has(sign.text)))
    return undefined;
  const value = form.items.length > LONGEST_REWRITE ? "…" : prefixText(form.items.slice(2));
  return problems.infixOperator(form, `(${sign.text === "=" ? "set" : sign.text} ${textOf(place)} ${value})`);
}

/** Reports a statement that is not in parentheses, and skips what is most likely part of the same mistake. */
export function refuseBareWord(word: Form, cursor: Cursor, parser: Parser): Statement {
  const text = textOf(word);
  const isComment = /^(?:#|\/?\*|--)/.test(text);
  const isBinding = /^[\w[\]]+:/.test(text);
  let hint = "A statement is written in parentheses, and a comment starts with `//`.";
  if (text === "#include") hint = 'Write `(include "header.h")`. The C standard library needs none.';
  else if (isComment) hint = "A comment starts with `//`, and runs to the end of its line.";
  else if (isBinding) hint = `A field or a variable is written \`(def ${text})\`.`;
  else if (parser.depth > 0 && cursor.open.length === 0 && !cursor.peek())
    hint = `To return it, write \`(return ${text})\`.`;
  const mistake = callMistake(word, cursor.peek()) ?? problems.misplacedForm(word, `\`${text}\``, "alone", hint);
  if (isBinding || parser.depth === 0) parser.reportStructure(mistake);
  else parser.reporter.report(mistake);

  let previous = word;
  for (let form = cursor.peek(); form; form = cursor.peek()) {
    if (form.kind === "list" && form.start !== previous.end && !(isComment && lineOf(form) === lineOf(previous))) break;
    previous = form;
    cursor.advance();
  }
  return { kind: "invalid", span: word };
}

/** Reports a keyword that is plainly meant to be another, and puts that one in its place so that parsing can go on. */
export function mendKeyword(form: Form, parser: Parser): void {
  const head = form.kind === "list" ? form.items[0] : undefined;
  if (form.kind !== "list" || head?.kind !== "word") return;
  const { text } = head;
  const second = form.items[1];
  if (text === "else" && second?.kind === "word" && second.text === "if") {
    parser.reporter.report(problems.unknownKeyword(joinSpans(head, second), "elif"));
    form.items.splice(0, 2, { ...head, text: "elif" });
  } else if (isCapitalKeyword(text, parser)) {
    if (!parser.usesCapitals) parser.reporter.report(problems.capitalKeyword(head));
    parser.usesCapitals = true;
    // Other names may be in capitals too, and each would be an error of its own.
    parser.structureErrors++;
    head.text = text.toLowerCase();
  } else if (parser.depth === 0 && second && !STATEMENT_KEYWORDS.has(text) && !TOP_LEVEL_KEYWORDS.has(text)) {
    const meant = FOREIGN_KEYWORDS.get(text) ?? suggest(text, TOP_LEVEL_KEYWORDS);
    if (!meant) return;
    parser.reportStructure(problems.unknownKeyword(head, meant));
    head.text = meant;
  }
}

/** In a function, `(SET …)` may be a call to a function of that name, so there the checker decides. */
function isCapitalKeyword(word: string, parser: Parser): boolean {
  if (word[0] < "A" || word[0] > "Z") return false;
  const lower = word.toLowerCase();
  if (parser.depth > 0 && !parser.usesCapitals) return BLOCK_MARKERS.has(lower) && lower.startsWith("end");
  return STATEMENT_KEYWORDS.has(lower) || (parser.depth === 0 && MODULE_KEYWORDS.has(lower));
}

/** Among statements, a call that was probably meant as the missing `keyword`, such as `(whlie c)` or `(end)`. */
export function misspeltKeyword(statements: Statement[], keyword: string): Diagnostic | undefined {
  for (const statement of statements) {
    if (statement.kind !== "evaluate" || statement.value.kind !== "call") continue;
    const { callee, arguments: operands } = statement.value;
    if (callee.kind !== "name") continue;
    const isEnd = keyword.startsWith("end") && operands.length === 0 && /^(?:end\w*|fi|done)$/.test(callee.name);
    if (isEnd || suggest(callee.name, [keyword])) return problems.unknownKeyword(callee.span, keyword);
  }
  return undefined;
}

/** `(defun f int (a:int b:int) …)`: reports the inner parentheses, and drops them. */
export function mendParameterList(form: List, at: number, parser: Parser): void {
  const list: Form | undefined = form.items[at];
  if (list?.kind !== "list" || !/^\w+(?:\[\w*\])?:/.test(headOf(list) ?? "")) return;
  const hint = "The parameters follow the name directly: `(defun add int a:int b:int)`.";
  parser.reporter.report(problems.misplacedForm(list, "Parameters", "in parentheses of their own", hint));
  form.items = form.items.slice(0, at).concat(list.items, form.items.slice(at + 1));
}
