import { readdirSync } from "node:fs";
import { join } from "node:path";
import { problems } from "../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { reasonOf } from "./error.ts";
import { statIfPresent } from "./files.ts";
import { realPath } from "./paths.ts";

/** A file itself, or the `.zpy` files under a folder. What goes wrong is added to `found`. */
export function sourcesAt(path: string, found: Diagnostic[]): string[] {
  if (!statIfPresent(path)?.isDirectory()) return [path];
  const sources = sourcesUnder(path, found);
  if (sources.length === 0) found.push(problems.noSources(realPath(path)));
  return sources;
}

/** Links to folders are not followed, as they may go round in a circle. */
function sourcesUnder(folder: string, found: Diagnostic[]): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => name !== "node_modules" && !name.startsWith("."))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) return sourcesUnder(path, found);
        return path.endsWith(".zpy") ? [path] : [];
      })
      .sort();
  } catch (error) {
    found.push(problems.unreadableSource(folder, reasonOf(error)));
    return [];
  }
}
