import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { TEMPLATE } from "../paths.ts";
import type { Settings } from "../settings.ts";
import type { Target } from "../target.ts";
import { run } from "./run.ts";
import type { Toolchain } from "./toolchain.ts";

type Group = "all" | "c" | "cxx" | "generated" | "mingw" | "release" | "debug" | "defines";

/** Shared with CMakeLists.txt. docs/builds.md gives the reasons. */
export const FLAGS: Record<Group, string[]> = JSON.parse(readFileSync(join(TEMPLATE, "flags.json"), "utf8"));

const UNALIGNED_MOVES = ["-Wa,-muse-unaligned-vector-move", "-DZPY_UNALIGNED_VECTOR_MOVES"];

/** These come after the user's libraries. MinGW's own are linked statically, since Windows does not have them. */
export function systemLibraries({ platform }: Target): string[] {
  return platform === "win32" ? ["-static", "-Wl,-Bstatic"] : ["-lm", "-pthread"];
}

/** What MinGW needs, and whatever else the toolchain alone decides. It may try the compiler in `folder`. */
export async function toolchainFlags({ target, cc }: Toolchain, folder: string): Promise<string[]> {
  if (target.platform !== "win32") return [];
  // simd.h says why the assembler matters. Those before binutils 2.38 do not know the flag.
  writeFileSync(join(folder, "probe.s"), "");
  const { failed } = await run([...cc, ...UNALIGNED_MOVES, "-c", "probe.s"], { cwd: folder });
  return [...FLAGS.mingw, ...(failed ? [] : UNALIGNED_MOVES)];
}

export function languageFlags(language: "c" | "cxx", debug: boolean): string[] {
  return [...FLAGS[language], ...FLAGS.all, ...FLAGS[debug ? "debug" : "release"]];
}

/** The compiler runs in the project's root. `-iquote` keeps the user's header names from hiding ours or the system's. */
export function projectFlags({ includeDirs, cflags }: Settings): string[] {
  return ["-iquote", ".", ...includeDirs.map((folder) => `-I${folder}`), ...cflags];
}

/** Those of the user's flags that only work if all the code in an addon has them. */
export function wholeProgramFlags({ cflags }: Settings): string[] {
  return cflags.filter((flag) => /^(-f(no-)?sanitize|-fno-omit-frame-pointer$|--sysroot=|-mmacos)/.test(flag));
}

export function libraryFlag(library: string): string {
  return /[\\/]|\.(a|so|dylib|lib)$/.test(library) ? library : `-l${library}`;
}

/** Leaves out unused code, and unless debugging, symbols. */
export function trimmingFlags({ platform }: Target, debug: boolean): string[] {
  if (platform === "darwin") return ["-Wl,-dead_strip", ...(debug ? [] : ["-Wl,-x,-S"])];
  return ["-Wl,--gc-sections", ...(debug ? [] : ["-s"])];
}

/** Makes an addon that holds the whole host, exports only its entry points, and leaves only Node-API undefined. */
export function addonLinkFlags(target: Target, settings: Settings, host: string): string[] {
  const trimming = trimmingFlags(target, settings.debug);
  if (target.platform === "darwin") {
    const { symbols } = createRequire(import.meta.url)("node-api-headers");
    const nodeApi: string[] = [...symbols.v8.js_native_api_symbols, ...symbols.v8.node_api_symbols];
    return [
      ...["-bundle", ...trimming, "-force_load", host, "-lc++"],
      ...["-Wl,-exported_symbol,_napi_register_module_v1", "-Wl,-exported_symbol,_node_api_module_get_api_version_v1"],
      ...nodeApi.map((name) => `-Wl,-U,_${name}`),
    ];
  }
  const wholeHost = ["-Wl,--whole-archive", host, "-Wl,--no-whole-archive"];
  if (target.platform === "win32") {
    // Otherwise the time and the output's path would be in the file.
    const reproducible = "-Wl,--no-insert-timestamp,--disable-auto-image-base";
    return ["-shared", ...trimming, reproducible, ...wholeHost, "-Wl,-Bdynamic"];
  }
  // Clang leaves a sanitizer's runtime to the process.
  const sanitized = settings.cflags.some((flag) => flag.startsWith("-fsanitize"));
  return [
    ...["-shared", ...trimming, ...(sanitized ? [] : ["-Wl,-z,defs"])],
    ...["-Xlinker", `--version-script=${join(TEMPLATE, "link/exports.map")}`],
    ...wholeHost,
  ];
}
