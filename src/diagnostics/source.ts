/** One-based. A column counts UTF-16 code units, as editors and bundlers do. */
export interface Position {
  line: number;
  column: number;
}

/** A half-open range of offsets into a file's text. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Decoded source text whose lines end in `\n`, and the path that messages and faults call it by. */
export class SourceFile {
  readonly path: string;
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.text = text;
  }

  get lineStarts(): readonly number[] {
    if (!this.#lineStarts) {
      this.#lineStarts = [0];
      for (let at = this.text.indexOf("\n"); at !== -1; at = this.text.indexOf("\n", at + 1)) {
        this.#lineStarts.push(at + 1);
      }
    }
    return this.#lineStarts;
  }

  lineAt(offset: number): number {
    const starts = this.lineStarts;
    let low = 0;
    let high = starts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  positionAt(offset: number): Position {
    const line = this.lineAt(offset);
    return { line, column: offset - this.lineStarts[line - 1] + 1 };
  }

  lineText(line: number): string {
    const starts = this.lineStarts;
    return this.text.slice(starts[line - 1] ?? this.text.length, line < starts.length ? starts[line] - 1 : undefined);
  }

  /** A line without its indentation: all that the C compiler's and the linker's messages can be traced to. */
  lineSpan(line: number): Span {
    const text = this.lineText(line);
    const lineStart = this.lineStarts[line - 1] ?? this.text.length;
    const start = lineStart + text.length - text.trimStart().length;
    return { file: this, start, end: Math.max(start, lineStart + text.trimEnd().length) };
  }
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

/** For a message: its first line, in backticks. */
export function quoted(span: Span): string {
  const [first, ...rest] = textOf(span).split(/\r?\n/, 2);
  return `\`${first}${rest.length > 0 ? " …" : ""}\``;
}

export function lineOf(span: Span): number {
  return span.file.lineAt(span.start);
}

export function joinSpans(first: Span, last: Span): Span {
  return { file: first.file, start: first.start, end: last.end };
}
