import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../../diagnostics/diagnostic.ts";
import type { Span } from "../../../diagnostics/source.ts";
import type { Scope } from "../scope.ts";

/**
 * `abs` keeps its operand's type, but C's gives an `int`, and a program may count on that, as `(printf "%d" (abs x))`
 * does. A program that compiles only with C's gets C's, with a warning, in as few functions as will do.
 */
export class AbsWidths {
  /** The functions in which `abs` has kept a type that is not `int`. */
  readonly #widened: Span[] = [];
  readonly #narrows: (owner: Span) => boolean;

  constructor(narrows: (owner: Span) => boolean = () => false) {
    this.#narrows = narrows;
  }

  widens(call: Span, scope: Scope): boolean {
    let { owner } = scope;
    while (owner.lambda) owner = owner.lambda.enclosing.owner;
    const { span, isLibrary } = owner.definition;
    if (isLibrary) return true;
    const narrows = this.#narrows(span);
    if (narrows) scope.report(problems.absNarrowed(call));
    else this.#widened.push(span);
    return !narrows;
  }

  /** What to try after a check has given these diagnostics. */
  fallbacks(diagnostics: Diagnostic[]): AbsWidths[] {
    const hasError = ({ file, start, end }: Span): boolean =>
      diagnostics.some(
        ({ span, severity }) =>
          severity === "error" && span?.file.path === file.path && span.start >= start && span.end <= end,
      );
    if (this.#widened.length === 0) return [];
    return [...(this.#widened.some(hasError) ? [new AbsWidths(hasError)] : []), new AbsWidths(() => true)];
  }
}
