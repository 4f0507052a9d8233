import type { UncheckedPlace } from "../compiler/lower/program.ts";
import type { SourceFiles } from "../compiler/source-files.ts";
import type { Link } from "../compiler/tree.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { SourceFile, Span } from "../diagnostics/source.ts";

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
}

export type { Link, UncheckedPlace };

/** A name or a header that C must supply, and where the source first asks for it. */
export interface Requirement {
  name: string;
  span: Span;
}

/** The JS half of a binding, without its imports and exports. `renderModule` completes it. */
export interface ModuleBody {
  /** Statements that expect `$addon` in scope, and leave the exports in an object `$exports`. */
  code: string;
  exports: string[];
}

/** A name in the declarations, by its line and column from 0, and where the source defines it. */
export interface Origin {
  line: number;
  column: number;
  length: number;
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
