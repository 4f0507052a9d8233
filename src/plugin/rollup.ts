import type { Plugin } from "rollup";
import type { Options } from "../driver/settings.ts";
import { unplugin } from "./factory.ts";

const zippy: (options?: Options) => Plugin = unplugin.rollup;

export type { Options };
export { zippy as default, zippy as "module.exports" };
