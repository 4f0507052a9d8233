import { existsSync, readFileSync } from "node:fs";
import { parse, resolve } from "node:path";
import type { Command } from "commander";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { suggest } from "../../diagnostics/suggest.ts";
import type { CompiledFile } from "../../driver/compile-file.ts";
import { BuildError } from "../../driver/error.ts";
import { statIfPresent } from "../../driver/files.ts";
import { headerFoldersOf } from "../../driver/flags.ts";
import { realPath } from "../../driver/paths.ts";
import { executableName } from "../../driver/tools/programs.ts";
import { writeOutput } from "../../driver/write-output.ts";
import { addCompilerFlags, type CompilerFlags, compileSource, includeOption, withExecutable } from "../compilation.ts";

interface BuildFlags extends CompilerFlags {
  output?: string;
  emitC?: boolean;
}

/** Building is what `zpy` does when no command is named. */
export function addBuild(program: Command): void {
  program
    .usage("[options] <source>\n       zpy <command> [options] [arguments]")
    .argument("[source...]", "the .zpy file to build")
    .option("-o, --output <file>", "the file to write (default: the source's name, without .zpy)")
    .option("-c, --emit-c", "write C instead, to standard output unless -o is given")
    .addOption(includeOption());
  addCompilerFlags(program)
    .hook("preSubcommand", (_, command) => {
      // They would be dropped unseen.
      if (Object.keys(program.opts()).length > 0) program.error(`error: options go after '${command.name()}'`);
    })
    .action(async ([source, ...others]: string[], flags: BuildFlags) => {
      if (source === undefined) return program.help({ error: true });
      const commands = program.commands.map((command) => command.name());
      const meant = /^\w+$/.test(source) && !existsSync(source) && suggest(source, commands);
      if (meant) program.error(`error: unknown command '${source}'. Did you mean '${meant}'?`);
      if (source === "build" && others.length > 0)
        program.error(`error: unknown command 'build'. Did you mean 'zpy ${others[0]}'?`);
      if (others.length > 0) program.error("error: too many arguments. One source is built, with what it imports.");
      if (flags.output === "") program.error("error: -o needs a file's name");
      await build(source, flags);
    });
}

async function build(source: string, flags: BuildFlags): Promise<void> {
  const compiled = compileSource(source, flags.emitC ? "c" : "executable", flags);
  const output = flags.output ?? (flags.emitC ? undefined : executableName(parse(source).name));
  if (output === undefined) {
    process.stdout.write(compiled.program.c);
    return;
  }
  refuseToOverwrite(output, namedFiles(compiled, flags.flag));
  if (flags.emitC) return writeOutput(output, compiled.program.c, 0o666);
  process.exitCode = await withExecutable(compiled, flags, (path) => {
    writeOutput(output, readFileSync(path), 0o777);
    return 0;
  });
}

/** Every path at which the source or the command line may name a file. */
function namedFiles({ inputs, program }: CompiledFile, cflags: string[] = []): string[] {
  const folders = [".", ...headerFoldersOf({ cflags })];
  const headers = program.headers.flatMap(({ name }) => folders.map((folder) => resolve(folder, name)));
  return [...inputs.map(({ path }) => path), ...headers, ...cflags];
}

/** Compares files, not names: a link or another spelling may lead to a source too. */
function refuseToOverwrite(output: string, sources: readonly string[]): void {
  const target = statIfPresent(output);
  if (!target?.isFile()) return;
  const isTarget = (path: string): boolean => {
    const source = statIfPresent(path);
    return source?.dev === target.dev && source.ino === target.ino;
  };
  if (realPath(output).endsWith(".zpy") || sources.some(isTarget))
    throw new BuildError([problems.outputIsSource(output)]);
}
