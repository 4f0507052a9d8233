import { writeSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { execa } from "execa";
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
  /** Both streams, or why the tool did not start or finish. */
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

/** Runs a tool, with no shell, once a core is free. */
export async function run(command: Command, options: RunOptions): Promise<Outcome> {
  if (freeCores > 0) freeCores--;
  else await new Promise<void>((resume) => waiting.push(resume));
  try {
    return await runNow(command, options);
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
  const child = execa(program, args, {
    cwd,
    env: { ...ENVIRONMENT, ...temporaryVariables(), ...env },
    stdin: "ignore",
    reject: false,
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
  // A loader's thread may be blocked, and with it process.stderr.
  const notice = activity ? setTimeout(() => announce(activity), PATIENCE_MS) : undefined;
  const { failed, shortMessage, ...streams } = await child;
  clearTimeout(notice);
  signal?.removeEventListener("abort", cancel);
  signal?.throwIfAborted();
  const [stdout, stderr] = [streams.stdout, streams.stderr].map((text = "") => text.replaceAll("\r\n", "\n"));
  return { failed, stdout, output: `${stdout}\n${stderr}`.trim() || (shortMessage ?? "") };
}

function announce(activity: string): void {
  try {
    writeSync(2, `zippy: ${activity}…\n`);
  } catch {
    // Nobody is listening.
  }
}
