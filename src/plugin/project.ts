import { resolve } from "node:path";
import { createFilter } from "unplugin-utils";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { type BuiltModule, findCachedModule } from "../driver/cached-module.ts";
import { BuildError } from "../driver/error.ts";
import { type Options, resolveSettings, type Settings } from "../driver/settings.ts";
import { filesThatMayMend, watchedFiles } from "./watched-files.ts";

/** An id with a query, such as `?raw`, belongs to the bundler. */
export const ZIPPY_FILE = /\.zpy$/;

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
  #forBrowser: Project | undefined;

  constructor(root: string, options: Options, quick = false) {
    this.settings = { ...resolveSettings(root, options), quick };
    this.#options = options;
    this.#filter = createFilter(options.include, options.exclude, { resolve: this.settings.root });
  }

  handles(id: string): boolean {
    return ZIPPY_FILE.test(id) && this.#filter(id);
  }

  /** The same project, for a build that clearly targets a browser. Its `libraries` are this machine's, so they stay out. */
  forBrowser(): Project {
    const { runtime = "auto" } = this.#options;
    this.#forBrowser ??=
      runtime === "auto"
        ? new Project(this.settings.root, { ...this.#options, runtime: "wasm", libraries: undefined })
        : this;
    return this.#forBrowser;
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
