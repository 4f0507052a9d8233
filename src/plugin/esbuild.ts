import type { Plugin } from "esbuild";
import type { Options } from "../driver/settings.ts";
import { unplugin } from "./factory.ts";

const zippy: (options?: Options) => Plugin = unplugin.esbuild;

export type { Options };
export { zippy as default, zippy as "module.exports" };
