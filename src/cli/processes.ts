import { type SpawnOptions, spawn } from "node:child_process";
import { constants } from "node:os";
import { isatty } from "node:tty";
import { getSystemErrorMap } from "node:util";
import { problems } from "../diagnostics/catalogue/index.ts";
import { BuildError } from "../driver/error.ts";
import { FAILURE } from "./program.ts";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** As in a shell, these need no explaining. */
const EXPECTED_SIGNALS: readonly string[] = ["SIGINT", "SIGPIPE"];

async function handlingSignals<Result>(
  handle: (name: NodeJS.Signals) => void,
  work: () => Promise<Result>,
): Promise<Result> {
  for (const name of ENDING_SIGNALS) process.on(name, handle);
  try {
    return await work();
  } finally {
    for (const name of ENDING_SIGNALS) process.off(name, handle);
  }
}

const statusOf = (name: NodeJS.Signals): number => 128 + constants.signals[name];

/**
 * Gives the exit status of `work`. A signal that would end this process aborts `signal` instead, so that `work` can
 * remove its files.
 */
export function interruptibly(work: (signal: AbortSignal) => Promise<number>): Promise<number> {
  const controller = new AbortController();
  const { signal } = controller;
  return handlingSignals(
    (name) => controller.abort(name),
    () => work(signal).catch((error) => (signal.aborted ? statusOf(signal.reason) : Promise.reject(error))),
  );
}

/**
 * Runs a program on this terminal, passes signals on to it, and gives its status as a shell would. `builtIn` is the
 * temporary folder, for a program that was just built there.
 */
export function runInForeground(
  title: string,
  [file, ...args]: readonly string[],
  { builtIn, ...options }: SpawnOptions & { builtIn?: string } = {},
): Promise<number> {
  const child = spawn(file, args, { stdio: "inherit", ...options });
  const forward = (name: NodeJS.Signals): void => {
    // A terminal has already sent these two to the child.
    const isFromKeyboard = (name === "SIGINT" || name === "SIGQUIT") && [0, 1, 2].some(isatty);
    if (!isFromKeyboard) child.kill(name);
  };
  const ending = new Promise<number>((resolve, reject) => {
    child.on("error", (error: NodeJS.ErrnoException) => {
      const reason = getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message;
      reject(new BuildError([problems.cannotStart(title, reason, error.code === "EACCES" ? builtIn : undefined)]));
    });
    child.on("exit", (code, name) => {
      if (name && !EXPECTED_SIGNALS.includes(name)) console.error(`${title} was ended by ${name}.`);
      resolve(name ? statusOf(name) : (code ?? FAILURE));
    });
  });
  return handlingSignals(forward, () => ending);
}
