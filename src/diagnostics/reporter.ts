import { problems } from "./catalogue/index.ts";
import type { Diagnostic } from "./diagnostic.ts";
import { lineOf } from "./source.ts";

const MOST_OF_A_SEVERITY = 50;
const MOST_WITH_REPEATS = 2000;

/** Ends a compilation early. Its reason is already among the diagnostics. */
export class Abandoned extends Error {}

/** Collects one compilation's diagnostics, and keeps a hopeless file from flooding the terminal. */
export class Reporter {
  #diagnostics: Diagnostic[] = [];
  #warnings = 0;
  readonly #said = new Set<string>();
  /** Counts repeats too, so a pass can tell whether a step of its own failed. */
  errors = 0;

  report(diagnostic: Diagnostic): void {
    if (diagnostic.severity === "warning") {
      if (this.#warnings++ < MOST_OF_A_SEVERITY) this.#diagnostics.push(diagnostic);
      return;
    }
    // The same words about the same line are one mistake, as with each comma in `(f a, b, c)`.
    const { span, message, hint } = diagnostic;
    const words = [span?.file.path, span && lineOf(span), message.slice(0, 300), hint?.slice(0, 300)].join("\n");
    const isRepeat = this.#said.has(words);
    if (this.errors++ === MOST_WITH_REPEATS || (!isRepeat && this.#said.size === MOST_OF_A_SEVERITY))
      this.abandon(problems.tooManyErrors());
    this.#said.add(words);
    if (!isRepeat) this.#diagnostics.push(diagnostic);
  }

  abandon(diagnostic: Diagnostic): never {
    this.#diagnostics.push(diagnostic);
    throw new Abandoned();
  }

  /** Runs a pass again from the start. If it then gives a result, what it reports replaces all that was reported. */
  retry<T>(pass: (reporter: Reporter) => T | undefined): T | undefined {
    const trial = new Reporter();
    try {
      const result = pass(trial);
      if (result === undefined) return undefined;
      this.#diagnostics = trial.#diagnostics;
      this.#said.clear();
      this.errors = trial.errors;
      return result;
    } catch (error) {
      if (error instanceof Abandoned) return undefined;
      throw error;
    }
  }

  /** File by file, from top to bottom, whichever pass found them. */
  sorted(): Diagnostic[] {
    const files = [...new Set(this.#diagnostics.map(({ span }) => span?.file))];
    return this.#diagnostics.toSorted(
      (a, b) =>
        files.indexOf(a.span?.file) - files.indexOf(b.span?.file) || (a.span?.start ?? 0) - (b.span?.start ?? 0),
    );
  }
}
