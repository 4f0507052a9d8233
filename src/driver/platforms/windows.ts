import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FLAGS } from "../flags.ts";
import { TEMPLATE } from "../paths.ts";
import type { Command } from "../tools/programs.ts";
import { run } from "../tools/run.ts";
import { gnuTrimmingFlags, nativeHostUnits, wholly } from "./native.ts";
import type { HostUnit, Platform } from "./platform.ts";

/** simd.h says why the assembler matters. Those before binutils 2.38 do not know the flag, nor does LLVM's need it. */
const UNALIGNED_MOVES = ["-Wa,-muse-unaligned-vector-move", "-DZPY_UNALIGNED_VECTOR_MOVES"];

/** From version 15, Clang would write the file of a fault with backslashes. */
const PATHS_AS_GIVEN = ["-fno-file-reproducible"];

async function acceptedFlags(cc: Command, folder: string): Promise<string[]> {
  writeFileSync(join(folder, "probe.s"), "");
  for (const flags of [UNALIGNED_MOVES, PATHS_AS_GIVEN]) {
    if (!(await run([...cc, ...flags, "-c", "probe.s"], { cwd: folder })).failed) return flags;
  }
  return [];
}

/** <windows.h> does not mix with our code, so each file that includes it is compiled alone. */
function apartFromWindowsHeader({ sources, flags }: HostUnit): HostUnit[] {
  const alone = sources.filter((path) => /^#include <windows\.h>/m.test(readFileSync(join(TEMPLATE, path), "utf8")));
  const groups = [sources.filter((path) => !alone.includes(path)), ...alone.map((path) => [path])];
  return groups.map((group) => ({ sources: group, flags }));
}

export const windows: Platform = {
  output: "addon",
  extension: ".node",
  async compileFlags({ cc, linker, target }, folder) {
    // On arm64, LLVM cannot write the unwind table of a function whose loops are padded.
    const unpadded = target.name === "win32-arm64" ? ["-falign-loops=1"] : [];
    return [...FLAGS.mingw, ...unpadded, ...(linker === "zig" ? PATHS_AS_GIVEN : await acceptedFlags(cc, folder))];
  },
  hostUnits: (program) => nativeHostUnits(program).flatMap(apartFromWindowsHeader),
  addonFlags: {
    // Without the second flag, the time and the output's path would be in the file.
    system: ({ host }) => [
      ...["-shared", "-Wl,--no-insert-timestamp,--disable-auto-image-base"],
      ...[...wholly(host), "-Wl,-Bdynamic"],
    ],
    zig: ({ host }) => ["-shared", ...host],
  },
  trimmingFlags: gnuTrimmingFlags,
  // MinGW's own libraries are linked statically, since Windows does not have them.
  libraries: { system: ["-static", "-Wl,-Bstatic", "-pthread"], zig: [] },
};
