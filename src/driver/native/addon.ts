import { readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { type CacheRecord, type Product, productPath } from "../cache/records.ts";
import { type Stamp, statIfPresent } from "../cache/stamps.ts";
import { cachedStep } from "../cache/store.ts";
import type { CompiledFile } from "../compile-file.ts";
import { allSteps, BuildError, withFiles } from "../error.ts";
import { TEMPLATE } from "../paths.ts";
import type { Settings } from "../settings.ts";
import { type Target, THIS_MACHINE } from "../target.ts";
import {
  BACK_END_FLAGS,
  buildWasmHost,
  WASM_FLAGS,
  WASM_LIBRARIES,
  wasmLinkFlags,
  withoutSplatLoads,
} from "../wasm.ts";
import { translateFailure } from "./c-errors.ts";
import {
  addonLinkFlags,
  FLAGS,
  languageFlags,
  libraryFlag,
  projectFlags,
  systemLibraries,
  toolchainFlags,
} from "./flags.ts";
import { buildHost, hostKey } from "./host.ts";
import { placesSearched, prerequisites } from "./includes.ts";
import { run } from "./run.ts";
import { findToolchain, type Toolchain } from "./toolchain.ts";

/** A `.node` or `.wasm` file in the cache. Its `name` holds a hash of its content. */
export interface Addon extends Product {
  target: string;
  path: string;
}

export interface BuiltAddon {
  addon: Addon;
  inputs: Stamp[];
}

interface Job {
  compiled: CompiledFile;
  settings: Settings;
  toolchain: Toolchain;
  /** The template, the toolchain and the target, as part of a cache key. */
  basis: unknown;
  signal?: AbortSignal;
}

/**
 * Compiles a program's C and the C files that it links, and links them with the host. Each is a cached step. The
 * builder makes the host, and the compiler is called directly for the rest: that takes a quarter of the time.
 */
export async function buildAddon(
  compiled: CompiledFile,
  settings: Settings,
  { target = THIS_MACHINE, signal }: { target?: Target; signal?: AbortSignal } = {},
): Promise<BuiltAddon> {
  const toolchain = findToolchain(target);
  const job = { compiled, settings, toolchain, basis: hostKey(toolchain, settings), signal };
  const cFiles = new Set(compiled.program.links.filter(isCFile).map((link) => link.name));
  const compileAll = (): Promise<CacheRecord[]> =>
    allSteps([compileObject(job), ...[...cFiles].map((file) => compileObject(job, file))]);

  // The host builds meanwhile. If it fails, that is reported when the link needs it.
  const host = hostOf(job).catch((error: unknown) => (target.platform === "wasm" ? error : undefined));
  const objects = await compileAll().catch(async (error: unknown) => {
    // The process may end on this error, which would waste the host's build and orphan its tools.
    const hostError = signal?.aborted ? undefined : await host;
    // Without the C library for WebAssembly, it is the missing package that must be named, not a missing header.
    throw hostError instanceof BuildError ? hostError : error;
  });
  const linked = await link(job, objects, compileAll).catch((error: unknown) => {
    throw withFiles(
      error,
      objects.flatMap(({ inputs }) => inputs.map(({ path }) => resolve(settings.root, path))),
    );
  });
  const [product] = linked.products;
  return {
    addon: { ...product, target: target.name, path: productPath(settings, product) },
    inputs: [...objects, linked].flatMap((record) => record.inputs),
  };
}

function hostOf({ toolchain, settings, compiled }: Job): Promise<Product> {
  if (toolchain.target.platform === "wasm") return buildWasmHost(toolchain, settings, compiled.program.isNumeric);
  return buildHost(toolchain, settings);
}

function isCFile(link: { kind: string; name: string }): boolean {
  return link.kind === "file" && link.name.endsWith(".c");
}

/** Compiles one of the user's C files, or else the generated C. */
function compileObject(job: Job, file?: string): Promise<CacheRecord> {
  const { compiled, settings, basis, signal } = job;
  const { root, debug, quick } = settings;
  const own = [...FLAGS.generated, ...(quick ? ["-DZPY_DEV_BUILD"] : [])];
  const isWasm = job.toolchain.target.platform === "wasm";
  const machine = isWasm ? WASM_FLAGS : ["-fPIC"];
  const flags = [...languageFlags("c", debug), ...machine, "-pipe", ...(file ? [] : own), ...projectFlags(settings)];
  // Debug information names the root, so that gdb finds the sources from anywhere.
  const key = ["object", basis, flags, debug && root, file ?? compiled.program.c, Boolean(file)];
  return cachedStep(
    settings,
    key,
    async (folder) => {
      const [object, rule] = [join(folder, "code.o"), join(folder, "code.d")];
      const source = file ? `./${file}` : join(folder, "program.c");
      if (!file) writeFileSync(source, compiled.program.c);
      const places = [`-I${join(TEMPLATE, "include")}`, `-ffile-prefix-map=${folder}=.`];
      if (!debug) places.push(`-ffile-prefix-map=${root}=.`, `-ffile-prefix-map=${TEMPLATE}=addon-template`);
      const headers = compiled.program.headers.map(({ name }) => name);
      const inputsOf = (text: string): string[] => {
        const found = prerequisites(text).filter((path) => !path.startsWith(folder) && !path.startsWith(TEMPLATE));
        return [...found, ...placesSearched(headers, found, settings)];
      };

      const args = [...places, ...(await toolchainFlags(job.toolchain, folder)), ...flags, "-MT", "code", source];
      try {
        const activity = `compiling ${file ?? compiled.path}`;
        const call = (words: string[]): Promise<string> => callCompiler(job, words, activity, folder);
        if (isWasm && !debug) {
          const llvm = join(folder, "code.ll");
          await call([...args, "-MD", "-MF", rule, "-S", "-emit-llvm", "-o", llvm]);
          writeFileSync(llvm, withoutSplatLoads(readFileSync(llvm, "latin1")), "latin1");
          await call([...flags, ...BACK_END_FLAGS, llvm, "-o", object]);
        } else await call([...args, "-MD", "-MF", rule, "-c", "-o", object]);
      } catch (error) {
        // The mistake may lie in a header that no message names, so watchers need them all.
        const { stdout } = await run([...job.toolchain.cc, ...args, "-MM", "-MG"], { cwd: root, signal });
        throw withFiles(
          error,
          inputsOf(stdout).map((path) => resolve(root, path)),
        );
      }
      return { file: object, inputs: inputsOf(readFileSync(rule, "utf8")) };
    },
    signal,
  );
}

function link(job: Job, objects: CacheRecord[], recompile: () => Promise<CacheRecord[]>): Promise<CacheRecord> {
  const { compiled, settings, toolchain, basis, signal } = job;
  const { links } = compiled.program;
  const libraries = [
    ...links.filter((link) => link.kind === "file" && !isCFile(link)).map(({ name }) => `./${name}`),
    ...links.filter((link) => link.kind === "library").map(({ name }) => `-l${name}`),
    ...settings.libraries.map(libraryFlag),
  ];
  const extras = [...new Set(libraries), ...settings.cflags];
  const stem = basename(compiled.path, ".zpy")
    .replace(/[^\w-]+/g, "_")
    .slice(0, 60);
  const key = ["addon", basis, stem, objects.map((record) => record.products), extras];
  return cachedStep(
    settings,
    key,
    async (folder) => {
      const host = productPath(settings, await hostOf(job));
      const pathsOf = (records: CacheRecord[]): string[] =>
        records.map(({ products }) => productPath(settings, products[0]));
      // The cache may have been deleted while the host was building.
      const paths = pathsOf(objects).every(statIfPresent) ? pathsOf(objects) : pathsOf(await recompile());
      const isWasm = toolchain.target.platform === "wasm";
      const file = join(folder, `${stem}.${isWasm ? "wasm" : "node"}`);
      const flags = isWasm ? wasmLinkFlags(settings, host) : addonLinkFlags(toolchain.target, settings, host);
      const args = [
        ...paths,
        ...flags,
        ...extras,
        ...(isWasm ? WASM_LIBRARIES : systemLibraries(toolchain.target)),
        "-Wl,-t",
        "-o",
        file,
      ];
      const trace = await callCompiler(job, args, `linking ${compiled.path}`, folder);
      return { file, inputs: linkedFiles(trace, extras, settings.root) };
    },
    signal,
  );
}

async function callCompiler(job: Job, args: string[], activity: string, folder: string): Promise<string> {
  const { compiled, settings, toolchain, signal } = job;
  // GCC believes PWD, and would record a symbolic link that the prefix map misses.
  const options = { cwd: settings.root, env: { PWD: settings.root }, activity, signal };
  const { failed, stdout, output } = await run([...toolchain.cc, ...args], options);
  if (failed) throw translateFailure({ activity, output: output.replace(stdout, ""), folder }, compiled);
  return stdout;
}

/** The files behind the user's own arguments to the linker, whose trace shows where it found each `-l`. */
function linkedFiles(trace: string, args: string[], root: string): string[] {
  const names = args.filter((arg) => arg.startsWith("-l")).map((arg) => arg.replace(/^-l:|^-l/, ""));
  const found = trace
    .split("\n")
    .map((line) => line.replace(/^\((.+)\).+$|\([^()]+\.o\)$/, "$1").trim())
    .filter((path) => names.some((name) => basename(path) === name || basename(path).startsWith(`lib${name}.`)));
  const given = args.filter((arg) => !arg.startsWith("-") && statIfPresent(resolve(root, arg))?.isFile());
  return [...found, ...given];
}
