import type { Target } from "../targets.ts";
import { linux } from "./linux.ts";
import { macos } from "./macos.ts";
import type { Platform } from "./platform.ts";
import { wasm } from "./wasm.ts";
import { windows } from "./windows.ts";

const PLATFORMS: Partial<Record<Target["platform"], Platform>> = { darwin: macos, win32: windows, wasm };

export const platformOf = ({ platform }: Target): Platform => PLATFORMS[platform] ?? linux;
