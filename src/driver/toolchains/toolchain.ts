import type { BuilderName, Settings } from "../settings.ts";
import type { Target } from "../targets.ts";
import type { Command } from "../tools/programs.ts";

/** The system's own linker for a target, or the driver that Zig puts before its linkers, which takes fewer flags. */
export type Linker = "system" | "zig";

/** Compilers that are installed, aimed at one target. Finding them runs no tool, since a cached import does it too. */
export interface Toolchain {
  target: Target;
  linker: Linker;
  cc: Command;
  /** Only the native host is C++. */
  cxx?: Command;
  env?: Record<string, string>;
  /** Changes when a compiler is replaced or upgraded, or would search other folders. */
  identity: unknown;
  /** Where `cc --version` would not say what it is. */
  versionQuery?: { command: Command; label: string };
  /** Those that can drive it. Without one, the host is compiled directly. */
  builders: readonly BuilderName[];
  /** A program of this name may be unable to build for the target, which only a trial shows. */
  isDoubtful?: boolean;
  /** It may load a value again, after a store, to fill a vector with it. */
  reloadsSplats?: boolean;
  /** What must be added to these flags for them to mean what they do to GCC. */
  compileFlags?(flags: readonly string[]): string[];
  linkFlags?: string[];
  /** Why a link may be slow, for whoever waits for one. */
  slowLink?: string;
  /** Where installed headers and libraries are, if the compiler must be told. */
  folders?: { headers: string[]; libraries: string[] };
  /** These leave out the compiler's own library of helpers, for a link that turns out not to need it. */
  withoutHelpers?: string[];
}

/** A kind of compiler: it gives the toolchain that it has for a target. */
export type Locator = (target: Target, settings: Settings) => Toolchain | undefined;
