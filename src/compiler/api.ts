import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { SourceFile, Span } from "../diagnostics/source.ts";
import type { Origin } from "./bindings/origins.ts";
import type { ModuleBody } from "./bindings/render-module.ts";
import type { LoopExplanation } from "./emit/explain.ts";
import type { UncheckedPlace } from "./lower/unchecked.ts";
import type { SourceFiles } from "./source-files.ts";
import type { Link } from "./tree.ts";

export interface CompileOptions {
  /** What messages and faults call the source. Default `module.zpy`. */
  file?: string;
  /**
   * - `addon` (default): C that includes `<zippy/addon.h>` and links with the runtime and the Node-API host.
   * - `wasm`: the same, for the WebAssembly host.
   * - `executable`: self-contained C; the source must define `main`.
   * - `c`: self-contained C whose exported functions keep their names; `main` is optional.
   */
  output?: "addon" | "wasm" | "executable" | "c";
  /** Without it, only standard modules can be imported. */
  files?: SourceFiles;
  /** Headers to include, as `(include …)` would. */
  headers?: readonly string[];
  /** Makes a call to an unknown function a warning, and leaves it to the linker. */
  allowUndeclaredCalls?: boolean;
  /** Copies no function into its callers, so that a debugger stops in each. */
  debug?: boolean;
  /** With `error`, each place that is not checked is an error. Default `allow`. */
  unchecked?: "allow" | "error";
  /** Fills in `loops`. */
  explain?: boolean;
}

export type { Link, LoopExplanation, ModuleBody, Origin, UncheckedPlace };

/** A name or a header that C must supply, and where the source first asks for it. */
export interface Requirement {
  name: string;
  span: Span;
}

export interface CompiledProgram {
  /** `#line` directives tie it to the paths in `sources`. */
  c: string;
  /** Empty for `executable` and `c`, like `declarations`. */
  module: ModuleBody;
  declarations: string;
  origins: Origin[];
  /** Whether it only computes with numbers and flat structs, and so needs none of the runtime but its faults. */
  isNumeric: boolean;
  /** The places, outside the standard library, where a mistake can corrupt memory or end the process. */
  unchecked: UncheckedPlace[];
  /** Empty without `explain`. */
  loops: LoopExplanation[];
  links: Link[];
  headers: Requirement[];
  /** Functions left to the linker or to a header. */
  symbols: Requirement[];
}

export interface Compilation {
  diagnostics: Diagnostic[];
  /** The source and all that it imports, standard modules apart, even after an error. */
  sources: SourceFile[];
  /** Absent after an error. */
  program?: CompiledProgram;
}
