import { renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { problems } from "../diagnostics/catalogue/index.ts";
import { BuildError, isSystemError, reasonOf } from "../driver/error.ts";
import { statIfPresent } from "../driver/files.ts";
import { realPath } from "../driver/paths.ts";

/** Compares files, not names: a link or another spelling may lead to a source too. */
export function refuseToOverwrite(output: string, sources: readonly string[]): void {
  const target = statIfPresent(output);
  if (!target?.isFile()) return;
  const isTarget = (path: string): boolean => {
    const source = statIfPresent(path);
    return source?.dev === target.dev && source.ino === target.ino;
  };
  if (realPath(output).endsWith(".zpy") || sources.some(isTarget))
    throw new BuildError([problems.outputIsSource(output)]);
}

/** Replaces a file in one step, so that a failure leaves the old one, and a running program keeps its own. */
export function writeOutput(output: string, contents: string | Buffer, mode: number): void {
  try {
    // A device or a pipe must be written to, not replaced.
    if (statIfPresent(output)?.isFile() === false) return writeFileSync(output, contents);
    const path = realPath(output);
    const arrival = join(dirname(path), `.zpy-${process.pid}.tmp`);
    try {
      writeFileSync(arrival, contents, { mode });
      renameSync(arrival, path);
    } finally {
      if (statIfPresent(arrival)) rmSync(arrival);
    }
  } catch (error) {
    throw isSystemError(error) ? new BuildError([problems.unwritableOutput(output, reasonOf(error))]) : error;
  }
}
