// A loader for Turbopack, which takes no plugins and lets no loader emit a file, and for Next's edge runtime.
import { readFileSync } from "node:fs";
import { basename, dirname, resolve, sep } from "node:path";
import type { Addon } from "../../driver/cached-module.ts";
import { pathBesideModule } from "../../driver/module-code.ts";
import { projectPath } from "../../driver/paths.ts";
import { type Bundler, loadForBundle } from "../bundled-module.ts";
import { type LoaderContext, reportToLoader } from "../hooks/loader-context.ts";
import { localOptions } from "../local-options.ts";
import { Project } from "../project.ts";
import { ADDON_FOLDER } from "./addons.ts";
import { inferredWorkspace } from "./installed.ts";
import { type LoaderOptions, parseOptions } from "./loader-options.ts";

interface Context extends LoaderContext {
  resourcePath: string;
  resourceQuery: string;
  rootContext: string;
  mode?: string;
  getOptions(): LoaderOptions;
}

export default async function load(this: Context, source: string): Promise<string | Buffer> {
  const { resourcePath: file, rootContext: root } = this;
  const given = this.getOptions();
  const options = parseOptions(given.options);
  const isDevelopment = this.mode === "development";
  const project = new Project(root, isDevelopment ? localOptions(options) : options, isDevelopment);
  if (!project.handles(file)) return source;

  const bundler = given.host === "edge" ? forEdge(file, given) : forTurbopack(project, file, given, isDevelopment);
  const bundled = await loadForBundle(project, file, bundler);
  // Turbopack fails if it is asked to watch a file outside its root.
  const watched = resolve(root, given.workspace ?? inferredWorkspace(root)) + sep;
  const code = reportToLoader(this, { ...bundled, files: bundled.files.filter((path) => path.startsWith(watched)) });
  return this.resourceQuery === "?module" && given.host === "edge" ? readFileSync(bundled.assets[0].path) : code;
}

/** Next compiles what is imported with `?module`. Turbopack does not see files that appear as it builds. */
function forEdge(file: string, { hasQueryRule }: LoaderOptions): Bundler {
  const pathOf = ({ path }: Addon): string => (hasQueryRule ? basename(file) : projectPath(dirname(file), path));
  return {
    host: "edge",
    canAwait: true,
    addon: "file",
    prelude: ([addon]) => `import $loadCompiled from ${JSON.stringify(`./${pathOf(addon)}?module`)};`,
    precompiled: () => "$loadCompiled",
  };
}

/**
 * Turbopack would publish a `new URL` to browsers, so `placeAddons` writes the files instead. When the server runs,
 * `import.meta.url` is where the source would lie, however the output has been moved.
 */
function forTurbopack(
  project: Project,
  file: string,
  { host, distDir }: LoaderOptions,
  isDevelopment: boolean,
): Bundler {
  const folder = projectPath(dirname(file), resolve(project.settings.root, distDir, ADDON_FOLDER));
  return {
    host,
    canAwait: true,
    locate: isDevelopment ? undefined : ({ name }) => pathBesideModule(JSON.stringify(`${folder}/${name}`)),
  };
}
