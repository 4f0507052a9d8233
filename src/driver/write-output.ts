import { randomUUID } from "node:crypto";
import { renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { problems } from "../diagnostics/catalogue/index.ts";
import { BuildError, isSystemError, reasonOf } from "./error.ts";
import { removeIfUnused, statIfPresent } from "./files.ts";
import { realPath } from "./paths.ts";

/** Runs `change`, and reports the system's refusal as a `BuildError` that names `path`. */
export function changing(path: string, change: () => void): void {
  try {
    change();
  } catch (error) {
    throw isSystemError(error) ? new BuildError([problems.unwritableOutput(path, reasonOf(error))]) : error;
  }
}

/** Replaces a file in one step, so that a failure leaves the old one, and a running program keeps its own. */
export function writeOutput(output: string, contents: string | Buffer, mode: number): void {
  changing(output, () => {
    // A device or a pipe must be written to, not replaced.
    if (statIfPresent(output)?.isFile() === false) return writeFileSync(output, contents);
    const path = realPath(output);
    // Not the process's number, which two containers that share the folder may both have.
    const temporary = join(dirname(path), `.zpy-${randomUUID()}.tmp`);
    try {
      writeFileSync(temporary, contents, { mode });
      renameSync(temporary, path);
    } finally {
      removeIfUnused(temporary);
    }
  });
}
