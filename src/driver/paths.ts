import { existsSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, parse, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const PACKAGE_ROOT = resolve(fileURLToPath(import.meta.url), "../../..");
export const TEMPLATE = join(PACKAGE_ROOT, "addon-template");
export const CMAKE_LISTS = join(PACKAGE_ROOT, "CMakeLists.txt");

/** A folder and each folder above it, nearest first. */
export function ancestors(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

export function isInstalled(path: string): boolean {
  return path.split(/[\\/]/).includes("node_modules");
}

/** The nearest folder with a package.json that is the user's own, not a dependency's. */
export function nearestPackage(folder: string): string | undefined {
  return ancestors(folder).find((above) => !isInstalled(above) && existsSync(join(above, "package.json")));
}

/** What messages, faults and generated C call a file: the same wherever the project is. */
export function projectPath(root: string, file: string): string {
  return relative(root, file).split(sep).join("/");
}

/** Without symbolic links, so that one file has one name. A missing file keeps the name it was given. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

/** Names are not case-sensitive on Windows, where PATH is `Path`. But they are in a worker's copy of the environment. */
export function environmentVariable(name: string): string | undefined {
  const { env, platform } = process;
  if (platform !== "win32" || name in env) return env[name];
  return Object.entries(env).find(([key]) => key.toUpperCase() === name.toUpperCase())?.[1];
}

const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);

/** MinGW's tools may fail on a path outside ASCII. Where only the folders above `cwd` are, a relative path works. */
export function plainPath(cwd: string, path: string): string {
  const near = relative(cwd, path);
  return isAscii(path) || !isAscii(near) || /^[-@]/.test(near) ? path : near;
}

/** The temporary folder, or the system's own if its path has a character that CMake, Make, a shell or MinGW trips on. */
export function plainTemporaryFolder(): string {
  const folder = realPath(tmpdir());
  const names = folder.slice(parse(folder).root.length).split(sep);
  const isPlain = names.every((name) => /^[\w .+@~\u0080-\uffff-]*$/.test(name));
  if (process.platform !== "win32") return isPlain ? folder : realPath("/tmp");
  return isPlain && isAscii(folder)
    ? folder
    : realPath(join(environmentVariable("SystemRoot") ?? "C:\\Windows", "Temp"));
}

const SYSTEM_FOLDERS = /^\/(usr|lib\w*|opt|nix|Library|Applications)\//;

/**
 * Whether an absolute path is the system's, rather than the project's or in one of its `includeDirs`. A project in
 * /usr/src or /opt/app, as in a container, has its workspace's other packages there too.
 */
export function isSystemFile(
  path: string,
  { root, includeDirs }: { root: string; includeDirs: readonly string[] },
): boolean {
  const workspace = root.split("/", 3).join("/");
  const own = [workspace, ...includeDirs].map((folder) => resolve(root, folder) + sep);
  return SYSTEM_FOLDERS.test(path) && !own.some((folder) => path.startsWith(folder));
}
