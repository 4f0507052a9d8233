import { resolve } from "node:path";
import type { BuiltModule } from "../driver/cached-module.ts";
import type { BuildError } from "../driver/error.ts";
import { isInstalled, isSystemFile } from "../driver/paths.ts";
import type { Settings } from "../driver/settings.ts";

/** The files whose change should rebuild a module: all that it was made from, but for the system's own. */
export function watchedFiles({ inputs }: BuiltModule, settings: Settings): string[] {
  const present = inputs.filter(({ digest }) => digest !== null);
  return usersFiles(
    present.map(({ path }) => path),
    settings,
  );
}

/** Some may not exist yet. A package is tried in too many folders to watch them all. */
export function filesThatMayMend({ files }: BuildError, settings: Settings): string[] {
  return usersFiles(
    files.filter((path) => !isInstalled(path)),
    settings,
  );
}

function usersFiles(paths: string[], settings: Settings): string[] {
  const absolute = new Set(paths.map((path) => resolve(settings.root, path)));
  return [...absolute].filter((path) => !isSystemFile(path, settings));
}
