import { readFileSync, writeFileSync } from "node:fs";

/** Turns optimised LLVM code into an object, without optimising it again. */
const BACK_END_FLAGS = ["-Xclang", "-disable-llvm-passes", "-Wno-unused-command-line-argument", "-c"];

/**
 * Where a value from memory fills a WebAssembly vector, clang 14 loads it again, and may do so after a store has changed
 * it. So the C is compiled in two halves, and the LLVM code is mended between them. `args` name the source.
 */
export async function compileWithoutSplatLoads(
  compile: (args: string[]) => Promise<unknown>,
  args: string[],
  flags: string[],
  object: string,
): Promise<void> {
  const llvm = `${object}.ll`;
  await compile([...args, "-S", "-emit-llvm", "-o", llvm]);
  writeFileSync(llvm, freezeSplats(readFileSync(llvm, "latin1")), "latin1");
  await compile([...flags, ...BACK_END_FLAGS, llvm, "-o", object]);
}

/** A `freeze` between the load and the vector costs nothing, and hides the load from the back end. */
function freezeSplats(llvm: string): string {
  let count = 0;
  return llvm.replace(
    /^( +%\S+ = insertelement <[^>]+> (?:<[^>]+>|\S+), )(\w+) (%[\w.]+),/gm,
    (_, start: string, type: string, value: string) => {
      const frozen = `%frozen.${count++}`;
      return `  ${frozen} = freeze ${type} ${value}\n${start}${type} ${frozen},`;
    },
  );
}
