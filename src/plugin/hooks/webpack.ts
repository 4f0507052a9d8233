// Webpack's hooks, which Rspack shares.
import { existsSync, readFileSync } from "node:fs";
import type { UnpluginOptions } from "unplugin";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic, renderDiagnostics } from "../../diagnostics/render.ts";
import { moduleCode, nativeAddons, pathFromUrl } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { Project } from "../project.ts";

interface Platform {
  web?: boolean | null;
  node?: boolean | null;
}

interface Compiler {
  context: string;
  platform?: Platform;
  options: { externalsPresets: Platform };
}

export function webpackHooks(compiler: Compiler, options: Options): Partial<UnpluginOptions> {
  const project = new Project(compiler.context, options);
  return {
    // Without this, every other file would pass through unplugin's loader and be taken for JavaScript.
    loadInclude: (id) => project.handles(id),
    async load(id) {
      const native = this.getNativeBuildContext?.();
      const loader = native && "loaderContext" in native ? native.loaderContext : undefined;
      if (!loader) return null;
      // Older versions of Rspack have no `platform`. The presets follow the target too, unless the user has set them.
      const { web, node } = compiler.platform ?? compiler.options.externalsPresets;
      const forBrowser = web && !node;
      const { built, diagnostics, files } = await (forBrowser ? project.forBrowser() : project).load(id);
      for (const file of files) {
        if (existsSync(file)) loader.addDependency(file);
        else loader.addMissingDependency(file);
      }
      // Webpack's cache knows nothing of toolchains and options. Ours does, and answers at once.
      loader.cacheable(false);
      // Thrown, not emitted: importers would add an error for each name that they miss.
      if (!built) throw toError(renderDiagnostics(diagnostics), diagnostics);
      for (const warning of diagnostics) loader.emitWarning(toError(renderDiagnostic(warning), [warning]));

      for (const { name, path } of nativeAddons(built)) {
        // `minimized` keeps minifiers away, and `immutable` keeps a file that may be loaded from being rewritten.
        loader.emitFile(name, readFileSync(path), undefined, { immutable: true, minimized: true });
      }
      // The base URI is that of the output folder, worked out when the bundle runs. `import.meta.url` is fixed now.
      return moduleCode(built, { locate: ({ name }) => pathFromUrl(JSON.stringify(name), "__webpack_base_uri__") });
    },
  };
}

function toError(message: string, diagnostics: readonly Diagnostic[]): Error {
  return Object.assign(new Error(message), { name: "Zippy", stack: "", hideStack: true, diagnostics });
}
