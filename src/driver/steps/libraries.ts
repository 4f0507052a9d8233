// What the user's own arguments give the linker.
import { basename, join, resolve } from "node:path";
import { statIfPresent } from "../files.ts";
import { libraryFlag, responseFilesIn, valuesOf } from "../flags.ts";
import type { Job } from "./job.ts";

const LIBRARY_ENDINGS = [".so", ".a", ".dylib", ".tbd", ".dll.a", ".lib", ".dll"];

/** The C files, objects and archives that the source links. */
export function fileArguments({ compiled }: Job): string[] {
  return [...new Set(compiled.program.links.filter(({ kind }) => kind === "file").map(({ name }) => `./${name}`))];
}

/** The libraries that the source and the options name. */
export function libraryArguments({ compiled, settings }: Job): string[] {
  const named = compiled.program.links.filter(({ kind }) => kind === "library").map(({ name }) => `-l${name}`);
  return [...new Set([...named, ...settings.libraries.map(libraryFlag)])];
}

/** It errs towards yes, which costs an addon a little code and nothing else. */
export function mayLinkShared(job: Job): boolean {
  const isHarmless = (arg: string): boolean => /^-[DUIOfgm]|^-W(?!l,)|^-std=|^-lm$|^[^-@].*\.[coa]$/.test(arg);
  return ![...libraryArguments(job), ...job.settings.cflags].every(isHarmless);
}

/** A linker that searches folders of its own is asked where it found each file. */
export const traceFlags = ({ toolchain }: Job): string[] => (toolchain.folders ? [] : ["-Wl,-t"]);

/**
 * The files behind the user's arguments, and the places in the user's folders where a library could appear in front of
 * one. `trace` is what the linker printed.
 */
export function linkedFiles({ toolchain, settings }: Job, args: string[], trace: string): string[] {
  const words = args.flatMap((arg) => (arg.startsWith("-Wl,") ? arg.split(",").slice(1).filter(isLinkerInput) : [arg]));
  const names = valuesOf(/^-l:?/, words);
  const spellings = names.flatMap((name) => [
    name,
    ...LIBRARY_ENDINGS.flatMap((end) => [`lib${name}${end}`, name + end]),
  ]);
  const placesIn = (folders: string[]): string[] =>
    folders.flatMap((folder) => spellings.map((name) => join(folder, name)));
  const traced = trace
    .split("\n")
    .map((line) => line.replace(/^\((.+)\).+$|\([^()]+\.o\)$/, "$1").trim())
    .filter((path) => names.some((name) => basename(path) === name || basename(path).startsWith(`lib${name}.`)));
  const given = [...words.filter((word) => !word.startsWith("-")), ...responseFilesIn(words)];
  const installed = placesIn(toolchain.folders?.libraries ?? []);
  return [
    ...traced,
    ...placesIn(valuesOf(/^-L/, words)),
    ...[...installed, ...given].filter((path) => statIfPresent(resolve(settings.root, path))?.isFile()),
  ];
}

/** Other words behind `-Wl,` may name what the linker writes, such as a map, which every link would find changed. */
function isLinkerInput(word: string): boolean {
  return /^(-[lL].|@)/.test(word) || [".o", ...LIBRARY_ENDINGS].some((end) => word.endsWith(end));
}
