import { createRequire } from "node:module";
import { isAbsolute } from "node:path";

/** `./util.zpy`, as opposed to `some-package/x.zpy`. */
export const isPathSpecifier = (specifier: string): boolean => /^\.\.?\//.test(specifier) || isAbsolute(specifier);

/** The `.zpy` file that Node finds in a package, by its `exports` or `imports`, or under Yarn's Plug'n'Play. */
export function resolveInPackage(specifier: string, importer: string): string | undefined {
  if (isPathSpecifier(specifier)) return undefined;
  try {
    const path = createRequire(importer).resolve(specifier);
    return path.endsWith(".zpy") ? path : undefined;
  } catch {
    // Many packages export only their JavaScript.
    return undefined;
  }
}
