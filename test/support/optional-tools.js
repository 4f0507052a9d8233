import { existsSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { test } from "vitest";
import { QUICK } from "./builds.js";

/** The path of a program on PATH, or of a file given by its absolute path, if it is there. */
export function findTool(name) {
  const candidates = isAbsolute(name) ? [name] : process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  return candidates.find((path) => existsSync(path) || existsSync(`${path}.exe`));
}

const announced = new Set();

/**
 * `testWith("gdb", "/usr/include/zlib.h")(title, body)` is `test(title, body)` where those programs and files exist.
 * Elsewhere the test is skipped aloud, or fails under CI=true, where everything should have been installed.
 */
export function testWith(...tools) {
  const missing = tools.filter((tool) => !findTool(tool)).join(", ");
  if (!missing) return test;
  return (title) =>
    test(title, ({ skip }) => {
      if (process.env.CI === "true") throw new Error(`This test needs ${missing}, which .ci/run should install.`);
      if (!announced.has(missing)) process.stderr.write(`Skipped "${title}", and any others that need ${missing}.\n`);
      announced.add(missing);
      skip(`needs ${missing}`);
    });
}

/** For tests that repeat others under emulators, sanitizers or other tools, and would double the time of `npm test`. */
export function testInCiWith(...tools) {
  return process.env.CI === "true" ? testWith(...tools) : testWith("CI=true", ...tools);
}

/** `cflags` for a test that repeats another's program in a second form. Most of its time would go on optimising. */
export const OPTIMISED_IN_CI = process.env.CI === "true" ? [] : QUICK;

/** What a build for WebAssembly needs. */
export const WASM_TOOLS = ["clang", "wasm-ld", "/usr/lib/wasm32-wasi/libc.a"];
export const testWithWasm = testWith(...WASM_TOOLS);
