/** A kind of machine that an addon runs on. */
export interface Target {
  /** `${process.platform}-${process.arch}` as Node reports them there, or `wasm`. */
  name: string;
  platform: NodeJS.Platform | "wasm";
  /** Leads the names of its cross compilers. Such a target has a file in addon-template/toolchains. */
  triple?: string;
}

export const THIS_MACHINE: Target = { name: `${process.platform}-${process.arch}`, platform: process.platform };

export const WASM: Target = { name: "wasm", platform: "wasm" };

const CROSS_TARGETS: Target[] = [
  { name: "linux-x64", platform: "linux", triple: "x86_64-linux-gnu" },
  { name: "linux-arm64", platform: "linux", triple: "aarch64-linux-gnu" },
  { name: "win32-x64", platform: "win32", triple: "x86_64-w64-mingw32" },
];

/** Apple's compiler builds for both processors, and no other machine has Apple's SDK. */
const APPLE_TARGETS: Target[] = ["darwin-arm64", "darwin-x64"].map((name) => ({ name, platform: "darwin" }));

const OTHERS = [...CROSS_TARGETS, ...(process.platform === "darwin" ? APPLE_TARGETS : [])];

/** What can be built from here. */
export const TARGETS: readonly Target[] = [
  THIS_MACHINE,
  ...OTHERS.filter(({ name }) => name !== THIS_MACHINE.name),
  WASM,
];

/** What Apple's tools call a target's processor. */
export function appleArchitecture({ name }: Target): string {
  return name.endsWith("-x64") ? "x86_64" : "arm64";
}
