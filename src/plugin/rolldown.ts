import type { Plugin } from "rolldown";
import type { Options } from "../driver/settings.ts";
import { unplugin } from "./factory.ts";

const zippy: (options?: Options) => Plugin = unplugin.rolldown;

export type { Options };
export { zippy as default, zippy as "module.exports" };
