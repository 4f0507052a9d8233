// What the platforms that load a `.node` file share.
import { FLAGS, languageFlags } from "../flags.ts";
import { sourcesIn } from "../template.ts";
import type { Linker } from "../toolchains/toolchain.ts";
import type { HostUnit } from "./platform.ts";

/**
 * As CMakeLists.txt has them. The C++ comes first, since it takes longest. It is optimised a little even for debugging,
 * or with LLVM's C++ library it would keep calls of `std::string` that it never makes.
 */
export function nativeHostUnits({ debug }: { debug: boolean }): HostUnit[] {
  const shared = [...FLAGS.defines.map((name) => `-D${name}`), "-include", "addon-template/link/prelude.h"];
  return [
    { sources: sourcesIn("host"), flags: [...languageFlags("cxx", debug), ...shared, "-O1"] },
    { sources: sourcesIn("runtime"), flags: [...languageFlags("c", debug), ...shared, "-D_GNU_SOURCE"] },
  ];
}

export function gnuTrimmingFlags(_linker: Linker, keepsSymbols: boolean): string[] {
  return ["-Wl,--gc-sections", ...(keepsSymbols ? [] : ["-s"])];
}

export const wholly = (host: string[]): string[] => ["-Wl,--whole-archive", ...host, "-Wl,--no-whole-archive"];
