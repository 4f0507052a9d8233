import type { Plugin } from "vite";
import { checkOptions } from "../driver/options.ts";
import type { Options } from "../driver/settings.ts";
import { rollupHooks } from "./hooks/rollup.ts";
import { localOptions } from "./local-options.ts";
import { namesEdge, Project, ZIPPY_FILE } from "./project.ts";
import vitePlugin from "./vite.ts";

// As much of Nuxt and Nitro as the module uses. It needs nothing of @nuxt/kit.
interface Nuxt {
  options: {
    rootDir: string;
    zippy?: Options;
    vite: { plugins?: unknown[] };
    experimental: { nitroViteEnvironment?: boolean };
  };
  hook(name: "nitro:config", listener: (config: { modules?: unknown[] }) => void): void;
}

interface Nitro {
  options: { dev: boolean; node: boolean; exportConditions?: string[] };
  hooks: { hook(name: "rollup:before", listener: (nitro: Nitro, config: { plugins: unknown[] }) => void): void };
}

function setUp(inline: Options | undefined, nuxt: Nuxt): void {
  const { rootDir, zippy, vite, experimental } = nuxt.options;
  const options = { ...checkOptions(zippy), ...checkOptions(inline) };
  vite.plugins = [...(vite.plugins ?? []), vitePlugin(options)];
  if (experimental.nitroViteEnvironment) return;

  vite.plugins.push(leaveToNitro(new Project(rootDir, options)));
  // As a module of Nitro's, it also reaches the second Nitro that prerenders.
  nuxt.hook("nitro:config", (config) => {
    config.modules = [...(config.modules ?? []), (nitro: Nitro) => addToNitro(nitro, rootDir, options)];
  });
}

function addToNitro(nitro: Nitro, root: string, options: Options): void {
  nitro.hooks.hook("rollup:before", ({ options: { dev, node, exportConditions } }, config) => {
    const project = new Project(root, dev ? localOptions(options) : options, dev);
    const host = !dev && (!node || namesEdge(exportConditions)) ? "edge" : "node";
    config.plugins.unshift({ name: "zippy", ...rollupHooks(options, { project, host }) });
  });
}

/**
 * Nitro bundles Vite's server build again. Left to Nitro, a module is built for the preset's runtime, keeps its file,
 * and has one set of globals for pages and server routes.
 */
function leaveToNitro(project: Project): Plugin {
  return {
    name: "zippy:leave-to-nitro",
    apply: "build",
    enforce: "pre",
    resolveId: {
      filter: { id: ZIPPY_FILE },
      async handler(id, importer) {
        if (this.environment.config.consumer !== "server" || !ZIPPY_FILE.test(id)) return null;
        const resolved = await this.resolve(id, importer);
        return resolved && project.handles(resolved.id) ? { id: resolved.id, external: "absolute" } : resolved;
      },
    },
  };
}

const zippy: (options: Options | undefined, nuxt: Nuxt) => void = Object.assign(setUp, {
  getMeta: async () => ({ name: "unplugin-zippy", configKey: "zippy" }),
});

export type { Options };
export default zippy;
