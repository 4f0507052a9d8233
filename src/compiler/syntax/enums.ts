import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Arm, Name, Pattern, Statement, Variant } from "./ast.ts";
import { innerBlock, parseItems } from "./blocks.ts";
import { parseDefinition } from "./definitions.ts";
import { LITERAL_WORDS } from "./keywords.ts";
import type { Parser } from "./parser.ts";
import { type Cursor, type Form, headOf, type List } from "./reader.ts";
import { isName, parseBindingWord, parseHeadingWord } from "./words.ts";

/** `enum`, and the `match` that takes one apart. */

const ENUM_USAGE = "`(enum Name variant (variant field:type …) …)`";
const MATCH_USAGE = "`(match value (pattern statement …) … (else statement …))`";
const PATTERN_USAGE =
  "`(pattern statement …)`, where a pattern is a constant, `variant`, `(variant name …)` or `(or pattern …)`";

export function parseEnum(form: List, cursor: Cursor, parser: Parser): Statement {
  const word: Form | undefined = form.items[1];
  const variants: Variant[] = [];
  const members: Statement[] = [];
  const { errors } = parser.reporter;
  parser.isAmongMembers = true;
  parseItems(form, 2, cursor, parser, (item, siblings) => {
    if (item.kind === "list" && headOf(item) === "defun")
      members.push(parseDefinition(item, "defun", siblings, parser));
    else variants.push(...parseVariant(item, parser));
  });
  parser.isAmongMembers = false;
  if (word?.kind !== "word") return parser.refuse(problems.malformedForm(form, "enum", ENUM_USAGE), form);
  if (variants.length === 0 && parser.reporter.errors === errors)
    parser.reporter.report(problems.malformedForm(form, "enum", ENUM_USAGE));
  const { name, typeParameters } = parseHeadingWord(word, parser);
  if (LITERAL_WORDS.has(name.text)) parser.reporter.report(problems.reservedName(name.span));
  return { kind: "struct", span: form, documentation: form.documentation, name, typeParameters, members, variants };
}

function parseVariant(form: Form, parser: Parser): Variant[] {
  const [word, ...rest] = form.kind === "list" ? form.items : [form];
  if (word?.kind !== "word" || !isName(word.text) || !rest.every((item) => item.kind === "word")) {
    parser.reportStructure(problems.malformedForm(form, "enum", ENUM_USAGE));
    return [];
  }
  // In a `match`, these would mean something else.
  if (LITERAL_WORDS.has(word.text) || word.text === "else") parser.reporter.report(problems.reservedName(word));
  const fields = rest.map((item) => {
    const { name, type } = parseBindingWord(item, parser);
    if (!type) parser.reporter.report(problems.missingType(item));
    return { name, type: type ?? ({ kind: "invalid", span: item } as const) };
  });
  const documentation = form.kind === "list" ? form.documentation : undefined;
  return [{ name: { text: word.text, span: word }, fields, documentation }];
}

export function parseMatch(form: List, cursor: Cursor, parser: Parser): Statement {
  const subject = form.items[1] && parser.expression(form.items[1]);
  const arms: Arm[] = [];
  let isWellFormed = true;
  parseItems(form, 2, cursor, parser, (item) => {
    const arm = parseArm(item, parser);
    if (arm) arms.push(arm);
    else isWellFormed = false;
  });
  if (!subject) return parser.refuse(problems.malformedForm(form, "match", MATCH_USAGE), form);
  return isWellFormed ? { kind: "match", span: form, subject, arms } : { kind: "invalid", span: form };
}

function parseArm(form: Form, parser: Parser): Arm | undefined {
  const [first, ...body] = form.kind === "list" ? form.items : [];
  const isElse = headOf(form) === "else";
  // `(circle r (return r))` and `(case 1 …)` have words where statements belong.
  const patterns =
    first && !isElse && body.every(({ kind }) => kind === "list") ? parsePatterns(first, parser) : undefined;
  if (form.kind === "list" && (isElse || patterns))
    return { span: first, patterns, body: innerBlock(form, 1, parser).body };
  parser.reporter.report(problems.malformedArm(form, PATTERN_USAGE));
  return undefined;
}

function parsePatterns(form: Form, parser: Parser): Pattern[] | undefined {
  if (form.kind !== "list") return [{ span: form, value: parser.expression(form) }];
  const [head, ...rest] = form.items;
  if (headOf(form) === "or") {
    const alternatives = rest.map((item) => parsePatterns(item, parser));
    return rest.length > 0 && alternatives.every((patterns) => patterns !== undefined)
      ? alternatives.flat()
      : undefined;
  }
  const bindings = rest.flatMap((span): Name[] =>
    span.kind === "word" && isName(span.text) && !LITERAL_WORDS.has(span.text) ? [{ text: span.text, span }] : [],
  );
  if (head?.kind !== "word" || !/^[A-Za-z_]/.test(head.text) || bindings.length < rest.length) return undefined;
  for (const name of bindings) parser.soft.noteLocal({ name });
  return [{ span: form, value: parser.expression(head), bindings }];
}
