import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { Abandoned, Reporter } from "../../diagnostics/reporter.ts";
import type { SourceFile } from "../../diagnostics/source.ts";
import type { SourceText } from "../source-files.ts";
import { decodeSource } from "../syntax/decode.ts";
import { SOFT_KEYWORDS } from "../syntax/keywords.ts";
import { type Importer, parseModule, surveyFile } from "../syntax/parser.ts";
import type { Outline } from "../syntax/reader.ts";
import { breakBodies, breakLine, hugParentheses } from "./breaks.ts";
import { readNodes } from "./nodes.ts";
import { type Line, print } from "./print.ts";

export type Formatted = { text: string; errors?: undefined } | { text?: undefined; errors: Diagnostic[] };

/**
 * Whether an import defines `each` or `catch` decides how a file parses. Layout changes no meaning, so rather than read
 * other files, the formatter takes the first of these that makes sense of this one.
 */
const IMPORTERS: Importer[] = [
  () => false,
  (word, preamble) => preamble.length > 0 && SOFT_KEYWORDS.has(word),
  (_, preamble) => preamble.length > 0,
];

/** The source in the standard layout, with `\n` line ends and no byte-order mark, or else its syntax errors. */
export function formatSource(path: string, source: SourceText): Formatted {
  let errors: Diagnostic[] | undefined;
  for (const importer of IMPORTERS) {
    const reporter = new Reporter();
    const outline: Outline = new Map();
    try {
      const file = decodeSource(path, source, reporter);
      if (parseModule(file, reporter, importer, { outline }) && reporter.errors === 0)
        return { text: layOut(file, outline) };
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
    }
    errors ??= reporter.sorted().filter(({ severity }) => severity === "error");
  }
  return { errors: errors ?? [] };
}

/** Breaks are added until none is wanted. A second run starts from those, and so has nothing to add. */
function layOut(file: SourceFile, outline: Outline): string {
  const { text: code, closing } = surveyFile(file);
  const root = readNodes(code, closing, outline);
  hugParentheses(root);
  for (const { before } of root.items ?? []) before.isBreak = true;
  let lines: Line[];
  do {
    breakBodies(root);
    lines = print(root);
  } while (lines.filter(breakLine).length > 0);
  lines[0].text = file.text.slice(0, code.start);
  const texts = lines.map(({ text }) => text);
  const kept = texts.slice(texts.findIndex(Boolean), texts.findLastIndex(Boolean) + 1);
  return kept.map((line) => `${line}\n`).join("");
}
