import { readFileSync, writeFileSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import type { CacheRecord } from "../cache/records.ts";
import { cachedStep, type Made } from "../cache/store.ts";
import { commonKey } from "../common-key.ts";
import { withFiles } from "../error.ts";
import { FLAGS, languageFlags, projectFlags, responseFilesIn } from "../flags.ts";
import { plainPath, TEMPLATE } from "../paths.ts";
import { templateFor } from "../template.ts";
import { placesSearched, prerequisites } from "./includes.ts";
import { compileOrThrow, type Job, runCompiler } from "./job.ts";
import { compileWithoutSplatLoads } from "./splat-loads.ts";

/** The generated C, a C file of the user's, or one of the template's. */
export type Source = { kind: "program" } | { kind: "linked" | "template"; path: string };

/** What any C that is compiled for the job gets before the user's own flags. It may try the compiler in `folder`. */
export async function baseFlags({ settings, toolchain, platform }: Job, folder: string): Promise<string[]> {
  const flags = [...languageFlags("c", settings.debug), ...(await platform.compileFlags(toolchain, folder))];
  return [...flags, ...(toolchain.compileFlags?.([...flags, ...settings.cflags]) ?? [])];
}

/** These come after the user's own folders of headers. `compat` must precede the system's. */
export function lastHeaderFlags({ toolchain }: Job, template: string): string[] {
  const installed = toolchain.folders?.headers ?? [];
  return [`-I${join(template, "compat")}`, ...installed.flatMap((folder) => ["-idirafter", folder])];
}

export function compileObject(job: Job, source: Source): Promise<CacheRecord> {
  const { compiled, settings, toolchain, signal } = job;
  const generated =
    source.kind === "program" ? [...FLAGS.generated, ...(settings.quick ? ["-DZPY_DEV_BUILD"] : [])] : [];
  const flags = source.kind === "template" ? [] : [...generated, ...projectFlags(settings)];
  const content = source.kind === "program" ? compiled.program.c : source;
  // Debug information names the root, so that gdb finds the sources from anywhere.
  const key = ["object", commonKey(toolchain, settings), flags, settings.debug && settings.root, content];
  return cachedStep(settings, key, (folder) => makeObject(job, source, flags, folder), signal);
}

async function makeObject(job: Job, source: Source, ownFlags: string[], folder: string): Promise<Made> {
  const { compiled, settings, toolchain } = job;
  const { root, debug } = settings;
  const [work, template] = [folder, templateFor(folder)].map((path) => plainPath(root, path));
  const flags = [...(await baseFlags(job, folder)), "-pipe", ...ownFlags, ...lastHeaderFlags(job, template)];
  const maps = { ...(!debug && { [root]: ".", [template]: "addon-template" }), [work]: "." };
  const places = Object.entries(maps).map(([from, to]) => `-ffile-prefix-map=${from}=${to}`);
  if (source.kind === "program") writeFileSync(join(folder, "program.c"), compiled.program.c);
  const args = [`-I${join(template, "include")}`, ...places, ...flags, "-MT", "code", pathOf(source, work, template)];

  const object = join(folder, "code.o");
  const headers = compiled.program.headers.map(({ name }) => name);
  const isOurs = (path: string): boolean => [folder, TEMPLATE].some((ours) => resolve(root, path).startsWith(ours));
  const inputsOf = (text: string): string[] => {
    const found = prerequisites(text).filter((path) => !isOurs(path));
    return [...found, ...placesSearched(headers, found, settings), ...responseFilesIn(ownFlags)];
  };
  const activity = `compiling ${source.kind === "linked" ? posix.normalize(source.path) : compiled.path}`;
  const compile = (words: string[]): Promise<string> => compileOrThrow(job, { args: words, activity, folder });
  try {
    const recorded = [...args, "-MD", "-MF", join(work, "code.d")];
    if (toolchain.reloadsSplats && !debug) await compileWithoutSplatLoads(compile, recorded, flags, object);
    else await compile([...recorded, "-c", "-o", plainPath(root, object)]);
  } catch (error) {
    // The mistake may lie in a header that no message names, so watchers need them all.
    const { stdout } = await runCompiler(job, { args: [...args, "-MM", "-MG"], folder });
    throw withFiles(
      error,
      inputsOf(stdout).map((path) => resolve(root, path)),
    );
  }
  return { files: [object], inputs: inputsOf(readFileSync(join(folder, "code.d"), "utf8")) };
}

function pathOf(source: Source, work: string, template: string): string {
  if (source.kind === "program") return join(work, "program.c");
  return source.kind === "linked" ? source.path : join(template, source.path);
}
