import { tmpdir } from "node:os";
import { parse } from "node:path";
import type { Command } from "commander";
import { addCompilerFlags, type CompilerFlags, compileSource, includeOption, withExecutable } from "../compilation.ts";
import { runInForeground } from "../processes.ts";

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("build a program and run it, leaving no file")
    .usage("[options] <source> [-- arguments...]")
    .argument("<source>", "the .zpy file to run")
    .argument("[arguments...]", "the program's arguments")
    .addOption(includeOption());
  addCompilerFlags(command).action(async (source: string, args: string[], flags: CompilerFlags) => {
    process.exitCode = await withExecutable(compileSource(source, "executable", flags), flags, (path) =>
      runInForeground(source, [path, ...args], { argv0: parse(source).name, builtIn: tmpdir() }),
    );
  });
}
