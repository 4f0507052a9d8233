import { type ChildProcess, spawn } from "node:child_process";
import { writeSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import type { Readable } from "node:stream";
import { onExit } from "signal-exit";
import { plainTemporaryFolder } from "../paths.ts";
import type { Command } from "./programs.ts";

export interface RunOptions {
  cwd: string;
  /** Completes "zippy: …", which is said on standard error if the tool takes a while. */
  activity?: string;
  env?: Record<string, string | undefined>;
  signal?: AbortSignal;
}

export interface Outcome {
  failed: boolean;
  /** Its lines end in `\n` on every system. */
  stdout: string;
  /** With a last line that says how the tool failed, unless it has had its own say. */
  stderr: string;
  /** Both of those. */
  output: string;
}

const PATIENCE_MS = 1000;

/** Tools must speak plain English, which we parse, and take no flags that the cache does not know of. */
const ENVIRONMENT = {
  LC_ALL: "C",
  CFLAGS: undefined,
  CXXFLAGS: undefined,
  CPPFLAGS: undefined,
  LDFLAGS: undefined,
  MAKEFLAGS: undefined,
  // The builders are Node programs. They run under Electron's binary too, and without the user's loaders and watchers.
  ELECTRON_RUN_AS_NODE: "1",
  NODE_OPTIONS: undefined,
  WATCH_REPORT_DEPENDENCIES: undefined,
};

/** Runs a script from one of our dependencies. Under Yarn's Plug'n'Play, Node finds no package without Yarn's help. */
export function nodeCommand(script: string): Command {
  const { resolve } = createRequire(import.meta.url);
  return [process.execPath, ...(process.versions.pnp ? ["--require", resolve("pnpapi")] : []), resolve(script)];
}

/** MinGW's tools pass each other temporary files. */
function temporaryVariables(): Record<string, string> {
  return process.platform === "win32" ? { TMP: plainTemporaryFolder(), TEMP: plainTemporaryFolder() } : {};
}

let freeCores = availableParallelism();
const waiting: (() => void)[] = [];

/** Runs a tool, with no shell, once a core is free. A library such as execa takes longer to load than a small build. */
export async function run(command: Command, options: RunOptions): Promise<Outcome> {
  if (freeCores > 0) freeCores--;
  else await new Promise<void>((resume) => waiting.push(resume));
  try {
    return await runNow(command, options);
  } catch (error) {
    // `spawn` throws some reasons for not starting, such as a program for another processor, and emits the others.
    if ((error as NodeJS.ErrnoException)?.syscall !== "spawn") throw error;
    const reason = `${command[0]} ${notStarted(error as Error)}.`;
    return { failed: true, stdout: "", stderr: reason, output: reason };
  } finally {
    const next = waiting.shift();
    if (next) next();
    else freeCores++;
  }
}

async function runNow([program, ...args]: Command, { cwd, activity, env, signal }: RunOptions): Promise<Outcome> {
  signal?.throwIfAborted();
  // The compiler's driver does not pass a signal on to its passes, so cancelling needs a process group.
  const detached = signal !== undefined && process.platform !== "win32";
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...ENVIRONMENT, ...temporaryVariables(), ...env },
    stdio: ["ignore", "pipe", "pipe"],
    windowsHide: true,
    detached,
  });
  const cancel = (): void => {
    try {
      if (child.pid) process.kill(detached ? -child.pid : child.pid);
    } catch {
      // It has just ended by itself.
    }
  };
  signal?.addEventListener("abort", cancel);
  const forget = detached ? undefined : onExit(cancel);
  // A loader's thread may be blocked, and with it process.stderr.
  const notice = activity ? setTimeout(() => announce(activity), PATIENCE_MS) : undefined;
  const [failure, stdout, said] = await Promise.all([failureOf(child), textOf(child.stdout), textOf(child.stderr)]);
  clearTimeout(notice);
  forget?.();
  signal?.removeEventListener("abort", cancel);
  signal?.throwIfAborted();
  // What a tool said before it was killed, as for want of memory, is not why it failed.
  const isUnexplained = failure && (child.signalCode || (stdout + said).trim() === "");
  const stderr = isUnexplained ? `${said}\n${program} ${failure}.`.trim() : said;
  return { failed: failure !== undefined, stdout, stderr, output: `${stdout}\n${stderr}`.trim() };
}

function failureOf(child: ChildProcess): Promise<string | undefined> {
  return new Promise((resolve) => {
    child.on("error", (error) => resolve(notStarted(error)));
    child.on("exit", (code, name) => {
      resolve(name ? `was ended by ${name}` : code ? `ended with status ${code}` : undefined);
    });
  });
}

const notStarted = (error: NodeJS.ErrnoException): string => `did not start (${error.code ?? error.message})`;

/** A process that could not start for want of file descriptors has no streams. */
async function textOf(stream: Readable | undefined): Promise<string> {
  let text = "";
  for await (const chunk of stream?.setEncoding("utf8") ?? []) text += chunk;
  return text.replaceAll("\r\n", "\n").replace(/\n$/, "");
}

function announce(activity: string): void {
  try {
    writeSync(2, `zippy: ${activity}…\n`);
  } catch {
    // Nobody is listening.
  }
}
