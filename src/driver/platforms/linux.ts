import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { markInitFirst, nameLibrariesPlainly } from "./elf.ts";
import { gnuTrimmingFlags, nativeHostUnits, wholly } from "./native.ts";
import type { AddonLink, Platform } from "./platform.ts";

function elfFlags({ settings, host, template }: AddonLink): string[] {
  // Clang leaves a sanitizer's runtime to the process.
  const sanitized = settings.cflags.some((flag) => flag.startsWith("-fsanitize"));
  const exports = ["-Xlinker", `--version-script=${join(template, "link/exports.map")}`];
  return ["-shared", ...(sanitized ? [] : ["-Wl,-z,defs"]), ...exports, ...wholly(host)];
}

/** link/rebind.c says why an addon that holds it must be initialised first. */
export const linux: Platform = {
  output: "addon",
  extension: ".node",
  compileFlags: () => ["-fPIC"],
  hostUnits: nativeHostUnits,
  forSharedLibraries: ["link/rebind.c"],
  addonFlags: {
    system: (link) => [...elfFlags(link), ...(link.rebinds ? ["-Wl,-z,initfirst"] : [])],
    zig: elfFlags,
  },
  finish: {
    zig(file, { given, rebinds }) {
      const elf = readFileSync(file);
      nameLibrariesPlainly(elf, given);
      if (rebinds) markInitFirst(elf);
      writeFileSync(file, elf);
      return [];
    },
  },
  trimmingFlags: gnuTrimmingFlags,
  libraries: { system: ["-lm", "-pthread"], zig: ["-lm"] },
};
