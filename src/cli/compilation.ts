import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { type CompiledFile, compileFile } from "../driver/compile-file.ts";
import { statIfPresent } from "../driver/files.ts";
import { headerFoldersOf } from "../driver/flags.ts";
import { type Options, TOOLCHAIN_CHOICES } from "../driver/settings.ts";
import { executableName } from "../driver/tools/programs.ts";
import { createTemporaryFolder } from "../driver/tools/temporary-folder.ts";
import { interruptibly } from "./processes.ts";
import { report } from "./program.ts";

/** What the commands that compile have in common. */
export interface CompilerFlags {
  include?: string[];
  flag?: string[];
  debug?: boolean;
  toolchain?: Options["toolchain"];
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function includeOption(): Option {
  return new Option("-i, --include <header>", "include a C header; may be repeated").argParser(collect);
}

export function addCompilerFlags(command: Command): Command {
  return command
    .option("-f, --flag <word>", "pass a word to the C compiler, as in -f -lz; may be repeated", collect)
    .option("-g, --debug", "build unoptimised, with symbols, for gdb")
    .addOption(toolchainOption());
}

export function toolchainOption(): Option {
  return new Option("--toolchain <name>", "which C compiler to use").choices(TOOLCHAIN_CHOICES);
}

/** A header on the command line is looked for in the working directory first. */
export function headersOf({ include = [] }: CompilerFlags): string[] {
  return include.map((name) => (statIfPresent(name)?.isFile() ? resolve(name) : name));
}

/** Compiles to self-contained C, and prints the warnings. */
export function compileSource(source: string, output: "executable" | "c", flags: CompilerFlags): CompiledFile {
  const allowUndeclaredCalls = output === "c" || flags.flag !== undefined;
  const compiled = compileFile(source, {
    output,
    headers: headersOf(flags),
    headerFolders: headerFoldersOf({ cflags: flags.flag }),
    allowUndeclaredCalls,
    debug: flags.debug,
  });
  report(compiled.warnings);
  return compiled;
}

/** Builds in a temporary folder, which goes however `use` ends. Gives the exit status. */
export async function withExecutable(
  compiled: CompiledFile,
  { flag: cflags, debug, toolchain }: CompilerFlags,
  use: (path: string) => number | Promise<number>,
): Promise<number> {
  const { buildExecutable } = await import("../driver/steps/executable.ts");
  return interruptibly(async (signal) => {
    const folder = createTemporaryFolder("zpy-");
    try {
      const path = join(folder, executableName("program"));
      await buildExecutable(compiled, path, { cflags, debug, toolchain, signal });
      signal.throwIfAborted();
      return await use(path);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}
