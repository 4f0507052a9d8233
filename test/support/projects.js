import { createHash } from "node:crypto";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { onTestFinished, vi } from "vitest";

export const repository = resolve(fileURLToPath(import.meta.url), "../../..");

/** Tests share one cache, so that the host is built once for them all. */
export const sharedCache = join(repository, "node_modules/.cache/unplugin-zippy");

/** Node 20 can deadlock as it ends: it waits for V8's background compiler, which waits for a collection. */
export function flagsFor(binary) {
  return binary === process.execPath && process.versions.node.startsWith("20.")
    ? ["--no-concurrent-recompilation"]
    : [];
}

/** A folder that goes when the test ends. Its name has what trips up build tools. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "zippy é test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A user's project with this package installed: a copy of one of fixtures/projects, or an object of files. */
export function createProject(contents = {}) {
  const root = scratchFolder();
  const path = (name) => join(root, name);
  const write = (name, text) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  };
  const read = (name) => readFileSync(path(name), "utf8");
  write("package.json", '{ "type": "module" }');
  if (typeof contents === "string") cpSync(join(repository, "fixtures/projects", contents), root, { recursive: true });
  else for (const [name, text] of Object.entries(contents)) write(name, text);
  mkdirSync(path("node_modules"), { recursive: true });
  symlinkSync(repository, path("node_modules/unplugin-zippy"), "junction");

  /** Starts Node in the project. It is stopped when the test ends. */
  const node = (args, { env, binary = process.execPath, ...options } = {}) => {
    const child = execa(binary, [...flagsFor(binary), ...args], {
      cwd: root,
      env: { ZIPPY_CACHE_DIR: sharedCache, VITEST: undefined, NO_COLOR: "1", ...env },
      reject: false,
      all: true,
      ...options,
    });
    onTestFinished(async () => {
      child.kill();
      await child;
    });
    return child;
  };
  return {
    root,
    path,
    read,
    write,
    node,
    edit(name, from, to) {
      if (!read(name).includes(from)) throw new Error(`${name} does not contain ${from}`);
      write(name, read(name).replace(from, to));
    },
    /** Runs a script under `unplugin-zippy/register`. */
    run: (script = "main.js", options = {}) => node(["--import", "unplugin-zippy/register", script], options),
  };
}

/** Packs this package in a folder, and gives the tarball's path. */
export async function pack(folder) {
  // npm runs `prepare` on packing, which would rewrite dist/ under the other tests. So a copy without it is packed.
  const { scripts: _scripts, ...manifest } = JSON.parse(readFileSync(join(repository, "package.json"), "utf8"));
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  for (const name of manifest.files) cpSync(join(repository, name), join(folder, name), { recursive: true });
  return join(folder, (await execa("npm", ["pack", "--silent"], { cwd: folder })).stdout);
}

/** A module whose `value()` returns the expression. */
export const returning = (expression) => `(defun value int)\n\t(return ${expression})\n(endfun)\n`;
export const PRINT_VALUE = 'import { value } from "./value.zpy";\nconsole.log(value());\n';

/** large.zpy, with a table of this many megabytes that compresses by a quarter. `at(0)` is 97, and `at(1)` 98. */
export function largeModule(megabytes) {
  const noise = createHash("shake128", { outputLength: megabytes * 0.75 * 2 ** 20 }).digest("base64");
  return {
    "table.c": `static const char table[] = "abc${noise}";\nint entry(int index) { return table[index]; }\n`,
    "table.h": "int entry(int index);\n",
    "large.zpy": `(include "./table.h")\n(link "./table.c")
(defun at int index:int (return (entry index)))
(defun fail int zero:int (return (/ 1 zero)))\n`,
  };
}

/** Retries an assertion while a watcher catches up. */
export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 40 });

/** A folder for PATH that holds only these programs, given as `{ name: path }`. */
export function folderOfTools(tools) {
  const folder = scratchFolder();
  for (const [name, path] of Object.entries(tools)) symlinkSync(path, join(folder, name));
  return folder;
}

/** Collects what a running process prints, for `eventually` to look at. */
export function listen(child) {
  const heard = { text: "" };
  child.all.on("data", (data) => {
    heard.text += data;
  });
  return heard;
}

/** A compiler for `CC` that runs some lines of shell, then the real one: unoptimised, since it needs a new host. */
export function wrappedCompiler(lines) {
  const path = join(scratchFolder(), "wrapped-cc");
  writeFileSync(path, `#!/bin/sh\n${lines}\nexec cc "$@" -O0\n`, { mode: 0o755 });
  return path;
}
