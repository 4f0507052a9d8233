import { dirname, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { Location } from "vscode-languageserver";
import type { Span } from "../diagnostics/source.ts";
import { sourcesAt } from "../driver/find-sources.ts";
import { realPath } from "../driver/paths.ts";
import { rangeOf } from "./positions.ts";
import { Snapshot } from "./snapshot.ts";
import { pathOfUri } from "./uris.ts";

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
