import type { Position, Range } from "vscode-languageserver";
import type { SourceFile, Span } from "../diagnostics/source.ts";

/** The protocol counts UTF-16 code units, as the compiler does, but from 0. */
export function rangeOf({ file, start, end }: Span): Range {
  const at = (offset: number): Position => {
    const { line, column } = file.positionAt(Math.min(offset, file.text.length));
    return { line: line - 1, character: column - 1 };
  };
  return { start: at(start), end: at(end) };
}

export function offsetOf(file: SourceFile, { line, character }: Position): number {
  const start = file.lineStarts[line];
  return start === undefined ? file.text.length : start + Math.min(character, file.lineText(line + 1).length);
}

/** A cursor just after a name is on it too. */
export function touches({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}

/** `spans` are in order, and do not overlap. */
export function replaced(text: string, spans: Span[], by: string): string {
  return [...spans, undefined].map((span, index) => text.slice(spans[index - 1]?.end ?? 0, span?.start)).join(by);
}
