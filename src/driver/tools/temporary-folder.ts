import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { BuildError, reasonOf } from "../error.ts";

export function createTemporaryFolder(prefix: string, parent = tmpdir()): string {
  try {
    return mkdtempSync(join(parent, prefix));
  } catch (error) {
    throw new BuildError([problems.unwritableOutput(`The temporary folder ${parent}`, reasonOf(error))]);
  }
}
