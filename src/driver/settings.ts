import { join, resolve } from "node:path";
import { nearestPackage, realPath } from "./paths.ts";
import { TARGETS, type Target, THIS_MACHINE, WASM } from "./targets.ts";

export const TOOLCHAIN_CHOICES = ["auto", "system", "zig"] as const;

export type BuilderName = "cmake-js" | "node-gyp";
export type AddonForm = "auto" | "file" | "inline";
type Pattern = string | RegExp;

/** Paths and patterns are relative to the project's root. */
export interface Options {
  /** Which `.zpy` files to handle. Default: all. */
  include?: Pattern | readonly Pattern[];
  exclude?: Pattern | readonly Pattern[];
  /** Default: `ZIPPY_CACHE_DIR`, else `node_modules/.cache/unplugin-zippy`. Safe to delete. */
  cacheDir?: string;
  /** Write `fib.d.zpy.ts` beside `fib.zpy`. Default: true. */
  dts?: boolean;
  /** Default: `ZIPPY_BUILDER`, else `auto`, which takes cmake-js, or node-gyp, or else does without either. */
  builder?: "auto" | BuilderName;
  /** Default: `ZIPPY_TOOLCHAIN`, else `auto`, which takes the system's compiler where that works, and else Zig. */
  toolchain?: (typeof TOOLCHAIN_CHOICES)[number];
  /** Given to the C compiler, one word each, when it compiles and when it links. */
  cflags?: readonly string[];
  includeDirs?: readonly string[];
  /** Names, as in `z`, or paths of library files. */
  libraries?: readonly string[];
  /** Unoptimised, with symbols: gdb steps through `.zpy` lines. */
  debug?: boolean;
  /** With `error`, a module that `zpy check --unchecked` would list fails to build. Default: `allow`. */
  unchecked?: "allow" | "error";
  /** Default: `auto`, native unless the build clearly targets a browser (`wasm`) or an edge runtime (`edge`). */
  runtime?: "auto" | "native" | "wasm" | "edge";
  /** Default: this machine. `wasm` is the fallback for platforms that have no addon. */
  targets?: readonly string[];
  /** How a bundle carries its addon. Default: `auto`, a file and a copy in the JavaScript for when that is not found. */
  addon?: AddonForm;
}

/** Options with their defaults filled in. Plain data: it is hashed, and sent between threads. */
export interface Settings {
  root: string;
  cacheDir: string;
  dts: boolean;
  /** These two may come from the environment, and are checked where they are used. */
  builder: string;
  toolchain: string;
  cflags: readonly string[];
  includeDirs: readonly string[];
  libraries: readonly string[];
  debug: boolean;
  unchecked: "allow" | "error";
  targets: readonly Target[];
  addon: AddonForm;
  /** Leaves out the AVX2 and AVX-512 copies of loops, for a dev server: the same results from a shorter build. */
  quick: boolean;
}

/** `options` must have passed `checkOptions`. */
export function resolveSettings(folder: string, options: Options = {}): Settings {
  const root = realPath(folder);
  const { ZIPPY_CACHE_DIR, ZIPPY_BUILDER, ZIPPY_TOOLCHAIN } = process.env;
  const cacheDir = options.cacheDir ?? (ZIPPY_CACHE_DIR ? resolve(ZIPPY_CACHE_DIR) : defaultCacheDir(root));
  return {
    root,
    cacheDir: resolve(root, cacheDir),
    dts: options.dts ?? true,
    builder: options.builder ?? (ZIPPY_BUILDER || "auto"),
    toolchain: options.toolchain ?? (ZIPPY_TOOLCHAIN || "auto"),
    cflags: options.cflags ?? [],
    includeDirs: options.includeDirs ?? [],
    libraries: options.libraries ?? [],
    debug: options.debug ?? false,
    unchecked: options.unchecked ?? "allow",
    targets: targetsOf(options),
    addon: options.addon ?? "auto",
    quick: false,
  };
}

function targetsOf({ runtime, targets }: Options): Target[] {
  if (runtime === "wasm" || runtime === "edge") return [WASM];
  return targets ? TARGETS.filter(({ name }) => targets.includes(name)) : [THIS_MACHINE];
}

function defaultCacheDir(root: string): string {
  return join(nearestPackage(root) ?? root, "node_modules/.cache/unplugin-zippy");
}
