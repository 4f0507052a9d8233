// What Next tells neither a configuration nor a loader, and has to be asked.
import { createRequire } from "node:module";
import { resolve } from "node:path";

function fromNext<Exports>(path: string): Exports | undefined {
  // The script that is running is Next's own, unless a server embeds it.
  for (const from of [process.argv[1], resolve("package.json"), import.meta.url]) {
    try {
      return createRequire(from)(`next/${path}`);
    } catch {
      // It is not found from there.
    }
  }
  return undefined;
}

/** Major, minor and patch. A Next that cannot be found is taken to be new. */
export function nextVersion(): number[] {
  return fromNext<{ version: string }>("package.json")?.version.split(".").map(Number) ?? [Number.POSITIVE_INFINITY];
}

/** The folder that Turbopack takes for its root. That holds the project, which stands in for it if Next will not say. */
export function inferredWorkspace(project: string): string {
  const finder = fromNext<{ findRootDirAndLockFiles?(folder: string): { rootDir: string } }>("dist/lib/find-root");
  return finder?.findRootDirAndLockFiles?.(project).rootDir ?? project;
}
