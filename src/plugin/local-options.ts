import type { Options } from "../driver/settings.ts";

/** Served and tested code runs on this machine, whatever the project ships for, and should not wait for cross compilers. */
export function localOptions(options: Options): Options {
  return options.targets?.some((name) => name !== "wasm") ? { ...options, targets: undefined } : options;
}
