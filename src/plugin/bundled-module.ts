// What goes into a bundle for one module, whichever bundler makes it.
import { statSync } from "node:fs";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { Addon, BuiltModule } from "../driver/cached-module.ts";
import { COPY_LIMIT, copySize, moduleCode, nativeAddons, wasmAddon } from "../driver/module-code.ts";
import { projectPath } from "../driver/paths.ts";
import type { AddonForm } from "../driver/settings.ts";
import type { Host, Loaded, Project } from "./project.ts";

/** Chromium refuses to compile or instantiate more than this synchronously on a page's thread. */
const SYNCHRONOUS_LIMIT = 8 * 2 ** 20;

/** What a bundler is building, and its ways to name a file that it writes with the bundle. */
export interface Bundler {
  host: Host;
  /** Whether the output may have a top-level `await`. */
  canAwait: boolean;
  /** An expression for a native addon's path or URL. Default: its place in the cache. */
  locate?(addon: Addon, index: number): string;
  /** An expression for the `WebAssembly.Module` that an edge runtime has made of this file. */
  precompiled?(addon: Addon): string;
  /** Statements that those expressions need, for the files that are named. */
  prelude?(assets: Addon[]): string;
  /** Whether the code is only run, and so need not be seen by the tools that it passes through. */
  isOpaque?: boolean;
  /** Overrides the option. */
  addon?: AddonForm;
}

export interface BundledModule extends Loaded {
  /** Absent after an error. */
  code?: string;
  /** The files to write with the bundle. */
  assets: Addon[];
}

export async function loadForBundle(project: Project, file: string, bundler: Bundler): Promise<BundledModule> {
  return toBundled(project, file, await project.for(bundler.host).load(file), bundler);
}

export async function toBundled(
  project: Project,
  file: string,
  loaded: Loaded,
  bundler: Bundler,
): Promise<BundledModule> {
  const { built } = loaded;
  if (!built) return { ...loaded, assets: [] };
  const { canAwait, locate, addon = project.settings.addon } = bundler;
  const host = project.hostOf(bundler.host);
  const wasm = nativeAddons(built).length === 0 ? wasmAddon(built) : undefined;

  const isDeployed = wasm && host === "edge" && addon !== "inline" && canAwait;
  const precompiled = isDeployed ? bundler.precompiled?.(wasm) : undefined;
  const assets = wasm && precompiled ? [wasm] : addon === "inline" ? [] : nativeAddons(built);
  const wasmSize = wasm && host === "page" && addon !== "inline" ? statSync(wasm.path).size : 0;
  const awaitsWasm = wasmSize > SYNCHRONOUS_LIMIT && canAwait;

  const name = projectPath(project.settings.root, file);
  const warnings = await sizeWarnings(name, built, addon, canAwait ? 0 : wasmSize);
  const prelude = assets.length > 0 ? bundler.prelude?.(assets) : undefined;
  const opaqueAs = bundler.isOpaque ? file : undefined;
  const code = moduleCode(built, { addon, locate, prelude, precompiled, awaitsWasm, opaqueAs });
  return { ...loaded, diagnostics: [...loaded.diagnostics, ...warnings], code, assets };
}

async function sizeWarnings(
  name: string,
  built: BuiltModule,
  addon: AddonForm,
  compiledOnPage: number,
): Promise<Diagnostic[]> {
  const copied = addon === "auto" ? copySize(built) : 0;
  if (copied <= COPY_LIMIT && compiledOnPage <= SYNCHRONOUS_LIMIT) return [];
  const { problems } = await import("../diagnostics/catalogue/index.ts");
  return [
    copied > COPY_LIMIT
      ? problems.addonTooLarge(name, copied, COPY_LIMIT)
      : problems.wasmTooLarge(name, compiledOnPage, SYNCHRONOUS_LIMIT),
  ];
}
