// Small real apps, and the processes that build and serve them.
import { once } from "node:events";
import { cpSync, readdirSync, renameSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished } from "vitest";
import { newerNodes } from "../support/node-versions.js";
import { createProject, eventually, listen, repository, scratchFolder, sharedCache } from "../support/projects.js";
import { installed } from "./tools.js";

/** Most frameworks refuse Node 20. */
export const NODE_24 = newerNodes.find(({ major }) => major === 24).binary;

const QUIET = {
  ASTRO_TELEMETRY_DISABLED: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
};

/** One of fixtures/projects/frameworks, with its kit installed. */
export async function createApp(name) {
  const app = createProject(`frameworks/${name}`);
  for (const file of ["answer.zpy", "base.zpy"])
    cpSync(join(repository, "fixtures/projects/frameworks", file), app.path(file));
  // Turbopack and the tracers follow no link out of the project. Hard links are as good as a copy, and quicker.
  const copy = (flags) => execa("cp", [flags, `${installed(name)}/.`, app.path("node_modules")]);
  await copy("-al").catch(() => copy("-a"));
  return app;
}

/** Starts a program and whatever it starts in turn, until the test ends. The test runner's variables stay out. */
export function start(binary, args, cwd, env = {}) {
  const { HOME, PATH } = process.env;
  const child = execa(binary, args, {
    cwd,
    env: { ...QUIET, HOME, PATH: dirname(binary) + delimiter + PATH, ZIPPY_CACHE_DIR: sharedCache, ...env },
    extendEnv: false,
    detached: true,
    stdin: "ignore",
    reject: false,
    all: true,
  });
  onTestFinished(async () => {
    try {
      process.kill(-child.pid, "SIGKILL");
    } catch {
      // It has ended by itself.
    }
    await child;
  });
  return child;
}

export async function succeed(child) {
  const { exitCode, all } = await child;
  expect(exitCode, all).toBe(0);
  return all;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return String(port);
}

/** `startOn(port)` starts a server. `answers(path, text)` waits until a request gives that text. */
export async function serve(startOn) {
  const port = await freePort();
  const heard = listen(startOn(port));
  const url = `http://127.0.0.1:${port}`;
  const answers = (path, text) =>
    eventually(async () => {
      const body = await fetch(url + path).then((response) => response.text(), String);
      expect(body, heard.text.slice(-3000)).toContain(text);
    });
  return { url, heard, answers };
}

/** Moves a folder of output away, and deletes the app that it came from. */
export function moveAway(app, folder) {
  const moved = join(scratchFolder(), "moved");
  renameSync(app.path(folder), moved);
  rmSync(app.root, { recursive: true });
  return moved;
}

/** With nowhere to unpack the copy in the JavaScript, an addon can load only from its file. */
export const FILE_ONLY = { TMPDIR: "/nonexistent" };

export const addonsIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => /answer-[^/]*\.node$/.test(name));
