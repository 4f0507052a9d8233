import type { Options } from "../driver/settings.ts";
import vitePlugin from "./vite.ts";

/** As much of an `AstroIntegration` as this is. */
interface Integration {
  name: string;
  hooks: { "astro:config:setup"(context: { updateConfig(config: object): unknown }): void };
}

function zippy(options?: Options): Integration {
  const plugins = [vitePlugin(options)];
  return {
    name: "unplugin-zippy",
    hooks: { "astro:config:setup": ({ updateConfig }) => void updateConfig({ vite: { plugins } }) },
  };
}

export type { Options };
export { zippy as default, zippy as "module.exports" };
