import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { repository, sharedCache } from "../support/projects.js";

export const STRICT_FLAGS = ["-Wall", "-Wextra", "-Werror"];

/** A module that uses much of the library takes longer to optimise than to test, so only CI builds it as it ships. */
const LEVEL = process.env.CI === "true" ? [] : ["-O2", "-DZPY_DEV_BUILD"];

/** Zippy that imports a standard module and passes on each of its functions, bar those that take a format. */
export function passingOn(module) {
  const source = readFileSync(join(repository, `stdlib/${module}.zpy`), "utf8");
  const functions = [...source.matchAll(/^\(defun ([a-z]\w*) (\S+)((?: \w+:[^\s()]+)*)/gm)]
    .filter(([signature]) => !signature.endsWith(":format"))
    .map(([signature, name, result, parameters]) => {
      const call = `(${module}.${name}${parameters.replace(/:\S+/g, "")})`;
      return `${signature} ${result === "void" ? call : `(return ${call})`})\n`;
    });
  return `(import ${module})\n${functions.join("")}`;
}

/** Builds an addon, with every warning of the C compiler as an error, and gives its CommonJS module. */
export async function codeOf(source) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "zippy-stdlib-")));
  try {
    writeFileSync(join(root, "caller.zpy"), source);
    const settings = resolveSettings(root, { cacheDir: sharedCache, dts: false, cflags: [...STRICT_FLAGS, ...LEVEL] });
    const built = await buildModule(join(root, "caller.zpy"), settings);
    return moduleCode(built, { format: "cjs" });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

export function evaluate(code) {
  const module = { exports: {} };
  new Function("module", "exports", code)(module, module.exports);
  return module.exports;
}

export const load = async (source) => evaluate(await codeOf(source));

/** For `toThrow`: a fault with this in its message, blamed on the caller and not on the standard module. */
export const fault = (message) =>
  expect.objectContaining({
    code: "ZPY_ERROR",
    file: expect.stringMatching(/caller\.zpy$/),
    message: typeof message === "string" ? expect.stringContaining(message) : expect.stringMatching(message),
  });

/** Options for fast-check, with the same input on every run. */
export const seeded = (numRuns) => ({ seed: 20_260_101, numRuns });

/** A function that gives whole numbers below its argument, the same ones for the same seed. */
export function randomIntegers(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
