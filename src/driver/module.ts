import { resolve } from "node:path";
import { hasChangedSince, isCurrent } from "./cache/stamps.ts";
import { remember } from "./cache/store.ts";
import { type BuiltModule, findCachedModule, type ModuleText, moduleKey } from "./cached-module.ts";
import { type CompiledFile, compileFile } from "./compile-file.ts";
import { mappedDeclarations } from "./declaration-map.ts";
import { allSteps, BuildError } from "./error.ts";
import { headerFoldersOf } from "./flags.ts";
import { platformOf } from "./platforms/index.ts";
import type { Settings } from "./settings.ts";
import { type BuiltAddon, buildAddon } from "./steps/addon.ts";

const ATTEMPTS = 3;

/** From a `.zpy` file to its JS and its addons, through the cache. Errors are thrown as a `BuildError`. */
export async function buildModule(path: string, settings: Settings, signal?: AbortSignal): Promise<BuiltModule> {
  const file = resolve(path);
  // A save during the build makes its result stale, or its error, and a watcher may not have known of that file yet.
  for (let attempt = 1; ; attempt++) {
    const started = Date.now();
    try {
      const built = findCachedModule(file, settings) ?? (await buildAfresh(file, settings, signal));
      if (attempt === ATTEMPTS || built.inputs.every((stamp) => isCurrent(stamp, settings.root))) return built;
    } catch (error) {
      const mayBeMended = error instanceof BuildError && error.files.some((path) => hasChangedSince(started, path));
      if (attempt === ATTEMPTS || !mayBeMended) throw error;
    }
  }
}

async function buildAfresh(file: string, settings: Settings, signal?: AbortSignal): Promise<BuiltModule> {
  const output = settings.targets.some((target) => platformOf(target).output === "wasm") ? "wasm" : "addon";
  const { root, dts, debug, unchecked } = settings;
  const compiled = compileFile(file, { root, dts, debug, unchecked, output, headerFolders: headerFoldersOf(settings) });
  const { program, warnings } = compiled;
  const results = await buildEachTarget(compiled, settings, signal).catch((error: unknown) => {
    if (!(error instanceof BuildError)) throw error;
    const files = [...compiled.inputs.map((stamp) => stamp.path), ...error.files];
    throw new BuildError([...warnings, ...error.diagnostics], files);
  });

  const value: ModuleText = {
    body: program.module,
    declarations: program.declarations,
    mappedDeclarations: mappedDeclarations(compiled),
  };
  const addons = results.map(({ addon }) => addon);
  const inputs = [...compiled.inputs, ...results.flatMap((result) => result.inputs)];
  // A module with warnings is compiled each time, so that they are shown each time.
  if (warnings.length === 0) {
    const products = addons.map(({ name, digest }) => ({ name, digest }));
    remember(settings, moduleKey(file, settings), { inputs, products, value });
  }
  return { ...value, addons, warnings, inputs };
}

/** An error that not all the targets share says which one it belongs to. */
async function buildEachTarget(
  compiled: CompiledFile,
  settings: Settings,
  signal?: AbortSignal,
): Promise<BuiltAddon[]> {
  const builds = settings.targets.map((target) => buildAddon(compiled, settings, { target, signal }));
  const outcomes = await Promise.allSettled(builds);
  const isShared =
    new Set(outcomes.map((outcome) => outcome.status === "rejected" && outcome.reason?.message)).size === 1;
  return allSteps(
    builds.map((build, index) =>
      build.catch((error: unknown) => {
        if (isShared || !(error instanceof BuildError)) throw error;
        const note = `This is the build for ${settings.targets[index].name}.`;
        throw new BuildError(
          error.diagnostics.map((found) => ({ ...found, hint: found.hint ? `${found.hint} ${note}` : note })),
          error.files,
        );
      }),
    ),
  );
}
