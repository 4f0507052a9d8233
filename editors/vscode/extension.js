const { existsSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** One for each workspace folder, by its URI. */
const clients = new Map();
let hasWarned = false;

/** The `zpy` that the project has installed, so that the editor agrees with its build. */
function findCommand(folder) {
  const command = join(folder, "node_modules/unplugin-zippy/dist/cli/zpy.js");
  if (existsSync(command)) return command;
  return dirname(folder) === folder ? undefined : findCommand(dirname(folder));
}

function serve({ languageId, uri }) {
  // The server is the workspace's own code.
  if (!workspace.isTrusted || languageId !== "zippy" || uri.scheme !== "file") return;
  const workspaceFolder = workspace.getWorkspaceFolder(uri);
  const baseUri = workspaceFolder?.uri.toString();
  if (!baseUri || clients.has(baseUri)) return;
  const module = findCommand(dirname(uri.fsPath));
  if (!module) {
    if (!hasWarned)
      window.showInformationMessage("Install unplugin-zippy in this project, then run Zippy: Restart Language Server.");
    hasWarned = true;
    return;
  }
  const documentSelector = [{ language: "zippy", scheme: "file", pattern: { baseUri, pattern: "**" } }];
  const client = new LanguageClient("zippy", "Zippy", { module, args: ["lsp"] }, { documentSelector, workspaceFolder });
  clients.set(baseUri, client);
  // The client itself shows a failure to start.
  client.start().catch(() => {});
}

function serveOpenDocuments() {
  for (const document of workspace.textDocuments) serve(document);
}

async function deactivate() {
  const running = [...clients.values()];
  clients.clear();
  await Promise.allSettled(running.map((client) => client.dispose()));
}

function activate({ subscriptions }) {
  subscriptions.push(
    workspace.onDidOpenTextDocument(serve),
    workspace.onDidGrantWorkspaceTrust(serveOpenDocuments),
    commands.registerCommand("zippy.restart", () => deactivate().then(serveOpenDocuments)),
  );
  serveOpenDocuments();
}

module.exports = { activate, deactivate };
