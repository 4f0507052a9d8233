import type { Span } from "../../../diagnostics/source.ts";

/** Thrown at the first thing in a `parallel` loop that lanes cannot do, or would do slowly. The loop keeps its cores. */
export class Unsuited extends Error {
  readonly span: Span;

  constructor(span: Span, reason: string) {
    super(reason);
    this.span = span;
  }
}
