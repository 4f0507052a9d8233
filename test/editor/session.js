import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { commandPath } from "../support/commands.js";
import { startClient } from "./client.js";

export const documentOf = (text) => TextDocument.create("", "zippy", 0, text);
export const applied = (text, edits) => TextDocument.applyEdits(documentOf(text), edits);

/** One `zpy lsp` for a file of tests, in a project with these files. */
export async function startSession(files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "zippy editor é-")));
  const write = (name, text) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  const client = await startClient([commandPath("zpy"), "lsp", "--stdio"], pathToFileURL(root).href);
  afterAll(async () => {
    rmSync(root, { recursive: true });
    expect(await client.stop()).toBe(0);
    expect(client.logs).toEqual([]);
  });
  const uri = (name = "main.zpy") => pathToFileURL(join(root, name)).href;
  return {
    ...client,
    write,
    uri,
    /** Makes a request at the `‸` in a text, which becomes the buffer of `name`. */
    async ask(method, marked, params = {}, name = "main.zpy") {
      const text = marked.replace("‸", "");
      const position = documentOf(text).positionAt(marked.indexOf("‸"));
      client.edit(uri(name), text);
      return client.request(method, uri(name), { position, range: { start: position, end: position }, ...params });
    },
  };
}
