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
import { type Closing, Cursor, type Form, headOf, type Outline, Reader } from "./reader.ts";
import { endOfLine } from "./scanner.ts";
import { type Provider, SoftKeywords } from "./soft-keywords.ts";
import type { FormParser } from "./words.ts";

export interface ParseOptions {
  /** For an editor: keeps all that can be kept of a half-typed file. The errors are then not to be shown. */
  isLenient?: boolean;
  /** Is filled for the formatter. */
  outline?: Outline;
}

/** What the parsing functions of one file share. */
export class Parser implements FormParser {
  readonly reporter: Reporter;
  /** What is wrong with the file if its open lines were not meant to end where they do. */
  readonly imbalance: Diagnostic | undefined;
  /** Structs and symbols belong to the module wherever they are written. */
  readonly hoisted: Statement[] = [];
  readonly refusedNames = new Set<string>();
  readonly soft: SoftKeywords;
  readonly options: ParseOptions;
  depth = 0;
  /** Errors after which it is unknown what belongs to which block. A function that still ends well absorbs its own. */
  structureErrors = 0;
  usesCapitals = false;
  /** Directly inside a struct, where `let` and `defun` make no variables. */
  isAmongMembers = false;

  constructor(reporter: Reporter, imbalance: Diagnostic | undefined, soft: SoftKeywords, options: ParseOptions) {
    this.options = options;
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

  refuse(diagnostic: Diagnostic, span: Form): Statement {
    this.reporter.report(diagnostic);
    const value = this.salvage(span);
    return value ? { kind: "evaluate", span, value } : { kind: "invalid", span };
  }

  /** If lenient, a malformed list as a call of nothing, so that the checker still meets the names in it. */
  salvage(span: Form): Expression | undefined {
    if (!this.options.isLenient || span.kind !== "list") return undefined;
    this.enter(span);
    const operands = span.items.slice(1).map((item) => this.expression(item));
    this.leave();
    return { kind: "call", span, callee: { kind: "invalid", span }, arguments: operands };
  }

  reportStructure(diagnostic: Diagnostic): void {
    this.structureErrors++;
    this.reporter.report(diagnostic);
  }
}

/** Carries out a file's `import` and `include` statements early, and tells whether they define `word`. */
export type Importer = (word: string, preamble: Statement[]) => boolean;

/** A file's code, and how its lists end. With "indentation" it does not balance, and `errors` say why. */
export function surveyFile(
  file: SourceFile,
  isLenient = false,
): {
  text: Span;
  closing: Closing;
  errors: Diagnostic[];
  openLines?: Diagnostic[];
} {
  const text = { file, start: file.text.startsWith("#!") ? endOfLine(file.text, 0) : 0, end: file.text.length };
  const { errors, isLeftOpen } = checkBalance(text, 0);
  // While a file is typed, open lines are nested blocks that have yet to end, unless it has end markers.
  const mayCloseLines = isLeftOpen && (!isLenient || file.text.includes("(end"));
  const openLines = mayCloseLines ? closeEachLine(text) : undefined;
  if (errors.length === 0) return { text, closing: "nothing", errors };
  return { text, closing: openLines ? "line" : "indentation", errors, openLines };
}

/** Returns nothing where the structure is too broken for the checker's errors to be real ones. */
export function parseModule(
  file: SourceFile,
  reporter: Reporter,
  importer?: Importer,
  options: ParseOptions = {},
): Statement[] | undefined {
  const { text, closing, errors, openLines } = surveyFile(file, options.isLenient);
  if (closing === "indentation") {
    for (const error of errors) reporter.report(error);
    if (!options.isLenient) return undefined;
  }
  const provider: Provider = (word, preamble) =>
    importer?.(
      word,
      preamble.map((form) => parseModuleForm(form, headOf(form) ?? "", parser)),
    ) ?? false;
  const parser: Parser = new Parser(reporter, errors[0], new SoftKeywords(text, closing, provider), options);
  const statements = parseStatements(new Cursor([], 0, options.outline, new Reader(text, closing)), parser);
  if (parser.structureErrors > 0 && !options.isLenient) return undefined;
  for (const warning of openLines ?? []) reporter.report(warning);
  return statements.concat(parser.hoisted);
}
