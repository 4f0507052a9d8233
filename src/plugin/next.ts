import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { checkOptions } from "../driver/options.ts";
import { type Options, resolveSettings } from "../driver/settings.ts";
import { localOptions } from "./local-options.ts";
import { placeAddons } from "./next/addons.ts";
import { nextVersion } from "./next/installed.ts";
import { type LoaderOptions, stringifyOptions } from "./next/loader-options.ts";
import { type Host, ZIPPY_FILE } from "./project.ts";
import webpackPlugin from "./webpack.ts";

// As much of Next's configuration as this changes.
interface NextConfig {
  distDir?: string;
  compiler?: { runAfterProductionCompile?(build: { projectDir: string; distDir: string }): Promise<void> };
  outputFileTracingRoot?: string;
  turbopack?: { root?: string; rules?: Record<string, unknown> };
  webpack?: ((config: WebpackConfig, context: { dev: boolean; nextRuntime?: string }) => WebpackConfig) | null;
}

interface WebpackConfig {
  plugins: unknown[];
  module: { rules: unknown[] };
}

type LoaderFor = (host: Host, more?: Partial<LoaderOptions>) => { loader: string; options: LoaderOptions };

const LOADER = fileURLToPath(new URL("./next/loader.js", import.meta.url));
const RUN = randomUUID();

/** Takes Next's configuration in any of its forms: an object, a promise, or a function of the phase. */
function withZippy<Config extends object = object>(nextConfig?: Config, options?: Options): Config {
  const checked = checkOptions(options);
  const extend = (given: unknown): unknown => {
    if (typeof given === "function") return (...context: unknown[]) => extend(given(...context));
    return given instanceof Promise ? given.then(extend) : extended(given ?? {}, checked);
  };
  return extend(nextConfig) as Config;
}

function extended(config: NextConfig, options: Options): NextConfig {
  const { distDir = ".next", compiler, turbopack, webpack } = config;
  const workspace = config.outputFileTracingRoot ?? turbopack?.root;
  const loaderFor: LoaderFor = (host, more) => ({
    loader: LOADER,
    options: { host, options: stringifyOptions(options), distDir, ...(workspace && { workspace }), ...more },
  });
  return {
    ...config,
    turbopack: { ...turbopack, rules: { ...turbopack?.rules, "*.zpy": turbopackRules(loaderFor) } },
    compiler: {
      ...compiler,
      async runAfterProductionCompile(build) {
        placeAddons(resolve(build.projectDir, build.distDir), resolveSettings(build.projectDir, options));
        await compiler?.runAfterProductionCompile?.(build);
      },
    },
    webpack(webpackConfig, context) {
      if (context.nextRuntime === "edge") webpackConfig.module.rules.push({ test: ZIPPY_FILE, ...loaderFor("edge") });
      else webpackConfig.plugins.push(webpackPlugin(context.dev ? localOptions(options) : options));
      return webpack ? webpack(webpackConfig, context) : webpackConfig;
    },
  };
}

function turbopackRules(loaderFor: LoaderFor): object {
  const [major, minor] = nextVersion();
  const hasQueryRule = major > 16 || (major === 16 && minor >= 2);
  const [page, edge, node] = (["page", "edge", "node"] as const).map((host) => ({
    loaders: [loaderFor(host, { hasQueryRule, run: RUN })],
    as: "*.js",
  }));
  if (major < 16) return { browser: page, "edge-light": edge, default: node };

  const query = { query: "?module" };
  const edgeRules = hasQueryRule
    ? [
        { ...edge, condition: { all: ["edge-light", { not: query }] } },
        { ...edge, condition: { all: ["edge-light", query] }, as: "*.wasm" },
      ]
    : [{ ...edge, condition: "edge-light" }];
  return [{ ...page, condition: "browser" }, { ...node, condition: "node" }, ...edgeRules];
}

export type { Options };
export { withZippy as default, withZippy as "module.exports" };
