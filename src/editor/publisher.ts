import type { Connection } from "vscode-languageserver";
import type { Compilation } from "../compiler/index.ts";
import { hasErrors } from "../diagnostics/diagnostic.ts";
import { diagnosticsOf } from "./diagnostics.ts";
import type { Workspace } from "./workspace.ts";

/** Long enough for the edits that are already on their way to arrive, so that only the last is checked. */
const SETTLING_MILLISECONDS = 5;
/** Longer than the time between two keys. */
const PAUSE_MILLISECONDS = 250;

/**
 * Sends diagnostics: the checker's at once, and those of the later passes when the typing pauses. It takes one buffer
 * at a time, the last to be edited first, and lets messages in between.
 */
export class Publisher {
  readonly #connection: Connection;
  readonly #workspace: Workspace;
  readonly #versionOf: (uri: string) => number | undefined;
  #unchecked: string[] = [];
  readonly #uncompiled = new Set<string>();
  /** These show something from a later pass. It would flicker, so they go through every pass at once. */
  readonly #showingLate = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(connection: Connection, workspace: Workspace, versionOf: (uri: string) => number | undefined) {
    this.#connection = connection;
    this.#workspace = workspace;
    this.#versionOf = versionOf;
  }

  schedule(uris: string[]): void {
    this.#unchecked = [...new Set([...uris, ...this.#unchecked])];
    this.#stepIn(SETTLING_MILLISECONDS);
  }

  #stepIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#step(), milliseconds);
  }

  #step(): void {
    const edited = this.#unchecked.shift();
    const [uri] = edited ? [edited] : this.#uncompiled;
    if (!uri) return;
    this.#uncompiled.delete(uri);
    try {
      this.#publish(uri, edited !== undefined);
    } catch (error) {
      this.#connection.console.error(`Checking ${uri} failed: ${error instanceof Error ? error.stack : error}`);
    }
    this.#stepIn(edited && this.#unchecked.length === 0 ? PAUSE_MILLISECONDS : 0);
  }

  #publish(uri: string, isEdited: boolean): void {
    const snapshot = this.#workspace.opened(uri);
    const wasLate = this.#showingLate.delete(uri);
    const send = (result?: Compilation): void => {
      const diagnostics = result && snapshot ? diagnosticsOf(result, snapshot, this.#workspace) : [];
      void this.#connection.sendDiagnostics({ uri, version: this.#versionOf(uri), diagnostics });
    };
    // The standard modules use forms that are theirs alone.
    if (!snapshot || snapshot.isInLibrary) return send();
    const { checked } = snapshot;
    if (hasErrors(checked.diagnostics)) return send(checked);
    if (isEdited && !wasLate) {
      this.#uncompiled.add(uri);
      return send(checked);
    }
    const { compilation } = snapshot;
    const isLate = compilation.diagnostics.length > checked.diagnostics.length;
    if (isLate) this.#showingLate.add(uri);
    if (isEdited || isLate) send(compilation);
  }
}
