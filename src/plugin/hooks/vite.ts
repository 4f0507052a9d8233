import { resolve } from "node:path";
import type { Environment, Plugin, ResolvedConfig } from "vite";
import type { Options } from "../../driver/settings.ts";
import { toBundled } from "../bundled-module.ts";
import { NOT_FOR_COVERAGE } from "../coverage.ts";
import { localOptions } from "../local-options.ts";
import { releaseAddonsIn } from "../output-files.ts";
import { type Host, namesEdge, Project, ZIPPY_FILE } from "../project.ts";
import { createBundling, report } from "./rollup.ts";
import { HotModules } from "./vite-hot.ts";

interface VitestHooks {
  configureVitest(context: {
    experimental_defineCacheKeyGenerator?(keyOf: (module: { id: string }) => false | undefined): void;
  }): void;
}

/** One server or build. A framework may give the same plugin to several, as Nuxt does. */
interface Use {
  project: Project;
  hot: Map<Project, HotModules>;
}

export function viteHooks(options: Options): Partial<Plugin> & VitestHooks {
  const { bundle, hooks } = createBundling();
  const uses = new WeakMap<ResolvedConfig, Use>();
  function useOf(config: ResolvedConfig): Use {
    const use = uses.get(config) ?? { project: projectFor(config, options), hot: new Map() };
    uses.set(config, use);
    return use;
  }
  return {
    ...hooks,
    buildStart() {
      const config = this.environment.getTopLevelConfig();
      const outDir = resolve(config.root, this.environment.config.build.outDir);
      if (config.command === "build") releaseAddonsIn(outDir, useOf(config).project.settings.cacheDir);
    },
    config: async (given, environment) => ({
      ...(await (await import("./vite-packages.ts")).configForPackages(given, environment)),
      // Vite bundles a web worker apart from the page, with none of the page's plugins.
      worker: { plugins: () => [{ name: "zippy", ...viteHooks(options) }] },
    }),
    configureServer: {
      // Cloudflare's plugin, for one, loads modules in its own hook.
      order: "pre",
      handler(server) {
        const { project, hot } = useOf(server.config);
        const shown = new Map<string, string>();
        for (const side of new Set([project, project.for("page")])) hot.set(side, new HotModules(side, server, shown));
      },
    },
    // Vitest's module cache goes by the `.zpy` file's own text, and knows nothing of what that imports or includes.
    configureVitest: (context) =>
      context.experimental_defineCacheKeyGenerator?.(({ id }) => (ZIPPY_FILE.test(id) ? false : undefined)),
    load: {
      filter: { id: ZIPPY_FILE },
      async handler(id) {
        const config = this.environment.getTopLevelConfig();
        const { project, hot } = useOf(config);
        if (!project.handles(id)) return null;
        const host = hostOf(this.environment, options);
        if (config.command === "build") return bundle(this, project, id, host, canAwait(this.environment));

        const side = project.for(host);
        const served = await toBundled(project, id, await (hot.get(side) ?? side).load(id), {
          host,
          canAwait: true,
          isOpaque: side.settings.quick,
          // The cache is at hand, so a native addon needs no copy.
          addon: project.hostOf(host) === "node" ? "file" : undefined,
          precompiled: ({ path }) => `(await import(${JSON.stringify(path)})).default`,
        });
        // With no map, Vite would make one of the generated code, and every reload would keep a copy.
        return { code: NOT_FOR_COVERAGE + report(this, project, id, served), map: { mappings: "" } };
      },
    },
  };
}

function projectFor({ root, command }: ResolvedConfig, options: Options): Project {
  if (command === "build") return new Project(root, options);
  // Tests and their benchmarks should run the code that ships.
  return new Project(root, localOptions(options), !process.env.VITEST);
}

function hostOf(environment: Environment, { runtime }: Options): Host {
  const { config, name } = environment;
  if (config.consumer === "server") {
    const isWorker = name === "ssr" && environment.getTopLevelConfig().ssr.target === "webworker";
    return isWorker || namesEdge(config.resolve.conditions) ? "edge" : "node";
  }
  if (runtime !== "wasm" && !clientIsBrowser(config)) return "node";
  return config.isWorker ? "worker" : "page";
}

/** Vite's client environment also makes libraries, Electron's main process among them, and runs tests under jsdom. */
function clientIsBrowser(config: Environment["config"]): boolean {
  if (config.command === "build") {
    const { lib, target } = config.build;
    if ([target].flat().some((name) => String(name).startsWith("node"))) return false;
    return !lib || (lib.formats?.some((format) => format === "iife" || format === "umd") ?? false);
  }
  const { test } = config as { test?: { browser?: { enabled?: boolean } } };
  return !(test && process.env.VITEST) || Boolean(test.browser?.enabled);
}

function canAwait({ config: { build } }: Environment): boolean {
  const outputs = [build.rollupOptions.output].flat();
  const formats = [
    ...(build.lib ? (build.lib.formats ?? ["es", "umd"]) : []),
    ...outputs.map((output) => output?.format),
  ];
  return formats.every((format) => format === undefined || ["es", "esm", "module"].includes(format));
}
