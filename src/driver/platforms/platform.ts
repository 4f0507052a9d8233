import type { Settings } from "../settings.ts";
import type { Linker, Toolchain } from "../toolchains/toolchain.ts";

/** Sources of the template that compile together, as one file that includes them all. */
export interface HostUnit {
  sources: string[];
  flags: string[];
}

export interface Link {
  /** The user's own arguments to the linker. */
  given: readonly string[];
  /** Whether it holds the platform's sources `forSharedLibraries`. */
  rebinds: boolean;
}

export interface AddonLink extends Link {
  settings: Settings;
  /** The host: one static library, or objects. */
  host: string[];
  template: string;
  /** The name of the file to be made. */
  name: string;
}

/** How code is compiled and linked for one operating system. */
export interface Platform {
  /** What the Zippy compiler must write for it. */
  output: "addon" | "wasm";
  extension: string;
  /** For all code. It may try the compiler in `folder`. */
  compileFlags(toolchain: Toolchain, folder: string): string[] | Promise<string[]>;
  /** The host, where no builder makes it. A numeric program may do with less of it. */
  hostUnits(program: { debug: boolean; isNumeric: boolean }): HostUnit[];
  /** Sources of the template that an addon needs only if it links a shared library. */
  forSharedLibraries?: string[];
  /** Makes an addon that holds the whole host, exports only its entry points, and leaves only Node-API undefined. */
  addonFlags: Record<Linker, (link: AddonLink) => string[]>;
  /** Does to the linked file what the linker has no flag for. Gives the symbols that it should have refused. */
  finish?: Partial<Record<Linker, (file: string, link: Link) => string[]>>;
  /** Leaves out unused code and, unless they are wanted, symbols. */
  trimmingFlags(linker: Linker, keepsSymbols: boolean): string[];
  /** These come after the user's libraries. */
  libraries: Record<Linker, string[]>;
}
