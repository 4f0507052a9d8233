import { accessSync, constants } from "node:fs";
import { type CompiledProgram, type CompileOptions, compile } from "../compiler/index.ts";
import { problems } from "../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import type { SourceFile } from "../diagnostics/source.ts";
import type { Stamp } from "./cache/stamps.ts";
import { mappedDeclarations } from "./declaration-map.ts";
import { writeDeclarations } from "./declarations.ts";
import { DiskFiles } from "./disk-files.ts";
import { BuildError, reasonOf } from "./error.ts";
import { projectPath, realPath } from "./paths.ts";

export interface CompileFileOptions extends Omit<CompileOptions, "file" | "files"> {
  /** Paths in messages, faults and the C are relative to this. Default: the working directory. */
  root?: string;
  /** Write the declaration file beside the source. */
  dts?: boolean;
  /** Where the C compiler will be told to look for headers, from `root`. */
  headerFolders?: readonly string[];
}

export interface CompiledFile {
  root: string;
  /** Relative to `root`. */
  path: string;
  program: CompiledProgram;
  sources: SourceFile[];
  warnings: Diagnostic[];
  /** Every file that the compiler read or looked for. */
  inputs: Stamp[];
}

/** Compiles a `.zpy` file and what it imports, with no C compiler. Errors are thrown as a `BuildError`. */
export function compileFile(file: string, options: CompileFileOptions = {}): CompiledFile {
  const { root: folder = ".", dts = false, headerFolders, ...compileOptions } = options;
  const [root, absolute] = [realPath(folder), realPath(file)];
  const path = projectPath(root, absolute);
  const files = new DiskFiles(root, headerFolders);
  const source = files.read(absolute);
  if (!source) throw new BuildError([problems.unreadableSource(path, whyUnreadable(absolute))], [absolute]);

  const { diagnostics, sources, program } = compile(source, { ...compileOptions, file: path, files });
  const inputs = files.stamps;
  if (!program)
    throw new BuildError(
      diagnostics,
      inputs.map((stamp) => stamp.path),
    );
  const compiled = { root, path, program, sources, warnings: diagnostics, inputs };
  if (dts && program.declarations) writeDeclarations(absolute, mappedDeclarations(compiled));
  return compiled;
}

function whyUnreadable(path: string): string {
  try {
    accessSync(path, constants.R_OK);
    return "it is not a regular file";
  } catch (error) {
    return reasonOf(error);
  }
}
