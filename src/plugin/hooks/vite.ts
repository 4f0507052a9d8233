import type { Plugin, ResolvedConfig } from "vite";
import { moduleCode } from "../../driver/module-code.ts";
import type { Options } from "../../driver/settings.ts";
import { Project, ZIPPY_FILE } from "../project.ts";
import { createBundling, report } from "./rollup.ts";
import { HotModules } from "./vite-hot.ts";

interface VitestHooks {
  configureVitest(context: {
    experimental_defineCacheKeyGenerator?(keyOf: (module: { id: string }) => false | undefined): void;
  }): void;
}

export function viteHooks(options: Options): Partial<Plugin> & VitestHooks {
  const { bundle, hooks } = createBundling();
  let config: ResolvedConfig;
  let project: Project;
  const hot = new Map<Project, HotModules>();
  return {
    ...hooks,
    config: async (given, environment) => ({
      ...(await (await import("./vite-packages.ts")).configForPackages(given, environment)),
      // Vite bundles a web worker apart from the page, with none of the page's plugins.
      worker: { plugins: () => [{ name: "zippy", ...viteHooks(options) }] },
    }),
    configResolved(resolved) {
      config = resolved;
      const serving = config.command === "serve";
      // Served code runs on this machine, and an edit should not wait for cross compilers.
      const isLocal = serving && options.targets?.some((name) => name !== "wasm");
      // Tests and their benchmarks should run the code that ships.
      project = new Project(
        config.root,
        isLocal ? { ...options, targets: undefined } : options,
        serving && !process.env.VITEST,
      );
    },
    configureServer(server) {
      const shown = new Map<string, string>();
      for (const side of new Set([project, project.forBrowser()])) hot.set(side, new HotModules(side, server, shown));
    },
    // Vitest's module cache goes by the `.zpy` file's own text, and knows nothing of what that imports or includes.
    configureVitest: (context) =>
      context.experimental_defineCacheKeyGenerator?.(({ id }) => (ZIPPY_FILE.test(id) ? false : undefined)),
    load: {
      filter: { id: ZIPPY_FILE },
      async handler(id, context) {
        if (!project.handles(id)) return null;
        const serving = config.command === "serve";
        const side = !context?.ssr && clientIsBrowser(config) ? project.forBrowser() : project;
        const loaded = await ((serving && hot.get(side)) || side).load(id);
        if (!serving) return bundle(this, project, id, loaded);
        // With no map, Vite would make one of the generated code, and every reload would keep a copy.
        return { code: moduleCode(report(this, project, id, loaded)), map: { mappings: "" } };
      },
    },
  };
}

/** Vite's client environment also makes libraries, Electron's main process among them, and runs tests under jsdom. */
function clientIsBrowser(config: ResolvedConfig): boolean {
  if (config.command === "build") {
    const { lib, target } = config.build;
    if ([target].flat().some((name) => String(name).startsWith("node"))) return false;
    return !lib || (lib.formats?.some((format) => format === "iife" || format === "umd") ?? false);
  }
  const { test } = config as { test?: { browser?: { enabled?: boolean } } };
  return !(test && process.env.VITEST) || Boolean(test.browser?.enabled);
}
