import type { Span } from "../../diagnostics/source.ts";

/** A name in the declarations, by its line and column from 0, and where the source defines it. */
export interface Origin {
  line: number;
  column: number;
  length: number;
  span: Span;
}

/** No source holds a NUL, so neither does a comment that is copied from one. */
const MARK = "\0";

/** Follows names from the source into text that is put together from pieces. */
export class Origins {
  readonly #spans: Span[] = [];

  /** The name, with marks that `resolve` takes out. */
  mark(name: string, span: Span | undefined): string {
    return span ? `${MARK}${this.#spans.push(span) - 1} ${name}${MARK}` : name;
  }

  resolve(marked: string): { text: string; origins: Origin[] } {
    const origins: Origin[] = [];
    const lines = marked.split("\n").map((withMarks, line) =>
      withMarks.split(MARK).reduce((text, piece, index) => {
        if (index % 2 === 0) return text + piece;
        const [number, name] = piece.split(" ");
        origins.push({ line, column: text.length, length: name.length, span: this.#spans[Number(number)] });
        return text + name;
      }),
    );
    return { text: lines.join("\n"), origins };
  }
}
