import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError } from "commander";
import colours from "picocolors";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { renderDiagnostics } from "../diagnostics/render.ts";
import { BuildError } from "../driver/error.ts";
import { PACKAGE_ROOT } from "../driver/paths.ts";

export const FAILURE = 1;
const BAD_USAGE = 2;

/** Subcommands inherit these settings if they are made with `program.command()`. */
export function createProgram(name: string, description: string): Command {
  const { version } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
  return new Command(name)
    .description(description)
    .version(version, "-v, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand(false)
    .showHelpAfterError(`Run \`${name} --help\` for its usage.`)
    .enablePositionalOptions()
    .exitOverride();
}

/** Runs the command that the arguments name, and turns a failure into a message and an exit status. */
export async function runProgram(program: Command): Promise<void> {
  // A reader such as `head` may leave early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    console.error(`${program.name()}: cannot write to standard output: ${error.message}`);
    process.exitCode = FAILURE;
  });
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
    else if (error instanceof BuildError) {
      report(error.diagnostics);
      process.exitCode = FAILURE;
    } else throw error;
  }
}

export function report(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  // picocolors looks at standard output, where `-c` may be writing to a file.
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const hasColour = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : process.stderr.isTTY && TERM !== "dumb");
  process.stderr.write(`${renderDiagnostics(diagnostics, colours.createColors(Boolean(hasColour)))}\n`);
}
