import { delimiter, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { COLLECTING, QUICK, SANITIZERS, SHARING, sanitizedNode } from "../support/builds.js";
import { tools } from "../support/shipping-tools.js";

const LANES_AND_THREADS = {
  "baseline, 3 threads": { ZIPPY_SIMD: "baseline", ZIPPY_THREADS: "3" },
  "avx2, 1 thread": { ZIPPY_SIMD: "avx2", ZIPPY_THREADS: "1" },
  best: { ZIPPY_SIMD: "" },
};
const included = (name) => ["-include", fileURLToPath(new URL(name, import.meta.url))];
const GCC = { CC: "gcc", CXX: "g++" };
const CLANG = { CC: "clang", CXX: "clang++" };

/**
 * Each is one build, with the plugin's `options` and these `compilers`, that is run once in each of its `runs`. In a
 * run that is spread over them, each gets its `share` of the batches, and smaller ones if it `isDear`.
 */
export const BACK_ENDS = {
  gcc: { share: 2, isDear: true, compilers: GCC, options: { cflags: [SHARING] }, runs: () => LANES_AND_THREADS },
  clang: { share: 1, isDear: true, compilers: CLANG, runs: () => LANES_AND_THREADS },
  zig: {
    share: 1,
    isDear: true,
    compilers: { PATH: [process.env.PATH, dirname(tools.zig)].join(delimiter) },
    options: { toolchain: "zig", cflags: [SHARING] },
    runs: () => LANES_AND_THREADS,
  },
  wasm: { share: 2, isDear: true, compilers: {}, options: { runtime: "wasm" } },
  // The one that counts guards and regions.
  unoptimised: {
    share: 2,
    compilers: GCC,
    options: { cflags: [...QUICK, SHARING, ...included("probe.h")] },
    isProbed: true,
  },
  collecting: { share: 10, compilers: CLANG, options: { cflags: [...QUICK, SHARING, COLLECTING] } },
  // Which fault comes first means nothing here.
  backwards: {
    share: 1,
    theme: "parallel",
    skipsFaults: true,
    compilers: CLANG,
    options: { cflags: [...QUICK, ...included("backwards.h")] },
  },
  sanitized: {
    share: 1,
    compilers: CLANG,
    options: { cflags: [...QUICK, ...SANITIZERS, SHARING, COLLECTING] },
    runs: () => ({ "": sanitizedNode("clang") }),
  },
};
