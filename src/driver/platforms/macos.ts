import { readFileSync } from "node:fs";
import { nodeApiFunctions } from "../template.ts";
import { nativeHostUnits } from "./native.ts";
import type { Platform } from "./platform.ts";

const [HEADER_BYTES, LC_SYMTAB, SYMBOL_BYTES, UNDEFINED_EXTERNAL] = [32, 2, 16, 1];
/** The first is what Zig writes where Apple's linker writes the second. */
const IN_NO_LIBRARY = [0, 0xfe];

/** The names that a Mach-O file leaves to be looked up anywhere in the process. */
function flatImports(file: Buffer): string[] {
  let command = HEADER_BYTES;
  while (file.readUInt32LE(command) !== LC_SYMTAB) command += file.readUInt32LE(command + 4);
  const [symbols, count, strings] = [8, 12, 16].map((field) => file.readUInt32LE(command + field));
  return Array.from({ length: count }, (_, index) => symbols + index * SYMBOL_BYTES)
    .filter((symbol) => file[symbol + 4] === UNDEFINED_EXTERNAL && IN_NO_LIBRARY.includes(file[symbol + 7]))
    .map((symbol) => strings + file.readUInt32LE(symbol))
    .map((name) => file.toString("utf8", name + 1, file.indexOf(0, name)));
}

export const macos: Platform = {
  output: "addon",
  extension: ".node",
  // Zig would have to build the C++ library, so the host takes the little that it needs from host/standalone.cc.
  compileFlags: ({ linker }) => ["-fPIC", ...(linker === "zig" ? ["-DZPY_WITHOUT_CXX_LIBRARY"] : [])],
  hostUnits: nativeHostUnits,
  addonFlags: {
    system: ({ host }) => [
      ...["-bundle", ...host.flatMap((path) => (path.endsWith(".a") ? ["-force_load", path] : [path])), "-lc++"],
      ...["-Wl,-exported_symbol,_napi_register_module_v1", "-Wl,-exported_symbol,_node_api_module_get_api_version_v1"],
      ...nodeApiFunctions().map((name) => `-Wl,-U,_${name}`),
    ],
    zig: ({ host, name }) => ["-shared", `-Wl,-install_name,${name}`, "-Wl,-undefined,dynamic_lookup", ...host],
  },
  finish: {
    // Zig can leave all symbols undefined or none, but not Node-API's alone.
    zig(file) {
      const fromNode = nodeApiFunctions();
      return flatImports(readFileSync(file)).filter((name) => !fromNode.includes(name));
    },
  },
  trimmingFlags: (linker, keepsSymbols) => [
    "-Wl,-dead_strip",
    ...(keepsSymbols ? [] : [linker === "zig" ? "-s" : "-Wl,-x,-S"]),
  ],
  libraries: { system: ["-lm", "-pthread"], zig: [] },
};
