import { rmSync } from "node:fs";

/** Windows keeps an addon that a process has loaded. That does no harm, and a later run removes it. */
export function removeIfUnused(path: string, recursive = false): void {
  try {
    rmSync(path, { recursive, force: true });
  } catch {
    // It is in use.
  }
}
