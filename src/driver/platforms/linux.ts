import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gnuTrimmingFlags, nativeHostUnits, wholly } from "./native.ts";
import type { AddonLink, Platform } from "./platform.ts";

function elfFlags({ settings, host, template }: AddonLink): string[] {
  // Clang leaves a sanitizer's runtime to the process.
  const sanitized = settings.cflags.some((flag) => flag.startsWith("-fsanitize"));
  const exports = ["-Xlinker", `--version-script=${join(template, "link/exports.map")}`];
  return ["-shared", ...(sanitized ? [] : ["-Wl,-z,defs"]), ...exports, ...wholly(host)];
}

const [PT_DYNAMIC, DT_FLAGS_1, DF_1_INITFIRST] = [2, 0x6ffffffbn, 0x20];

/** As `-z initfirst` does, in a 64-bit file that has the entry for it. Zig's always do. */
function markInitFirst(file: string): void {
  const elf = readFileSync(file);
  const [table, size, count] = [Number(elf.readBigUInt64LE(32)), elf.readUInt16LE(54), elf.readUInt16LE(56)];
  for (let header = table; header < table + size * count; header += size) {
    if (elf.readUInt32LE(header) !== PT_DYNAMIC) continue;
    for (let entry = Number(elf.readBigUInt64LE(header + 8)); elf.readBigUInt64LE(entry) !== 0n; entry += 16) {
      if (elf.readBigUInt64LE(entry) === DT_FLAGS_1) elf[entry + 8] |= DF_1_INITFIRST;
    }
  }
  writeFileSync(file, elf);
}

/** And any other system whose libraries are ELF files. link/rebind.c says why its addons must be initialised first. */
export const linux: Platform = {
  output: "addon",
  extension: ".node",
  compileFlags: () => ["-fPIC"],
  hostUnits: nativeHostUnits,
  forSharedLibraries: ["link/rebind.c"],
  addonFlags: {
    system: (link) => [...elfFlags(link), ...(link.mayLinkShared ? ["-Wl,-z,initfirst"] : [])],
    zig: elfFlags,
  },
  finish: {
    zig(file, { mayLinkShared }) {
      if (mayLinkShared) markInitFirst(file);
      return [];
    },
  },
  trimmingFlags: gnuTrimmingFlags,
  libraries: { system: ["-lm", "-pthread"], zig: ["-lm"] },
};
