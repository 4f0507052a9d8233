import { problems } from "../../diagnostics/catalogue/index.ts";
import { joinSpans, textOf } from "../../diagnostics/source.ts";
import { PRIMITIVE_TYPES } from "../types.ts";
import type { Expression, FunctionDefinition, Name, Signature, Statement } from "./ast.ts";
import { type Block, innerBlock, parseBlock } from "./blocks.ts";
import { isFormName, LITERAL_WORDS } from "./keywords.ts";
import { parseQuoted, textOfBytes } from "./literals.ts";
import { mendParameterList, valueMistake } from "./mistakes.ts";
import type { Parser } from "./parser.ts";
import { type Cursor, type Form, headOf, type List, type Word } from "./reader.ts";
import { type Heading, isName, parseBindingWord, parseHeadingWord, parseTypeWord } from "./words.ts";

const USAGES: Readonly<Record<string, string>> = {
  defun: "`(defun name result parameter:type …)`",
  defunptr: "`(defunptr name result parameter:type …)`",
  symbol: "`(symbol name result parameter:type …)`",
  struct: "`(struct name)`",
  let: "`(let name value)` or `(let name:type value)`; an array is `(let name[]:type a b …)`",
  const: "`(const name:type value)`",
  def: "`(def name:type)`, with no value; `let` takes one",
  include: '`(include "header.h")`',
  link: '`(link "library")` or `(link "./file.c")`',
  import: "`(import io)` or `(import ./file.zpy)`",
  export: "`(export name …)`",
};

function malformed(form: List, keyword: string, parser: Parser): Statement {
  return parser.refuse(problems.malformedForm(form, keyword, USAGES[keyword]), form);
}

export function parseDefinition(form: List, keyword: string, cursor: Cursor, parser: Parser): Statement {
  if (keyword === "let" || keyword === "const" || keyword === "def") return parseVariable(form, keyword, parser);
  const word: Form | undefined = form.items[1];
  if (keyword !== "struct") mendParameterList(form, signatureEnd(form), parser);
  const headLength = keyword === "struct" ? 2 : signatureEnd(form);
  if (parser.depth > 0 && !parser.isAmongMembers && word?.kind === "word")
    parser.soft.noteLocal({ name: { text: word.text, span: word } });
  const signature = parseSignature(form.items.slice(2, headLength), parser);
  // Even a definition with a bad name takes its body and its end marker with it.
  const block = keyword === "defun" || keyword === "struct" ? parseBody(form, headLength, cursor, parser) : undefined;
  if (word?.kind !== "word" || word.text.includes(":")) return malformed(form, keyword, parser);
  const { name, typeParameters } = parseHeading(word, keyword, parser);
  const common = { span: form, documentation: form.documentation, name };
  if (block && keyword === "struct") return { ...common, kind: "struct", typeParameters, members: block.body };
  if (block) return { ...common, kind: "function", typeParameters, definition: defined(form, signature, block) };

  const [path, ...rest] = form.items.slice(headLength);
  if (rest.length > 0 || (path && (keyword !== "symbol" || path.kind === "list")))
    return malformed(form, keyword, parser);
  if (keyword === "defunptr")
    return { ...common, kind: "variable", keyword, type: { kind: "function", span: form, signature }, values: [] };
  return { ...common, kind: "symbol", signature, path: path && parseTarget(path, parser) };
}

function parseHeading(word: Word, keyword: string, parser: Parser): Heading {
  const heading = parseHeadingWord(word, parser);
  if (heading.typeParameters && keyword !== "defun" && keyword !== "struct") {
    const hint = "Only `defun`, `struct` and `enum` take them. A parameter of type `function` takes any function.";
    parser.reporter.report(problems.misplacedForm(word, "Type parameters", `on a \`${keyword}\``, hint));
  }
  const { text } = heading.name;
  if (LITERAL_WORDS.has(text) || (keyword !== "struct" && parser.depth === 0 && isFormName(text)))
    parser.reporter.report(problems.reservedName(word));
  return heading;
}

/** A function that ends where it should keeps a muddle of blocks to itself, so the rest of the file is still checked. */
function parseBody(form: List, headLength: number, cursor: Cursor, parser: Parser): Block {
  const { structureErrors, isAmongMembers } = parser;
  parser.isAmongMembers = headOf(form) === "struct";
  const block = parseBlock(form, headLength, cursor, parser);
  parser.isAmongMembers = isAmongMembers;
  const isContained = headOf(form) === "defun" && (form.items.length > headLength || textOf(block.end) === "(endfun)");
  if (parser.options.isLenient) return block;
  if (parser.structureErrors === structureErrors || !isContained || parser.imbalance) return block;
  parser.structureErrors = structureErrors;
  return { ...block, body: [{ kind: "invalid", span: form }] };
}

export function parseLambda(form: List, parser: Parser): Expression {
  mendParameterList(form, signatureEnd(form), parser);
  const headLength = signatureEnd(form);
  if (headLength === form.items.length) {
    const keyword = headOf(form) ?? "";
    parser.reporter.report(problems.malformedForm(form, keyword, `\`(${keyword} parameter:type … result body …)\``));
    return { kind: "invalid", span: form };
  }
  const signature = parseSignature(form.items.slice(1, headLength), parser);
  parser.leave();
  const block = innerBlock(form, headLength, parser);
  parser.enter(form);
  return { kind: "lambda", span: form, definition: defined(form, signature, block) };
}

function defined(span: List, { parameters, result }: Signature, { body, end }: Block): FunctionDefinition {
  return { span, parameters, result, body, end };
}

/** A signature is words; a body or a path follows it. */
function signatureEnd(form: List): number {
  const mayHavePath = headOf(form) === "symbol";
  const end = form.items.findIndex(
    (item) => item.kind !== "word" || item.call || (mayHavePath && /^\.{0,2}\/|^[^:]*\.[coa]$/.test(item.text)),
  );
  return end === -1 ? form.items.length : end;
}

function parseSignature(words: Form[], parser: Parser): Signature {
  const signature: Signature = { parameters: [] };
  const errors = parser.reporter.errors;
  for (const word of words) {
    if (word.kind !== "word") continue;
    if (word.text.includes(":")) {
      const { name, type = { kind: "invalid", span: word } } = parseBindingWord(word, parser);
      signature.parameters.push({ name, type });
      parser.soft.noteLocal({ name, type });
    } else if (!signature.result) signature.result = parseTypeWord(word, parser);
    else if (parser.reporter.errors > errors) parser.structureErrors++;
    else parser.reportStructure(problems.twoResultTypes(word, signature.result.span));
  }
  return signature;
}

function parseVariable(form: List, keyword: "let" | "const" | "def", parser: Parser): Statement {
  const word: Form | undefined = form.items[1];
  if (word?.kind !== "word") return malformed(form, keyword, parser);
  const next: Form | undefined = form.items[2];
  if (
    PRIMITIVE_TYPES.has(word.text) &&
    next?.kind === "word" &&
    isName(next.text) &&
    (keyword === "def" || form.items.length === 4)
  ) {
    parser.reporter.report(problems.typeBeforeName(joinSpans(word, next), next.text, word.text));
    const name = { text: next.text, span: next };
    return { kind: "variable", span: form, keyword, name, type: { kind: "invalid", span: word }, values: [] };
  }
  const errors = parser.reporter.errors;
  const { name, type } = parseBindingWord(word, parser);
  const holdsMany = (type?.kind === "array" || type?.kind === "fixed") && !(next?.kind === "word" && next.text === "=");
  const mistake = parser.reporter.errors === errors && !holdsMany && valueMistake(form.items.slice(2));
  if (mistake) parser.reporter.report(mistake);
  const isSkipped = parser.reporter.errors > errors && !parser.options.isLenient;
  const values = isSkipped ? [] : form.items.slice(2).map((item) => parser.expression(item));
  if (parser.reporter.errors === errors) {
    if (LITERAL_WORDS.has(name.text)) parser.reporter.report(problems.reservedName(name.span));
    else if (keyword === "def" && !type) parser.reporter.report(problems.missingType(word));
    else if (keyword === "def" && values.length > 0) malformed(form, keyword, parser);
    else if (keyword !== "def" && values.length === 0) {
      parser.reporter.report(problems.missingValue(form, keyword, type ? word.text : `${word.text}:int`));
    } else if (values.length > 1 && !holdsMany) malformed(form, keyword, parser);
  }
  if (!parser.isAmongMembers) parser.soft.noteLocal({ name, type }, values[0]);
  return {
    kind: "variable",
    span: form,
    documentation: form.documentation,
    keyword,
    name,
    type: values.length > 1 && !holdsMany ? { kind: "invalid", span: word } : type,
    values: parser.reporter.errors > errors && !parser.options.isLenient ? [{ kind: "invalid", span: form }] : values,
  };
}

export function parseModuleForm(form: List, keyword: string, parser: Parser): Statement {
  const items = form.items.slice(1);
  if (keyword === "include" || keyword === "link" || keyword === "import") {
    if (items.length !== 1 || items[0].kind === "list") return malformed(form, keyword, parser);
    return { kind: keyword, span: form, target: parseTarget(items[0], parser) };
  }
  if (!items.every((item) => item.kind === "word" && isName(item.text))) return malformed(form, keyword, parser);
  return { kind: "export", span: form, names: items.map((span) => ({ text: textOf(span), span })) };
}

/** A path or a library's name, bare, in quotes or in angle brackets. */
function parseTarget(form: Form, parser: Parser): Name {
  const literal = form.kind === "quoted" ? parseQuoted(form, parser.reporter) : undefined;
  return {
    text: literal?.kind === "string" ? textOfBytes(literal.bytes) : textOf(form).replace(/^<(.+)>$/, "$1"),
    span: form,
  };
}
