import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TEMPLATE } from "./paths.ts";
import type { Options, Settings } from "./settings.ts";

type Group = "all" | "c" | "cxx" | "generated" | "mingw" | "release" | "debug" | "defines";

/** Shared with CMakeLists.txt. docs/builds.md gives the reasons. */
export const FLAGS: Record<Group, string[]> = JSON.parse(readFileSync(join(TEMPLATE, "flags.json"), "utf8"));

export function languageFlags(language: "c" | "cxx", debug: boolean): string[] {
  return [...FLAGS[language], ...FLAGS.all, ...FLAGS[debug ? "debug" : "release"]];
}

/** The compiler runs in the project's root. `-iquote` keeps the user's header names from hiding ours or the system's. */
export function projectFlags({ includeDirs, cflags }: Settings): string[] {
  return ["-iquote", ".", ...includeDirs.map((folder) => `-I${folder}`), ...cflags];
}

/** The folders that the user has the C compiler search for headers. */
export function headerFoldersOf({ includeDirs = [], cflags = [] }: Pick<Options, "includeDirs" | "cflags">): string[] {
  return [...includeDirs, ...valuesOf(/^-(I|isystem|iquote|idirafter)/, cflags)];
}

/** Whether one of the user's flags is a C file to compile, and not the value of an option such as `-include`. */
export function isCFileAmong(flag: string, index: number, flags: readonly string[]): boolean {
  return /^[^-@].*\.c$/.test(flag) && !/^-(D|i[a-z]+|X[a-z]+)$/.test(flags[index - 1] ?? "");
}

/** The files from which the compiler reads more flags, as it does for `@flags.txt`. */
export function responseFilesIn(flags: readonly string[]): string[] {
  return flags.filter((flag) => flag.startsWith("@")).map((flag) => flag.slice(1));
}

/** Those of the user's flags that only work if all the code in an addon has them. */
export function wholeProgramFlags({ cflags }: Settings): string[] {
  return cflags.filter((flag) =>
    /^(-f(no-)?sanitize|-fno-omit-frame-pointer$|-DZPY_COLLECTS_ALWAYS$|--sysroot=|-mmacos)/.test(flag),
  );
}

/** Whoever passes `-g`, or asks for a sanitizer's reports, wants the symbols kept. */
export function keepsSymbols({ debug, cflags }: Settings): boolean {
  return debug || cflags.some((flag) => /^-g(?!0)|^-fsanitize|^-pg$/.test(flag));
}

export function libraryFlag(library: string): string {
  return /[\\/]|\.(a|so|dylib|lib)$/.test(library) ? library : `-l${library}`;
}

/** The values of options such as `-Ifolder` or `-I folder`. `option` matches the option's name. */
export function valuesOf(option: RegExp, flags: readonly string[]): string[] {
  return flags.flatMap((flag, index) => {
    const name = option.exec(flag)?.[0];
    return name === undefined ? [] : flag.slice(name.length) || (flags[index + 1] ?? []);
  });
}
