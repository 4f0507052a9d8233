import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import type { CompiledFile } from "../compile-file.ts";
import { BuildError, isSystemError, reasonOf } from "../error.ts";
import { FLAGS, keepsSymbols, projectFlags } from "../flags.ts";
import { plainPath, plainTemporaryFolder } from "../paths.ts";
import { platformOf } from "../platforms/index.ts";
import { type Options, resolveSettings } from "../settings.ts";
import { THIS_MACHINE } from "../targets.ts";
import { templateFor } from "../template.ts";
import { chooseToolchain } from "../toolchains/choose.ts";
import { createTemporaryFolder } from "../tools/temporary-folder.ts";
import { writeOutput } from "../write-output.ts";
import { linkOrThrow } from "./job.ts";
import { fileArguments, libraryArguments } from "./libraries.ts";
import { baseFlags, lastHeaderFlags } from "./object.ts";

export type ExecutableOptions = Pick<Options, "cflags" | "includeDirs" | "libraries" | "debug" | "toolchain"> & {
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
  const toolchain = await chooseToolchain(THIS_MACHINE, settings, { cxx: false });
  const platform = platformOf(THIS_MACHINE);
  const job = { compiled, settings, toolchain, platform, signal: options.signal };
  const folder = createTemporaryFolder("unplugin-zippy-", plainTemporaryFolder());
  try {
    const [source, program] = [join(folder, "program.c"), join(folder, "program.exe")];
    writeFileSync(source, compiled.program.c);
    const args = [
      ...(await baseFlags(job, folder)),
      ...FLAGS.generated,
      ...platform.trimmingFlags(toolchain.linker, keepsSymbols(settings)),
      `-ffile-prefix-map=${folder}=.`,
      source,
      ...fileArguments(job),
      ...projectFlags(settings),
      ...libraryArguments(job),
      ...lastHeaderFlags(job, plainPath(settings.root, templateFor(folder))),
      ...platform.libraries[toolchain.linker],
      ...["-o", program],
    ];
    await linkOrThrow(job, { args, activity: `compiling ${compiled.path}`, folder });
    platform.finish?.[toolchain.linker]?.(program, { given: args, rebinds: false });
    writeOutput(output, readFileSync(program), statSync(program).mode);
  } catch (error) {
    throw isSystemError(error) ? new BuildError([problems.unwritableOutput(output, reasonOf(error))]) : error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
