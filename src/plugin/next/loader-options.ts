import { types } from "node:util";
import type { Options } from "../../driver/settings.ts";
import type { Host } from "../project.ts";

/** Turbopack passes only plain data to a loader. */
export interface LoaderOptions {
  host: Host;
  /** From `stringifyOptions`. */
  options: string;
  distDir: string;
  /** Turbopack's root, if the configuration sets it. */
  workspace?: string;
  /** New in each run, since Turbopack's cache knows nothing of toolchains and headers. Ours does, and answers at once. */
  run?: string;
  /** Whether `x.zpy?module` comes by the loader too, to be answered with the WebAssembly itself. */
  hasQueryRule?: boolean;
}

export function stringifyOptions(options: Options): string {
  return JSON.stringify(options, (_key, value) =>
    types.isRegExp(value) ? { source: value.source, flags: value.flags } : value,
  );
}

export function parseOptions(json: string): Options {
  return JSON.parse(json, (_key, value) => (value?.source ? new RegExp(value.source, value.flags) : value));
}
