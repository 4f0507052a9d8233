import { writeFileSync } from "node:fs";
import { readIfPresent } from "./cache/stamps.ts";
import { isInstalled } from "./paths.ts";

/** Writes `fib.d.zpy.ts` beside `fib.zpy`, but only if it changes: watchers must not see a save that was none. */
export function writeDeclarations(file: string, declarations: string): void {
  if (isInstalled(file) || !file.endsWith(".zpy")) return;
  const path = file.replace(/\.zpy$/, ".d.zpy.ts");
  if (readIfPresent(path)?.toString() === declarations) return;
  try {
    writeFileSync(path, declarations);
  } catch {
    // Types are a convenience, and a read-only project still builds.
  }
}
