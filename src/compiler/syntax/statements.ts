import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Statement } from "./ast.ts";
import { conditionOf, FOR_USAGE, innerBlock, parseBlock, parseIf } from "./blocks.ts";
import { parseDefer, parseTry } from "./catching.ts";
import { parseDefinition, parseModuleForm } from "./definitions.ts";
import { parseEnum, parseMatch } from "./enums.ts";
import {
  LITERAL_WORDS,
  MODULE_KEYWORDS,
  SOFT_KEYWORDS,
  STATEMENT_KEYWORDS,
  TOP_LEVEL_KEYWORDS,
  UPDATES,
} from "./keywords.ts";
import { assignmentMistake, refuseBareWord, stepMistake, valueMistake } from "./mistakes.ts";
import type { Parser } from "./parser.ts";
import { type Cursor, type Form, headOf, type List } from "./reader.ts";
import { parseBindingWord } from "./words.ts";

const EACH_USAGE = "`(each x xs …)` or `(each i (range from to) …)`";
export const PARALLEL_USAGE = "`(parallel i (range count) …)` or `(parallel i (range from to) …)`";

const SOFT_FORMS: Readonly<Record<string, (form: List, cursor: Cursor, parser: Parser) => Statement>> = {
  each: parseEach,
  parallel: parseEach,
  match: parseMatch,
  try: parseTry,
  defer: parseDefer,
};

export function parseStatement(form: Form, cursor: Cursor, parser: Parser): Statement {
  if (form.kind !== "list") return refuseBareWord(form, cursor, parser);
  const head = headOf(form) ?? "";
  if (parser.depth === 0 && MODULE_KEYWORDS.has(head)) return parseModuleForm(form, head, parser);
  if (parser.depth === 0 && head === "enum") return parseEnum(form, cursor, parser);
  if (parser.depth > 0 || TOP_LEVEL_KEYWORDS.has(head)) return parseForm(form, head, cursor, parser);
  // A block takes its body and its end marker with it.
  if (STATEMENT_KEYWORDS.has(head) || SOFT_KEYWORDS.has(head)) parseForm(form, head, cursor, parser);
  if (parser.structureErrors > 0) return { kind: "invalid", span: form };
  const hint = "The top level holds only definitions. An executable starts at `(defun main int)`.";
  return parser.refuse(problems.misplacedForm(form, "A statement", "outside a function", hint), form);
}

function parseForm(form: List, head: string, cursor: Cursor, parser: Parser): Statement {
  const { items } = form;
  const [, first, second] = items;
  switch (head) {
    case "if":
      return parseIf(form, cursor, parser);
    case "for":
      return parseFor(form, cursor, parser);
    case "while": {
      const condition = conditionOf(form, parser);
      return { kind: "while", span: form, condition, body: parseBlock(form, 2, cursor, parser).body };
    }
    case "set":
      return parseAssignment(form, head, parser);
    case "return":
      if (second)
        return parser.refuse(
          valueMistake(items.slice(1)) ?? problems.malformedForm(form, head, "`(return value)` or `(return)`"),
          form,
        );
      return { kind: "return", span: form, value: first && parser.expression(first) };
    case "break":
    case "continue":
      if (first) return parser.refuse(problems.malformedForm(form, head, `\`(${head})\``), form);
      return { kind: head, span: form };
  }
  if (UPDATES.has(head)) return parseAssignment(form, head, parser);
  if (STATEMENT_KEYWORDS.has(head)) return parseDefinition(form, head, cursor, parser);
  if (parser.soft.startsForm(form, head, cursor)) return SOFT_FORMS[head](form, cursor, parser);
  const assignment = assignmentMistake(form);
  if (assignment) return parser.refuse(assignment, form);
  if (form.items.every((item) => item.kind === "list")) {
    return { kind: "scope", span: form, body: innerBlock(form, 0, parser).body };
  }
  return { kind: "evaluate", span: form, value: parser.expression(form) };
}

/** `set`, or `+=` and its kin. */
function parseAssignment(form: List, head: string, parser: Parser): Statement {
  const { items } = form;
  if (items.length !== 3) {
    const mistake = valueMistake(items.slice(2)) ?? problems.malformedForm(form, head, `\`(${head} place value)\``);
    return parser.refuse(mistake, form);
  }
  const parts = { span: form, place: parser.expression(items[1]), value: parser.expression(items[2]) };
  const operator = UPDATES.get(head);
  return operator ? { kind: "update", operator, ...parts } : { kind: "set", ...parts };
}

function parseFor(form: List, cursor: Cursor, parser: Parser): Statement {
  const counter = form.items[1]?.kind === "word" ? parseBindingWord(form.items[1], parser) : undefined;
  const headLength = counter?.type ? 5 : 4;
  const lacksType = !counter?.type && form.items.length > 4 && isStep(form.items[4]);
  if (!counter || form.items.length < headLength || lacksType) {
    // Its body is skipped, since the counter would be unknown there.
    if (form.items.length <= (lacksType ? 5 : headLength)) parseBlock(form, form.items.length, cursor, parser);
    return parser.refuse(problems.malformedForm(form, "for", FOR_USAGE), form);
  }
  const [start, second, step] = form.items
    .slice(2, headLength)
    .map((item, index) => (index === 2 && stepMistake(item, parser)) || parser.expression(item));
  const { body } = parseBlock(form, headLength, cursor, parser);
  const { name, type } = counter;
  if (type) return { kind: "for", span: form, counter: { name, type }, start, condition: second, step, body };
  return { kind: "inclusiveFor", span: form, counter: name, first: start, last: second, body };
}

function parseEach(form: List, cursor: Cursor, parser: Parser): Statement {
  const [, word, source] = form.items;
  const isParallel = headOf(form) === "parallel";
  const isInfix = source?.kind === "word" && ["in", "of"].includes(source.text) && form.items[3]?.kind === "word";
  if (word?.kind !== "word" || !source || isInfix) {
    // Its body is skipped, since the variable would be unknown there.
    if (form.items.length <= (isInfix ? 4 : 3)) parseBlock(form, form.items.length, cursor, parser);
    const [keyword, usage] = isParallel ? ["parallel", PARALLEL_USAGE] : ["each", EACH_USAGE];
    return parser.refuse(problems.malformedForm(form, keyword, usage), form);
  }
  const item = parseBindingWord(word, parser);
  if (LITERAL_WORDS.has(item.name.text)) parser.reporter.report(problems.reservedName(item.name.span));
  parser.soft.noteLocal(item);
  return {
    kind: "each",
    span: form,
    isParallel,
    item,
    source: parser.expression(source),
    body: parseBlock(form, 3, cursor, parser).body,
  };
}

function isStep(form: Form): boolean {
  return form.kind !== "list" || ["+", "-", "*", "/"].includes(headOf(form) ?? "");
}
