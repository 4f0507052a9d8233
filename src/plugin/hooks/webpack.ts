// Webpack's hooks, which Rspack shares.
import { readFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import type { UnpluginOptions } from "unplugin";
import type { Compiler } from "webpack";
import { pathFromUrl } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { type Bundler, loadForBundle } from "../bundled-module.ts";
import { filePlaceholder, replacementsIn, specifierPlaceholder } from "../chunk-paths.ts";
import { releaseAddonsIn } from "../output-files.ts";
import { type Host, namesEdge, Project } from "../project.ts";
import { reportToLoader } from "./loader-context.ts";

export function webpackHooks(compiler: Compiler, options: Options): Partial<UnpluginOptions> {
  const project = new Project(compiler.context, options);
  fillPlaceholders(compiler);
  // This comes before `output.clean` does its work.
  compiler.hooks.emit.tap("zippy", () => releaseAddonsIn(compiler.outputPath, project.settings.cacheDir));
  return {
    // Without this, every other file would pass through unplugin's loader and be taken for JavaScript.
    loadInclude: (id) => project.handles(id),
    async load(id) {
      const native = this.getNativeBuildContext?.();
      const loader = native && "loaderContext" in native ? native.loaderContext : undefined;
      if (!loader) return null;
      const bundled = await loadForBundle(project, id, bundlerOf(compiler));
      const code = reportToLoader(loader, bundled);
      for (const { name, path } of bundled.assets) {
        // `minimized` keeps minifiers away, and `immutable` keeps a file that may be loaded from being rewritten.
        loader.emitFile(name, readFileSync(path), undefined, { immutable: true, minimized: true });
      }
      return code;
    },
  };
}

function bundlerOf(compiler: Compiler): Bundler {
  const { mode, devtool } = compiler.options;
  // Development wraps modules in `eval`, which has no `import.meta`. The base URI is that of the output folder.
  const mayEval = mode === "development" || JSON.stringify(devtool ?? "").includes("eval");
  return {
    host: hostOf(compiler),
    canAwait: true,
    locate: (addon) => (mayEval ? pathFromUrl(`"${addon.name}"`, "__webpack_base_uri__") : filePlaceholder(addon)),
    precompiled: (addon) => `(await import(/* webpackIgnore: true */ "${specifierPlaceholder(addon)}")).default`,
  };
}

function hostOf({ platform, options }: Compiler): Host {
  if (namesEdge(options.resolve.conditionNames)) return "edge";
  // Older versions of Rspack have no `platform`. The presets follow the target too, unless the user has set them.
  const { web, node } = platform ?? options.externalsPresets;
  if (!web || node) return "node";
  return platform?.webworker ? "worker" : "page";
}

/** This comes after webpack has parsed the code, or it would fix `import.meta.url` now, and before it minifies. */
function fillPlaceholders(compiler: Compiler): void {
  const { Compilation, sources } = compiler.webpack;
  compiler.hooks.compilation.tap("zippy", (compilation) => {
    compilation.hooks.processAssets.tap({ name: "zippy", stage: Compilation.PROCESS_ASSETS_STAGE_PRE_PROCESS }, () => {
      const { path: folder = ".", module: isModule = false } = compilation.outputOptions;
      for (const name of new Set([...compilation.chunks].flatMap((chunk) => [...chunk.files]))) {
        const source = /\.[cm]?js(\?|$)/.test(name) && compilation.getAsset(name)?.source;
        if (!source) continue;
        const up = relative(dirname(resolve(folder, name)), folder).replaceAll(sep, "/");
        const replacements = replacementsIn(source.source().toString(), up, isModule);
        if (replacements.length === 0) continue;
        const replaced = new sources.ReplaceSource(source);
        for (const { start, end, text } of replacements) replaced.replace(start, end - 1, text);
        compilation.updateAsset(name, replaced);
      }
    });
  });
}
