/** Builds in this process, whose compiler is warm, for long runs as well as for tests. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { buildAddon, buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";

const CACHE = fileURLToPath(new URL("../../node_modules/.cache/unplugin-zippy", import.meta.url));

/** Forced inlining would treble the time of a build that does not optimise. */
export const QUICK = ["-O0", "-Dalways_inline=unused"];
/** Even a short `parallel` loop is handed to other threads, and every chance to collect is taken. */
export const SHARING = "-DZPY_SHARES_ALWAYS";
export const COLLECTING = "-DZPY_COLLECTS_ALWAYS";
export const SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"];

/** Node is not built with the sanitizers, so their library must be loaded before all else. */
export function sanitizedNode(compiler) {
  const processor = { x64: "x86_64", arm64: "aarch64" }[process.arch];
  const names = [compiler === "clang" ? `libclang_rt.asan-${processor}.so` : "libasan.so", "libstdc++.so"];
  const paths = names.map((name) => execFileSync(compiler, [`-print-file-name=${name}`], { encoding: "utf8" }).trim());
  return { LD_PRELOAD: paths.join(" "), ASAN_OPTIONS: "detect_leaks=0" };
}

/** Runs a command, and ends it with SIGXCPU after so much processor time, which a busy machine does not use up. */
export function runWithin(seconds, command, options) {
  return execa("sh", ["-c", `ulimit -St ${seconds} && exec "$@"`, "sh", ...command], { reject: false, ...options });
}

export async function withEnvironment(variables, action) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return await action();
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

export async function inScratchFolder(action) {
  const root = mkdtempSync(join(tmpdir(), "zippy-generated-"));
  try {
    return await action(root);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** Builds a compiled file with the plugin's `options`, and writes the module that loads it. */
export async function writeModule(path, compiled, options) {
  const settings = resolveSettings(compiled.root, { ...options, cacheDir: CACHE });
  const { addon } = await buildAddon(compiled, settings, { target: settings.targets[0] });
  writeFileSync(path, moduleCode({ body: compiled.program.module, addons: [addon] }));
}

/** The JavaScript that importing a file gives, under the plugin's `options`. */
export async function codeOf(file, root, options) {
  return moduleCode(await buildModule(file, resolveSettings(root, { cacheDir: CACHE, dts: false, ...options })));
}
