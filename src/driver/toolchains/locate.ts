import type { Settings } from "../settings.ts";
import type { Target } from "../targets.ts";
import { locateSystem } from "./system.ts";
import type { Locator, Toolchain } from "./toolchain.ts";
import { locateWasi } from "./wasi.ts";
import { locateZig } from "./zig.ts";

/** By the option `toolchain`, in the order in which they are preferred. */
const LOCATORS: Record<string, Locator[]> = {
  auto: [locateSystem, locateWasi, locateZig],
  system: [locateSystem, locateWasi],
  zig: [locateZig],
};

/** The installed toolchains that the settings allow for a target, best first. */
export function locateToolchains(target: Target, settings: Settings): Toolchain[] {
  const { toolchain } = settings;
  const locators = Object.hasOwn(LOCATORS, toolchain) ? LOCATORS[toolchain] : [];
  return locators.flatMap((locate) => locate(target, settings) ?? []);
}
