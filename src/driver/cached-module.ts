// A cached import loads this file and little else: keep the compiler, the catalogue and all packages out of its imports.
import { fileURLToPath } from "node:url";
import type { ModuleBody } from "../compiler/api.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { type Product, productPath, readRecord } from "./cache/records.ts";
import { type Stamp, statusOf } from "./cache/stamps.ts";
import { writeDeclarations } from "./declarations.ts";
import { statIfPresent } from "./files.ts";
import { realPath } from "./paths.ts";
import type { Settings } from "./settings.ts";
import { locateToolchains } from "./toolchains/locate.ts";

/** A `.node` or `.wasm` file in the cache. Its `name` holds a hash of its content. */
export interface Addon extends Product {
  target: string;
  path: string;
}

/** All that an import of a `.zpy` file needs. */
export interface BuiltModule {
  body: ModuleBody;
  declarations: string;
  /** The same with a source map, for the file beside the source. */
  mappedDeclarations: string;
  /** One for each of the settings' targets. */
  addons: Addon[];
  warnings: Diagnostic[];
  /** Every file that the build read or looked for. */
  inputs: Stamp[];
}

export type ModuleText = Pick<BuiltModule, "body" | "declarations" | "mappedDeclarations">;

/**
 * Stands for this very copy of the package: an install or a build writes this file anew, with all the others. A miss is
 * cheap, since the steps after the compiler go by content.
 */
function stampOfInstallation(): unknown {
  const stats = statIfPresent(fileURLToPath(import.meta.url));
  return [import.meta.url, stats && statusOf(stats)];
}

/** Taken as the code is loaded, since the package may be replaced while this process lives. */
const installation = stampOfInstallation();

export function moduleKey(file: string, settings: Settings): unknown {
  const toolchains = settings.targets.flatMap((target) => locateToolchains(target, settings));
  return ["module", installation, realPath(file), settings, toolchains.map(({ identity }) => identity)];
}

/** The module as it was last built, if nothing that it depends on has changed. `file` is absolute. */
export function findCachedModule(file: string, settings: Settings): BuiltModule | undefined {
  const record = readRecord<ModuleText>(settings, moduleKey(file, settings));
  if (!record) return undefined;
  if (settings.dts) writeDeclarations(file, record.value.mappedDeclarations);
  const addons = record.products.map((product, index) => ({
    ...product,
    target: settings.targets[index].name,
    path: productPath(settings, product),
  }));
  return { ...record.value, addons, warnings: [], inputs: record.inputs };
}
