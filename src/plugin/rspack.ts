import type { RspackPluginInstance } from "@rspack/core";
import type { Options } from "../driver/settings.ts";
import { unplugin } from "./factory.ts";

const zippy: (options?: Options) => RspackPluginInstance = unplugin.rspack;

export type { Options };
export { zippy as default, zippy as "module.exports" };
