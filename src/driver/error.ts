import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { renderDiagnostics } from "../diagnostics/render.ts";

/** A failure that the user can mend. It prints as its diagnostics alone: our own stack would only hide them. */
export class BuildError extends Error {
  readonly #diagnostics: readonly Diagnostic[];
  readonly #files: readonly string[];

  constructor(diagnostics: readonly Diagnostic[], files: readonly string[] = []) {
    super(renderDiagnostics(diagnostics));
    this.#diagnostics = diagnostics;
    this.#files = files;
    this.stack = this.message;
  }

  get diagnostics(): readonly Diagnostic[] {
    return this.#diagnostics;
  }

  /** Absolute paths at which an edit or a new file might mend the build. */
  get files(): readonly string[] {
    return this.#files;
  }
}

/** For a `catch`: adds files that might mend a `BuildError`, and passes any other error on as it is. */
export function withFiles(error: unknown, files: readonly string[]): unknown {
  return error instanceof BuildError ? new BuildError(error.diagnostics, [...error.files, ...files]) : error;
}

/** Like `Promise.all`, but it waits for every step, and throws all their diagnostics together. */
export async function allSteps<Result>(steps: Promise<Result>[]): Promise<Result[]> {
  const errors = (await Promise.allSettled(steps)).flatMap((step) => (step.status === "rejected" ? [step.reason] : []));
  if (errors.length === 0) return Promise.all(steps);
  for (const error of errors) if (!(error instanceof BuildError)) throw error;
  const distinct = new Map<string, BuildError>(errors.map((error) => [error.message, error]));
  throw new BuildError(
    [...distinct.values()].flatMap((error) => error.diagnostics),
    errors.flatMap((error) => error.files),
  );
}

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

/** "permission denied", out of "EACCES: permission denied, open '/x'". */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
