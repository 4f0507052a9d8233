import { cpSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { execa } from "execa";
import { expect, test } from "vitest";
import { installed } from "../frameworks/tools.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, repository, scratchFolder } from "../support/projects.js";
import { startClient } from "./client.js";
import { installedProject } from "./installed.js";

const extension = join(repository, "editors/vscode");
const vsce = installed("vsce", "@vscode/vsce/vsce");

testInCiWith("nvim")("Neovim, set up as the manual says, mends, renames, formats and completes", async () => {
  const { exec, read } = installedProject({
    "init.lua": /```lua\n(.*?)```/s.exec(readFileSync(join(repository, "docs/editors.md"), "utf8"))[1],
    "util.zpy": "//# Twice as much.\n(defun twice int n:int (return (* n 2)))\n",
    "main.zpy": '(import ./util.zpy)\r\n(defun f\r\n(printf "é😀%d" (twize 1))\r\n)\r\n',
  });
  const home = scratchFolder();
  const env = { XDG_CACHE_HOME: home, XDG_DATA_HOME: home, XDG_STATE_HOME: home, XDG_CONFIG_HOME: home };
  const script = join(repository, "test/editor/neovim.lua");
  const { stdout } = await exec("nvim", ["--headless", "-n", "-u", "init.lua", "-S", script], { env });
  expect(JSON.parse(stdout)).toEqual({
    underlined: "twize",
    hover: expect.stringContaining("Twice as much."),
    definition: "util.zpy",
    completions: ["doubled"],
  });
  expect(read("main.zpy")).toBe('(import ./util.zpy)\r\n(defun f\r\n\t(printf "é😀%d" (doubled 1)))\r\n');
  expect(read("util.zpy")).toContain("(defun doubled ");
});

/** Runs the extension's code with stand-ins for VS Code and its client library, and one file open. */
function activateIn(root, isTrusted) {
  const seen = { clients: [], messages: [], listeners: {} };
  const uri = { scheme: "file", fsPath: join(root, "src/deep/a.zpy") };
  const workspace = {
    isTrusted,
    textDocuments: [{ languageId: "zippy", uri }],
    getWorkspaceFolder: () => ({ uri: pathToFileURL(root) }),
    onDidOpenTextDocument: (listener) => Object.assign(seen.listeners, { open: listener }),
    onDidGrantWorkspaceTrust: (listener) => Object.assign(seen.listeners, { trust: listener }),
  };
  class LanguageClient {
    constructor(_id, _name, server) {
      this.server = server;
    }
    start = async () => seen.clients.push(this);
    dispose = async () => seen.clients.splice(seen.clients.indexOf(this), 1);
  }
  const standIns = {
    vscode: {
      workspace,
      window: { showInformationMessage: (message) => seen.messages.push(message) },
      commands: { registerCommand: (name, run) => Object.assign(seen.listeners, { [name]: run }) },
    },
    "vscode-languageclient/node": { LanguageClient },
  };
  const module = {};
  const load = compileFunction(readFileSync(join(extension, "extension.js"), "utf8"), ["require", "module"]);
  load((name) => standIns[name] ?? createRequire(import.meta.url)(name), module);
  module.exports.activate({ subscriptions: [] });
  return { ...seen, workspace };
}

test("the extension starts the project's own server, once the workspace is trusted", async () => {
  const { root } = createProject();
  const { clients, listeners, workspace } = activateIn(root, false);
  listeners.open(workspace.textDocuments[0]);
  expect(clients).toEqual([]);
  workspace.isTrusted = true;
  listeners.trust();
  listeners.open(workspace.textDocuments[0]);
  const [first] = clients;
  await listeners["zippy.restart"]();
  expect(clients).toHaveLength(1);
  expect(clients[0]).not.toBe(first);

  const { module, args } = first.server;
  expect(module.startsWith(root)).toBe(true);
  // The client library adds these two.
  const client = await startClient([module, ...args, "--stdio", `--clientProcessId=${process.pid}`], null);
  expect(await client.edit("untitled:a", "(const A B)")).toHaveLength(1);
  expect(await client.stop()).toBe(0);
});

test("where the package is not installed, the extension says so once", () => {
  const { clients, messages, listeners, workspace } = activateIn(scratchFolder(), true);
  listeners.open(workspace.textDocuments[0]);
  expect([clients, messages]).toEqual([[], [expect.stringContaining("Install unplugin-zippy")]]);
});

testInCiWith(vsce)("vsce packages the extension, with its client library", async () => {
  const cwd = scratchFolder();
  cpSync(extension, cwd, { recursive: true });
  cpSync(installed("vscode"), join(cwd, "node_modules"), { recursive: true, verbatimSymlinks: true });
  await execa(process.execPath, [vsce, "package", "--allow-missing-repository", "-o", "zippy.vsix"], {
    cwd,
    stdin: "ignore",
  });
  // A zip file lists its names as plain text.
  const archive = readFileSync(join(cwd, "zippy.vsix"), "latin1");
  for (const name of ["extension.js", "zippy.tmLanguage.json", "node_modules/vscode-languageclient/lib/node/main.js"])
    expect(archive.includes(`extension/${name}`), name).toBe(true);
});
