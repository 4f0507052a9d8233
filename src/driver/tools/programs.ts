import { delimiter, join, resolve } from "node:path";
import { statIfPresent } from "../files.ts";
import { environmentVariable, realPath } from "../paths.ts";

/** A program's path, then any arguments that always go with it, as in `ccache gcc`. */
export type Command = readonly string[];

export interface Installed {
  /** As it was asked for. */
  name: string;
  command: Command;
  /** Changes when the program is replaced or upgraded. Nothing is run to find it. */
  identity: unknown;
}

const IS_WINDOWS = process.platform === "win32";

export const executableName = (stem: string): string => (IS_WINDOWS && !/\.exe$/i.test(stem) ? `${stem}.exe` : stem);

/** Every program of that name on PATH, in order. A name with a slash is a path. */
export function findPrograms(name: string): string[] {
  const entries = (environmentVariable("PATH") ?? "").split(delimiter).filter(Boolean);
  const folders = [...new Set(entries)].map((entry) => (IS_WINDOWS ? entry.replaceAll('"', "") : entry));
  const paths = /[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name));
  return paths
    .map((path) => resolve(executableName(path)))
    .filter((path) => {
      const stats = statIfPresent(path);
      return stats?.isFile() && (IS_WINDOWS || (stats.mode & 0o111) !== 0);
    });
}

export const hasProgram = (...names: string[]): boolean => names.some((name) => findPrograms(name).length > 0);

/** Each name may hold arguments. */
export function firstInstalled(names: string[]): Installed | undefined {
  for (const name of names) {
    const words = /\s/.test(name) && !hasProgram(name) ? name.trim().split(/\s+/) : [name];
    const found = words.map(findPrograms);
    const [[program]] = found;
    if (!program) continue;
    // A wrapper such as ccache runs the next word, or the next program of its own name, so those count too.
    const files = [...new Set(found.flat().map(realPath))].map((path) => {
      const stats = statIfPresent(path);
      return [path, stats?.size, stats?.mtimeMs];
    });
    return { name, command: [program, ...words.slice(1)], identity: [words, files] };
  }
  return undefined;
}
