import { resolve } from "node:path";
import { createFilter } from "unplugin-utils";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { type BuiltModule, findCachedModule } from "../driver/cached-module.ts";
import { BuildError } from "../driver/error.ts";
import { type Options, resolveSettings, type Settings } from "../driver/settings.ts";
import { filesThatMayMend, watchedFiles } from "./watched-files.ts";

/** An id with a query, such as `?raw`, belongs to the bundler. */
export const ZIPPY_FILE = /\.zpy$/;

/** A `worker` is a browser's. An `edge` runtime may refuse to compile WebAssembly that was not deployed as a file. */
export type Host = "node" | "page" | "worker" | "edge";

/** The export conditions by which a build says that it is for an edge runtime. */
export function namesEdge(conditions: readonly string[] = []): boolean {
  return conditions.some((name) => name === "workerd" || name === "edge-light");
}

/** What each bundler's hooks put into that bundler's terms. Without `built`, the diagnostics hold an error. */
export interface Loaded {
  built?: BuiltModule;
  diagnostics: readonly Diagnostic[];
  /** Absolute paths to watch. After an error, some may not exist yet. */
  files: string[];
}

/** The options of one use of the plugin, applied to the folder that the bundler builds. */
export class Project {
  readonly settings: Settings;
  readonly #options: Options;
  readonly #filter: (id: string) => boolean;
  readonly #lastGoodFiles = new Map<string, string[]>();
  #asWasm: Project | undefined;

  constructor(root: string, options: Options, quick = false) {
    this.settings = { ...resolveSettings(root, options), quick };
    this.#options = options;
    this.#filter = createFilter(options.include, options.exclude, { resolve: this.settings.root });
  }

  handles(id: string): boolean {
    return ZIPPY_FILE.test(id) && this.#filter(id);
  }

  /** Where a build's code runs: where its bundler says, unless the option `runtime` has decided. */
  hostOf(detected: Host): Host {
    const { runtime } = this.#options;
    return runtime === "edge" ? "edge" : runtime === "native" ? "node" : detected;
  }

  /** The same project, for that host. Its `libraries` are this machine's, so they stay out of WebAssembly. */
  for(host: Host): Project {
    const { runtime = "auto" } = this.#options;
    if (host === "node" || runtime !== "auto") return this;
    this.#asWasm ??= new Project(this.settings.root, { ...this.#options, runtime: "wasm", libraries: undefined });
    return this.#asWasm;
  }

  async load(file: string, signal?: AbortSignal): Promise<Loaded> {
    const { settings } = this;
    try {
      const built =
        findCachedModule(resolve(file), settings) ??
        (await (await import("../driver/module.ts")).buildModule(file, settings, signal));
      const files = watchedFiles(built, settings);
      this.#lastGoodFiles.set(file, files);
      return { built, diagnostics: built.warnings, files };
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      // A failed build stops before it has met every header.
      const tried = filesThatMayMend(error, settings);
      const files = [...new Set([resolve(file), ...tried, ...(this.#lastGoodFiles.get(file) ?? [])])];
      return { diagnostics: error.diagnostics, files };
    }
  }

  absolute(path: string): string {
    return resolve(this.settings.root, path);
  }
}
