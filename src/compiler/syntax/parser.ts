import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import type { SourceFile, Span } from "../../diagnostics/source.ts";
import { DEEPEST_NESTING } from "../limits.ts";
import type { Expression, Statement } from "./ast.ts";
import { checkBalance, closeEachLine } from "./balance.ts";
import { parseStatements } from "./blocks.ts";
import { parseModuleForm } from "./definitions.ts";
import { parseExpression } from "./expressions.ts";
import { Cursor, type Form, headOf, Reader } from "./reader.ts";
import { endOfLine } from "./scanner.ts";
import { type Provider, SoftKeywords } from "./soft-keywords.ts";
import type { FormParser } from "./words.ts";

/** What the parsing functions of one file share. */
export class Parser implements FormParser {
  readonly reporter: Reporter;
  /** What is wrong with the file if its open lines were not meant to end where they do. */
  readonly imbalance: Diagnostic | undefined;
  /** Structs and symbols belong to the module wherever they are written. */
  readonly hoisted: Statement[] = [];
  readonly refusedNames = new Set<string>();
  readonly soft: SoftKeywords;
  depth = 0;
  /** Errors after which it is unknown what belongs to which block. A function that still ends well absorbs its own. */
  structureErrors = 0;
  usesCapitals = false;
  /** Directly inside a struct, where `let` and `defun` make no variables. */
  isAmongMembers = false;

  constructor(reporter: Reporter, imbalance: Diagnostic | undefined, soft: SoftKeywords) {
    this.soft = soft;
    this.reporter = reporter;
    this.imbalance = imbalance;
  }

  expression(form: Form): Expression {
    return parseExpression(form, this);
  }

  enter(span: Span): void {
    if (++this.depth > DEEPEST_NESTING) this.reporter.abandon(problems.nestedTooDeeply(span, DEEPEST_NESTING));
  }

  leave(): void {
    this.depth--;
  }

  refuse(diagnostic: Diagnostic, span: Span): Statement {
    this.reporter.report(diagnostic);
    return { kind: "invalid", span };
  }

  reportStructure(diagnostic: Diagnostic): void {
    this.structureErrors++;
    this.reporter.report(diagnostic);
  }
}

/** Carries out a file's `import` and `include` statements early, and tells whether they define `word`. */
export type Importer = (word: string, preamble: Statement[]) => boolean;

/** Returns nothing where the structure is too broken for the checker's errors to be real ones. */
export function parseModule(file: SourceFile, reporter: Reporter, importer?: Importer): Statement[] | undefined {
  const text = { file, start: file.text.startsWith("#!") ? endOfLine(file.text, 0) : 0, end: file.text.length };
  const { errors, isLeftOpen } = checkBalance(text, 0);
  const openLines = isLeftOpen ? closeEachLine(text) : undefined;
  if (errors.length > 0 && !openLines) {
    for (const error of errors) reporter.report(error);
    return undefined;
  }
  const provider: Provider = (word, preamble) =>
    importer?.(
      word,
      preamble.map((form) => parseModuleForm(form, headOf(form) ?? "", parser)),
    ) ?? false;
  const parser: Parser = new Parser(reporter, errors[0], new SoftKeywords(text, openLines !== undefined, provider));
  const statements = parseStatements(new Cursor([], 0, new Reader(text, openLines !== undefined)), parser);
  if (parser.structureErrors > 0) return undefined;
  for (const warning of openLines ?? []) reporter.report(warning);
  return statements.concat(parser.hoisted);
}
