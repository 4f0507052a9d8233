import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { textOf } from "../../diagnostics/source.ts";
import type { Expression } from "./ast.ts";
import { parseLambda } from "./definitions.ts";
import { FOREIGN_OPERATORS, LAMBDA_KEYWORDS, OPERATORS, STATEMENT_KEYWORDS } from "./keywords.ts";
import { parseQuoted } from "./literals.ts";
import { blockMistake, infixMistake } from "./mistakes.ts";
import type { Parser } from "./parser.ts";
import { dropItems, type Form, headOf, type List } from "./reader.ts";
import { commaHint, parseValueWord } from "./words.ts";

export function parseExpression(form: Form, parser: Parser): Expression {
  if (form.kind === "word") return parseValueWord(form, parser);
  if (form.kind === "quoted") return parseQuoted(form, parser.reporter);
  const mistake = findMistake(form);
  if (mistake) {
    parser.reporter.report(mistake);
    return parser.salvage(form) ?? { kind: "invalid", span: form };
  }
  parser.enter(form);
  const expression = parseList(form, parser);
  parser.leave();
  dropItems(form);
  return expression;
}

function parseList(list: List, parser: Parser): Expression {
  const head = headOf(list) ?? "";
  if (LAMBDA_KEYWORDS.has(head)) return parseLambda(list, parser);
  const callee = OPERATORS.has(head) ? undefined : parseExpression(list.items[0], parser);
  const operands = list.items.slice(1).map((item) => parseExpression(item, parser));
  if (callee) return { kind: "call", span: list, callee, arguments: operands };
  return { kind: "operation", span: list, operator: head, operands };
}

function findMistake(list: List): Diagnostic | undefined {
  const [first] = list.items;
  if (!first) return problems.misplacedForm(list, "An empty `()`", "where a value is needed");
  const head = headOf(list) ?? "";
  const arity = OPERATORS.get(head);
  if (arity) {
    const count = list.items.length - 1;
    return count < arity[0] || count > arity[1] ? problems.malformedForm(list, head, usageOf(head, arity)) : undefined;
  }
  const ours = FOREIGN_OPERATORS.get(head);
  if (ours) return problems.unknownOperator(first, ours);
  if (STATEMENT_KEYWORDS.has(head) && !LAMBDA_KEYWORDS.has(head)) {
    const hint = head === "if" ? "A conditional value is written `(? condition a b)`." : undefined;
    return problems.misplacedForm(list, `\`${head}\``, "where a value is needed", hint);
  }
  const comma = list.items.find((item) => item.kind === "word" && item.text.endsWith(","));
  if (comma)
    return problems.badWord(
      { file: comma.file, start: comma.end - 1, end: comma.end },
      textOf(comma).includes("<") ? "a type" : "a space",
      commaHint(textOf(comma)),
    );
  return infixMistake(list.items, list) ?? (LAMBDA_KEYWORDS.has(head) ? undefined : blockMistake(list, head));
}

function usageOf(operator: string, [fewest, most]: readonly [number, number]): string {
  if (operator === "?") return "`(? condition a b)`";
  if (operator === "-") return "`(- a b)`, or `(- a)` to negate";
  const usage = `\`(${operator} ${fewest === 1 ? "a" : "a b"}${most > 2 ? " …" : ""})\``;
  if (/^[<>]=?$/.test(operator)) return `${usage}; join several with \`and\``;
  if (operator === "*") return `${usage}; what a pointer points to is \`*p\``;
  return operator === "&" ? `${usage}; an address is \`&x\`` : usage;
}
