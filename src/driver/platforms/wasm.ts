import { FLAGS } from "../flags.ts";
import { sourcesIn } from "../template.ts";
import type { Platform } from "./platform.ts";

/** All of these are in every browser since 2023. */
const FEATURES = ["-msimd128", "-mbulk-memory", "-mnontrapping-fptoint", "-msign-ext"];

/** The stack comes first, so that overrunning it traps. A closure's tag needs the top bit of an address, hence 2 GiB. */
const LAYOUT = ["-mexec-model=reactor", "-Wl,-z,stack-size=1048576,--max-memory=2147483648"];

const NUMERIC_RUNTIME = ["runtime/faults.c", "runtime/threads.c", "wasm/small.c"];
const LIBRARIES = ["-lwasi-emulated-process-clocks"];

export const wasm: Platform = {
  output: "wasm",
  extension: ".wasm",
  compileFlags: () => [...FEATURES, "-D_WASI_EMULATED_PROCESS_CLOCKS"],
  // One object, built for size.
  hostUnits: ({ isNumeric }) => [
    {
      sources: [...(isNumeric ? NUMERIC_RUNTIME : sourcesIn("runtime")), "wasm/host.c"],
      flags: [...FLAGS.c, ...FLAGS.all, "-Oz", "-fno-slp-vectorize"],
    },
  ],
  addonFlags: {
    system: ({ host }) => [...host, ...LAYOUT, "-Wl,--stack-first,--fatal-warnings"],
    // Zig puts the stack first by itself, and builds the C library with these features.
    zig: ({ host }) => [...host, ...LAYOUT, ...FEATURES],
  },
  trimmingFlags: (linker, keepsSymbols) =>
    keepsSymbols ? [] : [linker === "zig" ? "-s" : "-Wl,--strip-all,--compress-relocations"],
  libraries: { system: LIBRARIES, zig: LIBRARIES },
};
