import { basename, join, resolve } from "node:path";
import { type CacheRecord, type Product, productPath } from "../cache/records.ts";
import type { Stamp } from "../cache/stamps.ts";
import { cachedStep, type Made } from "../cache/store.ts";
import type { Addon } from "../cached-module.ts";
import { commonKey } from "../common-key.ts";
import type { CompiledFile } from "../compile-file.ts";
import { allSteps, BuildError, withFiles } from "../error.ts";
import { statIfPresent } from "../files.ts";
import { isCFileAmong, keepsSymbols } from "../flags.ts";
import { buildHost } from "../host/index.ts";
import { plainPath } from "../paths.ts";
import { platformOf } from "../platforms/index.ts";
import type { Settings } from "../settings.ts";
import { type Target, THIS_MACHINE } from "../targets.ts";
import { templateFor } from "../template.ts";
import { chooseToolchain } from "../toolchains/choose.ts";
import { undefinedSymbols } from "../tools/c-errors.ts";
import { type Job, linkOrThrow } from "./job.ts";
import { fileArguments, libraryArguments, linkedFiles, mayLinkShared, traceFlags } from "./libraries.ts";
import { compileObject, type Source } from "./object.ts";

export interface BuiltAddon {
  addon: Addon;
  inputs: Stamp[];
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
  const platform = platformOf(target);
  const toolchain = await chooseToolchain(target, settings, { cxx: platform.output === "addon", cached: true });
  // A C file among the flags is an object of its own, since the other flags go to every compilation.
  const cflags = settings.cflags.filter((flag, index, flags) => !isCFileAmong(flag, index, flags));
  const job = { compiled, settings: { ...settings, cflags }, toolchain, platform, signal };
  const cFiles = [...fileArguments(job).filter(isCFile), ...settings.cflags.filter(isCFileAmong)];

  // The host builds meanwhile. If it fails, that is reported when the link needs it.
  const host = hostOf(job).catch(() => undefined);
  const objects = await compileObjects(job, cFiles).catch(async (error: unknown) => {
    // The process may end on this error, which would waste the host's build and orphan its tools.
    if (!signal?.aborted) await host;
    throw error;
  });
  const linked = await link(job, cFiles, objects).catch((error: unknown) => {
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

const isCFile = (path: string): boolean => path.endsWith(".c");

const supportOf = (job: Job): string[] => (mayLinkShared(job) && job.platform.forSharedLibraries) || [];

function hostOf({ toolchain, settings, compiled }: Job): Promise<Product[]> {
  return buildHost(toolchain, settings, compiled.program.isNumeric);
}

function compileObjects(job: Job, cFiles: string[]): Promise<CacheRecord[]> {
  const sources: Source[] = [
    ...supportOf(job).map((path) => ({ kind: "template", path }) as const),
    { kind: "program" },
    ...cFiles.map((path) => ({ kind: "linked", path }) as const),
  ];
  return allSteps(sources.map((source) => compileObject(job, source)));
}

function link(job: Job, cFiles: string[], objects: CacheRecord[]): Promise<CacheRecord> {
  const { compiled, settings, toolchain, platform, signal } = job;
  const extras = [...fileArguments(job).filter((path) => !isCFile(path)), ...libraryArguments(job), ...settings.cflags];
  const stem = basename(compiled.path, ".zpy")
    .replace(/[^\w-]+/g, "_")
    .slice(0, 60);
  const name = stem + platform.extension;
  const key = ["addon", commonKey(toolchain, settings), name, objects.map((record) => record.products), extras];

  const make = async (folder: string): Promise<Made> => {
    const host = await hostOf(job);
    const productsOf = (records: CacheRecord[]): Product[] => records.flatMap(({ products }) => products);
    // The cache may have been deleted while the host was building.
    const arePresent = productsOf(objects).every((product) => statIfPresent(productPath(settings, product)));
    const code = productsOf(arePresent ? objects : await compileObjects(job, cFiles));
    const pathOf = (product: Product): string => plainPath(settings.root, productPath(settings, product));

    const { linker } = toolchain;
    const file = join(folder, name);
    const template = templateFor(folder);
    const parts = {
      settings,
      host: host.map(pathOf),
      template,
      name,
      given: extras,
      rebinds: supportOf(job).length > 0,
    };
    const args = [
      ...code.map(pathOf),
      ...platform.addonFlags[linker](parts),
      ...platform.trimmingFlags(linker, keepsSymbols(settings)),
      ...(toolchain.linkFlags ?? []),
      ...extras,
      ...platform.libraries[linker],
      ...traceFlags(job),
      ...["-o", plainPath(settings.root, file)],
    ];
    const trace = await linkOrThrow(job, { args, activity: `linking ${compiled.path}`, folder });
    const unresolved = platform.finish?.[linker]?.(file, parts) ?? [];
    if (unresolved.length > 0) throw new BuildError(undefinedSymbols(unresolved, compiled));
    return { files: [file], inputs: linkedFiles(job, extras, trace) };
  };
  return cachedStep(settings, key, make, signal);
}
