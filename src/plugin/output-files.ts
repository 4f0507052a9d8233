import { copyFileSync, existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

const SET_ASIDE = /\.node\.[\da-f-]{36}\.old$/;

/**
 * Bundlers write their output in place, even if it is unchanged, which crashes a process that has the addon loaded, or
 * on Windows is refused. Swapping in a copy first leaves that process the file that it mapped.
 */
export function protectLoadedAddon(path: string): void {
  if (!existsSync(path)) return;
  const copy = `${path}.${process.pid}.tmp`;
  try {
    copyFileSync(path, copy);
    // Windows will not replace or delete a loaded file, but does let it be renamed.
    if (process.platform === "win32") renameSync(path, `${path}.${crypto.randomUUID()}.old`);
    renameSync(copy, path);
  } catch {
    // Then the bundler cannot write it either, and will say so.
    removeIfUnused(copy);
  }
  if (process.platform !== "win32") return;
  const folder = dirname(path);
  for (const name of readdirSync(folder).filter((name) => SET_ASIDE.test(name))) removeIfUnused(join(folder, name));
}

function removeIfUnused(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // A process still has it loaded. A later build removes it.
  }
}
