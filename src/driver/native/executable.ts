import { copyFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import type { CompiledFile } from "../compile-file.ts";
import { BuildError, isSystemError, reasonOf } from "../error.ts";
import { type Options, resolveSettings } from "../settings.ts";
import { THIS_MACHINE } from "../target.ts";
import { translateFailure } from "./c-errors.ts";
import {
  FLAGS,
  languageFlags,
  libraryFlag,
  projectFlags,
  systemLibraries,
  toolchainFlags,
  trimmingFlags,
} from "./flags.ts";
import { run } from "./run.ts";
import { createTemporaryFolder } from "./temporary-folder.ts";
import { findToolchain } from "./toolchain.ts";

export type ExecutableOptions = Pick<Options, "cflags" | "includeDirs" | "libraries" | "debug"> & {
  /** Stops the compiler. */
  signal?: AbortSignal;
};

/**
 * Builds a program that was compiled with `output: "executable"`. The compiler runs in `compiled.root`, so paths in
 * the options start there. `output` is replaced in one step, and only on success.
 */
export async function buildExecutable(
  compiled: CompiledFile,
  output: string,
  options: ExecutableOptions = {},
): Promise<void> {
  const settings = resolveSettings(compiled.root, options);
  const toolchain = findToolchain(THIS_MACHINE);
  const { cc, target } = toolchain;
  const { c, links } = compiled.program;
  const linked = (kind: string): string[] => [
    ...new Set(links.filter((link) => link.kind === kind).map(({ name }) => name)),
  ];
  // Whoever passes -g wants the symbols kept.
  const keepSymbols = settings.debug || settings.cflags.some((flag) => /^-g(?!0)|^-fsanitize|^-pg$/.test(flag));
  const arrival = `${output}.${process.pid}.tmp`;
  const folder = createTemporaryFolder("unplugin-zippy-");
  try {
    const [source, program] = [join(folder, "program.c"), join(folder, "program.exe")];
    writeFileSync(source, c);
    const command = [
      ...[...cc, ...languageFlags("c", settings.debug), ...FLAGS.generated, ...trimmingFlags(target, keepSymbols)],
      ...(await toolchainFlags(toolchain, folder)),
      ...[`-ffile-prefix-map=${folder}=.`, source, ...linked("file").map((name) => `./${name}`)],
      ...[...projectFlags(settings), ...linked("library").map((name) => `-l${name}`)],
      ...[...settings.libraries.map(libraryFlag), ...systemLibraries(target), "-o", program],
    ];
    const activity = `compiling ${compiled.path}`;
    const outcome = await run(command, { cwd: compiled.root, activity, signal: options.signal });
    if (outcome.failed) throw translateFailure({ activity, output: outcome.output, folder }, compiled);
    // A rename cannot cross file systems.
    copyFileSync(program, arrival);
    try {
      renameSync(arrival, output);
    } finally {
      rmSync(arrival, { force: true });
    }
  } catch (error) {
    throw isSystemError(error) ? new BuildError([problems.unwritableOutput(output, reasonOf(error))]) : error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
