import type { WebpackPluginInstance } from "webpack";
import type { Options } from "../driver/settings.ts";
import { unplugin } from "./factory.ts";

const zippy: (options?: Options) => WebpackPluginInstance = unplugin.webpack;

export type { Options };
export { zippy as default, zippy as "module.exports" };
