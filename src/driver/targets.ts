import { isMusl } from "./loading/libc.ts";

/** A kind of machine that an addon runs on. Plain data: `platforms/` says how each system's files are made. */
export interface Target {
  /** `${process.platform}-${process.arch}` as Node reports them there, then `-musl` where that applies. Or `wasm`. */
  name: string;
  platform: NodeJS.Platform | "wasm";
  /** Leads the names of GCC's and Clang's cross compilers for it. */
  triple?: string;
  /** Zig's name for it, with the oldest system that the result must run on. */
  zig?: string;
  /** What Apple's compiler, which builds for both Macs, calls its processor. */
  apple?: string;
}

export const WASM: Target = { name: "wasm", platform: "wasm", zig: "wasm32-wasi" };

const KNOWN: Target[] = [
  { name: "linux-x64", platform: "linux", triple: "x86_64-linux-gnu", zig: "x86_64-linux-gnu.2.17" },
  { name: "linux-arm64", platform: "linux", triple: "aarch64-linux-gnu", zig: "aarch64-linux-gnu.2.17" },
  { name: "linux-x64-musl", platform: "linux", triple: "x86_64-linux-musl", zig: "x86_64-linux-musl" },
  { name: "linux-arm64-musl", platform: "linux", triple: "aarch64-linux-musl", zig: "aarch64-linux-musl" },
  { name: "win32-x64", platform: "win32", triple: "x86_64-w64-mingw32", zig: "x86_64-windows-gnu" },
  { name: "win32-arm64", platform: "win32", triple: "aarch64-w64-mingw32", zig: "aarch64-windows-gnu" },
  { name: "darwin-arm64", platform: "darwin", apple: "arm64", zig: "aarch64-macos.11.0" },
  { name: "darwin-x64", platform: "darwin", apple: "x86_64", zig: "x86_64-macos.11.0" },
  WASM,
];

const here = `${process.platform}-${process.arch}${isMusl() ? "-musl" : ""}`;

export const THIS_MACHINE: Target = KNOWN.find(({ name }) => name === here) ?? {
  name: here,
  platform: process.platform,
};

export const TARGETS: readonly Target[] = [THIS_MACHINE, ...KNOWN.filter(({ name }) => name !== here)];

export const isThisMachine = ({ name }: Target): boolean => name === here;
