import { readFileSync } from "node:fs";
import { renderDiagnostics } from "../../diagnostics/render.ts";
import type { Addon } from "../../driver/cached-module.ts";
import { BuildError } from "../../driver/error.ts";
import { pathFromUrl } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { loadForBundle } from "../bundled-module.ts";
import { codeOf, replySync, requestFor } from "../loader/load.ts";
import { localOptions } from "../local-options.ts";
import { Project, ZIPPY_FILE } from "../project.ts";

type Loaded = { contents: string; loader: "js" } | { contents: Uint8Array; loader: "file" } | undefined;

/** As much of Bun's `PluginBuilder` as the plugin uses. Only a bundler's has `config`. */
export interface BunBuilder {
  config?: { target?: string; format?: string; compile?: unknown };
  onLoad(
    which: { filter: RegExp; namespace?: string },
    load: (file: { path: string }) => Loaded | Promise<Loaded>,
  ): unknown;
  onResolve(
    which: { filter: RegExp },
    resolve: (file: { path: string }) => { path: string; namespace: string },
  ): unknown;
}

const NAMESPACE = "zippy-addon";

export function setUpBun(builder: BunBuilder, options: Options): void {
  if (builder.config) return setUpBundler(builder, builder.config, options);
  // `require` refuses a plugin that answers with a promise.
  builder.onLoad({ filter: ZIPPY_FILE }, ({ path }) => ({
    contents: codeOf(replySync(requestFor(path, "esm", localOptions(options)))),
    loader: "js",
  }));
}

function setUpBundler(builder: BunBuilder, config: NonNullable<BunBuilder["config"]>, options: Options): void {
  const { compile, target = compile ? "bun" : "browser", format = "esm" } = config;
  const project = new Project(".", options);
  const addons = new Map<string, Addon>();

  builder.onLoad({ filter: ZIPPY_FILE }, async ({ path }) => {
    if (!project.handles(path)) return undefined;
    const { code, assets, diagnostics } = await loadForBundle(project, path, {
      host: target === "browser" ? "page" : "node",
      canAwait: format === "esm",
      // In CommonJS, Bun fixes `__dirname` and `import.meta.url` as it builds, so no file could be found.
      addon: format === "esm" ? undefined : "inline",
      prelude: (all) =>
        all.map(({ name }, index) => `import $loadFile${index} from "${NAMESPACE}:${name}";`).join("\n"),
      locate: (_addon, index) => pathFromUrl(`$loadFile${index}`),
    });
    if (code === undefined) throw new BuildError(diagnostics);
    if (diagnostics.length > 0) console.warn(renderDiagnostics(diagnostics));
    for (const addon of assets) addons.set(addon.name, addon);
    return { contents: code, loader: "js" };
  });
  builder.onResolve({ filter: new RegExp(`^${NAMESPACE}:`) }, ({ path }) => ({
    path: path.slice(NAMESPACE.length + 1),
    namespace: NAMESPACE,
  }));
  builder.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => {
    const addon = addons.get(path);
    return addon && { contents: readFileSync(addon.path), loader: "file" };
  });
}
