import { createUnplugin, type UnpluginInstance, type UnpluginOptions } from "unplugin";
import type { Compiler } from "webpack";
import { checkOptions } from "../driver/options.ts";
import type { Options } from "../driver/settings.ts";
import { setUpEsbuild } from "./hooks/esbuild.ts";
import { rollupHooks } from "./hooks/rollup.ts";
import { viteHooks } from "./hooks/vite.ts";
import { webpackHooks } from "./hooks/webpack.ts";

/** `Project` does the work. The hooks differ because each bundler has its own way to place a file and to report. */
export const unplugin: UnpluginInstance<Options | undefined, false> = createUnplugin((given, meta): UnpluginOptions => {
  const options = checkOptions(given);
  const name = "zippy";
  switch (meta.framework) {
    case "webpack":
      return { name, ...webpackHooks(meta.webpack.compiler, options) };
    case "rspack":
      return { name, ...webpackHooks(meta.rspack.compiler as unknown as Compiler, options) };
    case "esbuild":
      return { name, esbuild: { setup: (build) => setUpEsbuild(build, options) } };
    case "vite":
      return { name, vite: viteHooks(options) };
    default:
      return { name, [meta.framework]: rollupHooks(options) };
  }
});
