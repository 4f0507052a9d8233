import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import type { SourceFiles } from "../compiler/index.ts";
import { readStamped, type Stamp } from "./cache/stamps.ts";
import { isPathSpecifier, resolveInPackage } from "./imports.ts";
import { ancestors, projectPath, realPath } from "./paths.ts";

/**
 * Where C compilers usually look. The compiler allows for a header that is in none of them. Our own builds ignore
 * `CFLAGS`, but a script that compiles the output of `zpy -c` does not.
 */
function usualHeaderFolders(): string[] {
  const { CFLAGS = "", CPATH = "", C_INCLUDE_PATH = "" } = process.env;
  return [
    ...Array.from(CFLAGS.matchAll(/(?:^|\s)-(?:I|isystem)\s*(\S+)/g), ([, folder]) => folder),
    ...`${CPATH}${delimiter}${C_INCLUDE_PATH}`.split(delimiter).filter(Boolean),
    "/usr/local/include",
    `/usr/include/${process.arch === "arm64" ? "aarch64" : "x86_64"}-linux-gnu`,
    "/usr/include",
    "/opt/homebrew/include",
    "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk/usr/include",
  ];
}

/** Gives the compiler the project's files, and notes every path that it read or tried. */
export class DiskFiles implements SourceFiles {
  readonly #root: string;
  readonly #headerFolders: readonly string[];
  readonly #seen = new Map<string, { stamp: Stamp; bytes?: Buffer }>();
  readonly #imports: Stamp[] = [];

  /** `headerFolders` are those that the build gives the C compiler. */
  constructor(root: string, headerFolders: readonly string[] = []) {
    this.#root = root;
    this.#headerFolders = headerFolders;
  }

  get stamps(): Stamp[] {
    return [...Array.from(this.#seen.values(), ({ stamp }) => stamp), ...this.#imports];
  }

  read(path: string): Buffer | undefined {
    const seen = this.#seen.get(path) ?? readStamped(path);
    this.#seen.set(path, seen);
    return seen.bytes;
  }

  load(specifier: string, importer: string): { path: string; source: Buffer } | undefined {
    const from = resolve(this.#root, importer);
    const path = isPathSpecifier(specifier) ? resolve(dirname(from), specifier) : this.#findInPackage(specifier, from);
    const source = path && this.read(path);
    if (!source) return undefined;
    const imported = { specifier, importer: from, realPath: realPath(path) };
    const stamp = this.#seen.get(path)?.stamp;
    if (stamp) this.#imports.push({ ...stamp, imported });
    return { path: projectPath(this.#root, imported.realPath), source };
  }

  locate(name: string, importer: string): string | undefined {
    const path = resolve(this.#root, dirname(importer), name);
    return this.read(path) && projectPath(this.#root, path);
  }

  /** Only a header beside its includer is noted, since a missing one would otherwise be watched for in every folder. */
  readHeader(name: string, includer: string): { path: string; source: Buffer } | undefined {
    const beside = resolve(this.#root, dirname(includer), name);
    const own = isAbsolute(includer) ? undefined : this.read(beside);
    if (own) return { path: projectPath(this.#root, beside), source: own };
    const folders = [...this.#headerFolders, ...usualHeaderFolders()];
    for (const path of [beside, ...folders.map((folder) => resolve(this.#root, folder, name))]) {
      const { bytes } = readStamped(path);
      if (bytes) return { path, source: bytes };
    }
    return undefined;
  }

  /** Follows the package's `exports` if they name the file, and else looks for it as it is spelled. */
  #findInPackage(specifier: string, from: string): string | undefined {
    const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
    const folder = ancestors(dirname(from))
      .map((above) => join(above, "node_modules"))
      .find((modules) => this.read(join(modules, name, "package.json")) ?? this.read(join(modules, specifier)));
    return resolveInPackage(specifier, from) ?? (folder && join(folder, specifier));
  }
}
