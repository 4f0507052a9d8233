import { type CodeAction, CodeActionKind } from "vscode-languageserver";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { lineOf, type Span, textOf } from "../diagnostics/source.ts";
import { formsAt, topLevelForms } from "./cursor.ts";
import { rangeOf, replaced } from "./positions.ts";
import type { Snapshot } from "./snapshot.ts";

interface Fix {
  title: string;
  span: Span;
  text: string;
}

const MOST_DIAGNOSTICS = 5;
const REPLACEMENT = /(?:Did you mean|[Ww]rite(?: it as)?) (`[^`]+`(?: or `[^`]+`)*)/;

/** A hint is prose, and may name a pattern rather than a replacement. So each fix is compiled, and offered if it mends. */
export function quickFixes(snapshot: Snapshot, uri: string, start: number, end: number): CodeAction[] {
  const { diagnostics, sources } = snapshot.checked;
  const near = diagnostics.filter(
    ({ span }) => span && span.file === sources[0] && span.start <= end && start <= span.end,
  );
  return near.slice(0, MOST_DIAGNOSTICS).flatMap((diagnostic) =>
    candidatesFor(diagnostic).flatMap((ways) => {
      const fix = ways.find((way) => mends(way, diagnostic, snapshot));
      if (!fix) return [];
      const edit = { changes: { [uri]: [{ range: rangeOf(fix.span), newText: fix.text }] } };
      return [{ title: fix.title, kind: CodeActionKind.QuickFix, edit }];
    }),
  );
}

/** For each thing that the hint names, the ways in which it might be meant. */
function candidatesFor({ span, hint = "", code }: Diagnostic): Fix[][] {
  if (!span) return [];
  const { file } = span;
  if (code === "line-not-closed") {
    const open = formsAt(file, span.end).lists.length;
    return [[{ title: "Close the line", span: { file, start: span.end, end: span.end }, text: ")".repeat(open) }]];
  }
  const [, missing] = /`(\(import \w+\))`/.exec(hint) ?? [];
  if (missing) return [[{ title: `Add ${missing}`, ...importPlace(span, missing) }]];
  const lastName = { ...span, start: span.start + textOf(span).lastIndexOf(".") + 1 };
  const { atom, lists } = formsAt(file, span.start);
  const places = [lastName, span, atom ?? span, lists[0] ?? span];
  return (REPLACEMENT.exec(hint)?.[1].split(" or ") ?? []).map((quoted) => {
    const text = quoted.slice(1, -1);
    // A name replaces a name, and only a form may replace more.
    const fitting = text.startsWith("(") ? places.slice(1) : places.slice(0, 2);
    // These hints show the shape of a step, with names of their own.
    const isPattern = /^\([+-]= x 1\)$/.test(text) && !/^x(?:\+\+|--)$/.test(textOf(atom ?? span));
    return isPattern ? [] : fitting.map((place) => ({ title: `Change to ${text}`, span: place, text }));
  });
}

/** Above the first form, and above the comments that belong to it. */
function importPlace({ file }: Span, form: string): Omit<Fix, "title"> {
  const [first] = topLevelForms(file);
  const isImport = textOf(first).startsWith("(import");
  let line = lineOf(first);
  while (!isImport && line > 1 && !/^\s*$|^#!/.test(file.lineText(line - 1))) line--;
  const start = file.lineStarts[line - 1];
  return { span: { file, start, end: start }, text: isImport ? `${form}\n` : `${form}\n\n` };
}

/** Whether the diagnostic goes, and no other error takes its place in what the fix wrote. */
function mends({ span, text }: Fix, { code }: Diagnostic, before: Snapshot): boolean {
  const after = before.with([[before.path, replaced(before.file.text, [span], text)]]).checked;
  const count = (diagnostics: Diagnostic[]): number => diagnostics.filter((each) => each.code === code).length;
  const isInFix = ({ span: other, severity }: Diagnostic): boolean =>
    severity === "error" &&
    other !== undefined &&
    other.file === after.sources[0] &&
    other.start < span.start + text.length &&
    span.start < other.end;
  return count(after.diagnostics) < count(before.checked.diagnostics) && !after.diagnostics.some(isInFix);
}
