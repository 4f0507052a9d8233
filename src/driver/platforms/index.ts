import type { Target } from "../targets.ts";
import { linux } from "./linux.ts";
import { macos } from "./macos.ts";
import type { Platform } from "./platform.ts";
import { wasm } from "./wasm.ts";
import { windows } from "./windows.ts";

const PLATFORMS: Partial<Record<Target["platform"], Platform>> = { linux, darwin: macos, win32: windows, wasm };

/** link/rebind.c knows only the systems and processors of the listed targets. */
const OTHER_ELF: Platform = { ...linux, forSharedLibraries: undefined };

export function platformOf({ platform, zig }: Target): Platform {
  return (platform === "linux" && !zig ? undefined : PLATFORMS[platform]) ?? OTHER_ELF;
}
