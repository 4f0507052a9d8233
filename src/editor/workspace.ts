import { basename, dirname, join, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Location } from "vscode-languageserver";
import { type Compilation, compile } from "../bindings/index.ts";
import { decodeSource } from "../compiler/syntax/decode.ts";
import { Abandoned, Reporter } from "../diagnostics/reporter.ts";
import { SourceFile, type Span } from "../diagnostics/source.ts";
import { readIfPresent } from "../driver/cache/stamps.ts";
import { DiskFiles } from "../driver/disk-files.ts";
import { sourcesAt } from "../driver/find-sources.ts";
import { PACKAGE_ROOT, realPath } from "../driver/paths.ts";
import { indexNames, type NameIndex } from "./name-index.ts";
import { rangeOf } from "./positions.ts";
import { pathOfUri } from "./uris.ts";

/** Text that stands in for files, by their real paths. */
export type Texts = ReadonlyMap<string, string>;

class EditedFiles extends DiskFiles {
  readonly #texts: Texts;
  /** Every path that was asked for. */
  readonly sought = new Set<string>();

  constructor(root: string, texts: Texts) {
    super(root);
    this.#texts = texts;
  }

  override read(path: string): Buffer | undefined {
    const real = realPath(path);
    const text = this.#texts.get(real);
    this.sought.add(real);
    return text === undefined ? super.read(path) : Buffer.from(text);
  }
}

/** One state of one file, and what the compiler makes of it. Each result is worked out when it is first needed. */
export class Snapshot {
  readonly path: string;
  readonly file: SourceFile;
  readonly files: EditedFiles;
  readonly #texts: Texts;
  #compilation: Compilation | undefined;
  #index: NameIndex | undefined;

  constructor(path: string, texts: Texts) {
    this.path = path;
    this.#texts = texts;
    this.file = new SourceFile(basename(path), texts.get(path) ?? savedText(path));
    this.files = new EditedFiles(dirname(path), texts);
  }

  /** Just what `zpy check` would give. */
  get compilation(): Compilation {
    this.#compilation ??= compile(this.file.text, { file: this.file.path, files: this.files });
    return this.#compilation;
  }

  get index(): NameIndex {
    this.#index ??= indexNames(this.file, this.files);
    return this.#index;
  }

  get isInLibrary(): boolean {
    return this.path.startsWith(join(PACKAGE_ROOT, "stdlib") + sep);
  }

  /** The same file, were these texts changed. */
  with(changes: Iterable<[string, string]>): Snapshot {
    return new Snapshot(this.path, new Map([...this.#texts, ...changes]));
  }

  /** Where a file that the compiler read is. A project may have a `stdlib` folder of its own. */
  pathOf(file: SourceFile): string {
    const isOwn =
      file === this.file || this.#index?.sources.includes(file) || this.#compilation?.sources.includes(file);
    return resolve(isOwn ? dirname(this.path) : PACKAGE_ROOT, file.path);
  }
}

function savedText(path: string): string {
  try {
    return decodeSource(path, readIfPresent(path) ?? "", new Reporter()).text;
  } catch (error) {
    if (error instanceof Abandoned) return "";
    throw error;
  }
}

/** The open buffers, and the folders around them. Only the newest snapshot of each buffer is kept. */
export class Workspace {
  readonly folders = new Set<string>();
  readonly #texts = new Map<string, string>();
  readonly #open = new Map<string, Snapshot>();

  /** Takes a buffer's new text, or none if it is closed. Gives the URIs of the open buffers that this affects. */
  update(uri: string, text: string | undefined): string[] {
    const path = realPath(pathOfUri(uri));
    if (text === undefined) {
      this.#open.delete(uri);
      if (![...this.#open.values()].some((other) => other.path === path)) this.#texts.delete(path);
    } else {
      // Lines and columns must stay the client's, which counts a byte-order mark, and `\r\r\n` as two ends.
      this.#texts.set(path, text.replace(/\r\n?/g, "\n").replace(/^\uFEFF(?!#!)/, " "));
      this.#open.set(uri, new Snapshot(path, this.#texts));
    }
    return this.#renew((snapshot) => snapshot.path === path || snapshot.files.sought.has(path));
  }

  /** After a change on disk. */
  refresh(): string[] {
    return this.#renew(() => true);
  }

  #renew(isStale: (snapshot: Snapshot) => boolean): string[] {
    const stale = [...this.#open].filter(([, snapshot]) => isStale(snapshot));
    for (const [uri, { path }] of stale) this.#open.set(uri, new Snapshot(path, this.#texts));
    return stale.map(([uri]) => uri);
  }

  opened(uri: string): Snapshot | undefined {
    return this.#open.get(uri);
  }

  /** The open files and the project's others, as they are now. Outside any folder, a file's project is its own folder. */
  *around({ path }: Snapshot, also = path): Generator<Snapshot> {
    const isInFolder = [...this.folders].some((folder) => path.startsWith(folder + sep));
    const folders = isInFolder ? [...this.folders] : [...this.folders, dirname(path)];
    const saved = folders.flatMap((folder) => sourcesAt(folder, [])).map(realPath);
    for (const each of new Set([...this.#texts.keys(), ...saved, also])) yield new Snapshot(each, this.#texts);
  }

  /** An open file goes by the client's own spelling. */
  uriOf(path: string): string {
    return [...this.#open].find(([, snapshot]) => snapshot.path === path)?.[0] ?? pathToFileURL(path).href;
  }

  locate(span: Span, snapshot: Snapshot): Location {
    return { uri: this.uriOf(snapshot.pathOf(span.file)), range: rangeOf(span) };
  }
}
