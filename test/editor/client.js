import { spawn } from "node:child_process";
import { createProtocolConnection } from "vscode-languageserver/node";

/** Starts a server and speaks to it as an editor does. `command` is what follows `node`. */
export async function startClient(command, rootUri) {
  const server = spawn(process.execPath, command, { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createProtocolConnection(server.stdout, server.stdin);
  const exited = new Promise((resolve) => server.on("exit", resolve));
  const logs = [];
  const versions = new Map();
  const waiting = new Map();
  connection.onNotification("window/logMessage", ({ message }) => logs.push(message));
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, version, diagnostics }) => {
    if (version === versions.get(uri)) waiting.get(uri)?.(diagnostics);
  });
  connection.listen();
  const { capabilities } = await connection.sendRequest("initialize", { processId: null, rootUri, capabilities: {} });
  await connection.sendNotification("initialized", {});

  /** The diagnostics that are next published for the newest version of a document. */
  const published = (uri) => new Promise((resolve) => waiting.set(uri, resolve));
  const notify = (...message) => connection.sendNotification(...message);
  return {
    server,
    capabilities,
    logs,
    published,
    notify,
    request: (method, uri, params) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params }),
    /** Opens a document or replaces its text, or with `range` a part of it, and gives its diagnostics. */
    edit(uri, text, range) {
      const version = (versions.get(uri) ?? 0) + 1;
      versions.set(uri, version);
      if (version === 1) notify("textDocument/didOpen", { textDocument: { uri, languageId: "zippy", version, text } });
      else notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges: [{ text, range }] });
      return published(uri);
    },
    close(uri) {
      versions.delete(uri);
      notify("textDocument/didClose", { textDocument: { uri } });
      return published(uri);
    },
    /** Gives the server's exit status. */
    async stop() {
      await connection.sendRequest("shutdown");
      await notify("exit");
      const status = await exited;
      connection.dispose();
      return status;
    },
  };
}
