import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { removeIfUnused } from "../driver/files.ts";

/**
 * Bundlers write their output in place, even if it is unchanged, which crashes a process that has the addon loaded, or
 * on Windows is refused. Swapping in a copy first leaves that process the file that it mapped.
 */
export function protectLoadedAddon(path: string, cacheDir: string): void {
  if (!existsSync(path)) return;
  const copy = `${path}.${process.pid}.tmp`;
  try {
    copyFileSync(path, copy);
    try {
      renameSync(copy, path);
    } catch {
      setAside(path, [join(cacheDir, "in-use"), dirname(path)]);
      renameSync(copy, path);
    }
  } catch {
    // Then the bundler cannot write it either, and will say so.
    removeIfUnused(copy);
  }
}

/** For a bundler that empties its output folder, which on Windows fails while an addon in it is loaded. */
export function releaseAddonsIn(folder: string, cacheDir: string): void {
  if (process.platform !== "win32" || !existsSync(folder)) return;
  for (const name of readdirSync(folder).filter((name) => /-[\da-f]{16}\.node$/.test(name)))
    protectLoadedAddon(join(folder, name), cacheDir);
}

/** Windows will not replace or delete a loaded file, but does let it move to the first of `folders` on its drive. */
function setAside(path: string, folders: string[]): void {
  for (const folder of folders) {
    try {
      mkdirSync(folder, { recursive: true });
      for (const name of readdirSync(folder).filter((name) => name.endsWith(".zippy-old")))
        removeIfUnused(join(folder, name));
      renameSync(path, join(folder, `${crypto.randomUUID()}.zippy-old`));
      return;
    } catch {
      // It is on another drive.
    }
  }
}
