import type { CompiledFile } from "../compile-file.ts";
import type { Platform } from "../platforms/platform.ts";
import type { Settings } from "../settings.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import { translateFailure } from "../tools/c-errors.ts";
import { type Outcome, run } from "../tools/run.ts";

/** One program, on its way to one target. */
export interface Job {
  compiled: CompiledFile;
  settings: Settings;
  toolchain: Toolchain;
  platform: Platform;
  signal?: AbortSignal;
}

/** A call of the compiler, which runs in the project's root and writes in `folder`. */
export interface Call {
  args: string[];
  activity?: string;
  folder: string;
}

const MISSING_HELPER = /undefined (?:hidden )?symbol: __/;

export function runCompiler({ settings, toolchain, signal }: Job, { args, activity, folder }: Call): Promise<Outcome> {
  // GCC believes PWD, and would record a symbolic link that the prefix map misses. Zig would keep each save's files.
  const env = { ...toolchain.env, PWD: settings.root, ZIG_LOCAL_CACHE_DIR: folder };
  return run([...toolchain.cc, ...args], { cwd: settings.root, env, activity, signal });
}

export async function compileOrThrow(job: Job, call: Required<Call>): Promise<string> {
  return outputOf(job, call, await runCompiler(job, call));
}

export async function linkOrThrow(job: Job, call: Required<Call>): Promise<string> {
  const { withoutHelpers, folders, slowLink } = job.toolchain;
  const searched = (folders?.libraries ?? []).map((folder) => `-L${folder}`);
  const activity = slowLink ? `${call.activity} (${slowLink})` : call.activity;
  const link = (flags: string[]): Promise<Outcome> =>
    runCompiler(job, { ...call, activity, args: [...call.args, ...searched, ...flags] });
  const lean = withoutHelpers && (await link(withoutHelpers));
  return outputOf(job, call, lean && !MISSING_HELPER.test(lean.output) ? lean : await link([]));
}

function outputOf({ compiled }: Job, { activity, folder }: Required<Call>, outcome: Outcome): string {
  const { failed, stdout, stderr } = outcome;
  // Standard output has the linker's trace, which is noise beside an error. But a wrapper may complain there.
  if (failed) throw translateFailure({ activity, output: stderr.trim() || stdout, folder }, compiled);
  return stdout;
}
