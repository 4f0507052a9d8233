import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Product } from "./cache/records.ts";
import { cachedStep } from "./cache/store.ts";
import { BuildError } from "./error.ts";
import { explainFailure } from "./native/c-errors.ts";
import { FLAGS } from "./native/flags.ts";
import { hostKey } from "./native/host.ts";
import { run } from "./native/run.ts";
import { missing, type Toolchain } from "./native/toolchain.ts";
import { TEMPLATE } from "./paths.ts";
import type { Settings } from "./settings.ts";

/** All of these are in every browser since 2023. */
export const WASM_FLAGS = [
  "-msimd128",
  "-mbulk-memory",
  "-mnontrapping-fptoint",
  "-msign-ext",
  "-D_WASI_EMULATED_PROCESS_CLOCKS",
];

/** The stack comes first, so that overrunning it traps. A closure's tag needs the top bit of an address, hence 2 GiB. */
export function wasmLinkFlags({ debug }: Settings, host: string): string[] {
  const layout = "-Wl,--stack-first,-z,stack-size=1048576,--max-memory=2147483648,--fatal-warnings";
  return [host, "-mexec-model=reactor", layout, ...(debug ? [] : ["-Wl,--strip-all,--compress-relocations"])];
}

export const WASM_LIBRARIES = ["-lwasi-emulated-process-clocks"];

/** The runtime and the host as one object, built for size. Building it also shows that the toolchain is whole. */
export async function buildWasmHost(toolchain: Toolchain, settings: Settings, isNumeric: boolean): Promise<Product> {
  const record = await cachedStep(settings, [hostKey(toolchain, settings), isNumeric], async (folder) => {
    const [source, file] = [join(folder, "host.c"), join(folder, "host.o")];
    const runtime = readdirSync(join(TEMPLATE, "runtime")).sort();
    const whole = runtime.map((name) => `runtime/${name}`);
    const parts = [...(isNumeric ? ["runtime/faults.c", "runtime/threads.c", "wasm/small.c"] : whole), "wasm/host.c"];
    writeFileSync(source, parts.map((path) => readFileSync(join(TEMPLATE, path), "utf8")).join("\n"));
    writeFileSync(join(folder, "probe.c"), "#include <stdio.h>\nint main(void) { return 0; }\n");

    const activity = "compiling the runtime for WebAssembly, once for this toolchain";
    const probe = await run([...toolchain.cc, "probe.c", "-o", "probe.wasm"], { cwd: folder });
    if (probe.failed) throw missing("clang for WebAssembly, with lld and wasi-libc,");
    const flags = [
      ...FLAGS.c,
      ...FLAGS.all,
      ...WASM_FLAGS,
      "-Oz",
      "-fno-slp-vectorize",
      `-I${join(TEMPLATE, "include")}`,
    ];
    const { failed, output } = await run([...toolchain.cc, ...flags, "-c", "host.c", "-o", file], {
      cwd: folder,
      activity,
    });
    if (failed) throw new BuildError([explainFailure(activity, output, settings.cacheDir)]);
    return { file, inputs: [] };
  });
  return record.products[0];
}

/** Turns optimised LLVM code into an object, without optimising it again. */
export const BACK_END_FLAGS = ["-Xclang", "-disable-llvm-passes", "-Wno-unused-command-line-argument", "-c"];

/**
 * Where a value from memory fills a vector, clang 14 loads it again, and may do so after a store has changed it. A
 * `freeze` between the load and the vector costs nothing, and hides the load from that step.
 */
export function withoutSplatLoads(llvm: string): string {
  let count = 0;
  return llvm.replace(
    /^( +%\S+ = insertelement <[^>]+> (?:<[^>]+>|\S+), )(\w+) (%[\w.]+),/gm,
    (_, start: string, type: string, value: string) => {
      const frozen = `%frozen.${count++}`;
      return `  ${frozen} = freeze ${type} ${value}\n${start}${type} ${frozen},`;
    },
  );
}
