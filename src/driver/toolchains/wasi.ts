// Clang for WebAssembly: the system's own, or the WASI SDK, which is a whole toolchain.
import { join } from "node:path";
import { environmentVariable } from "../paths.ts";
import { WASM } from "../targets.ts";
import { firstInstalled } from "../tools/programs.ts";
import { searchPaths } from "./system.ts";
import type { Locator } from "./toolchain.ts";

export const locateWasi: Locator = (target) => {
  if (target.name !== WASM.name) return undefined;
  const sdk = environmentVariable("WASI_SDK_PATH");
  const clang = firstInstalled([sdk ? join(sdk, "bin/clang") : "clang"]);
  return (
    clang && {
      target,
      linker: "system",
      cc: sdk ? clang.command : [...clang.command, "--target=wasm32-wasi"],
      identity: [target.name, clang.identity, searchPaths()],
      builders: [],
      // Apple's cannot do this at all, and a distribution's needs a linker and a C library from other packages.
      isDoubtful: true,
      reloadsSplats: true,
    }
  );
};
