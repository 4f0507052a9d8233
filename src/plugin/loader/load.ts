import { writeSync } from "node:fs";
import { dirname, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Worker } from "node:worker_threads";
import { findCachedModule } from "../../driver/cached-module.ts";
import { moduleCode } from "../../driver/module-code.ts";
import { nearestPackage } from "../../driver/paths.ts";
import { type Options, resolveSettings, type Settings } from "../../driver/settings.ts";
import { watchedFiles } from "../watched-files.ts";

export interface Request {
  file: string;
  format: "esm" | "cjs";
  settings: Settings;
}

/** Plain data, because it crosses threads. Without `code`, `messages` holds the errors. */
export interface Reply {
  code?: string;
  messages?: string;
  files: string[];
}

export type Reporter = (files: string[]) => void;

export function zippyFileOf(url: string): string | undefined {
  return /^file:[^?#]*\.zpy(?:[?#]|$)/.test(url) ? fileURLToPath(url) : undefined;
}

/** With no bundler to say, the project is the file's package, or else the working directory if the file is in it. */
export function requestFor(file: string, format: Request["format"], options?: Options): Request {
  const fallback = file.startsWith(process.cwd() + sep) ? process.cwd() : dirname(file);
  return { file, format, settings: resolveSettings(nearestPackage(dirname(file)) ?? fallback, options) };
}

export function replyFromCache({ file, format, settings }: Request): Reply | undefined {
  const built = findCachedModule(file, settings);
  return built && { code: moduleCode(built, { format }), files: watchedFiles(built, settings) };
}

export function codeOf({ code, messages, files }: Reply, report?: Reporter): string {
  report?.(files);
  if (code === undefined)
    throw Object.assign(new Error(messages), { stack: `The Zippy build failed:\n\n${messages}\n` });
  if (messages) writeSync(2, `${messages}\n`);
  return code;
}

export function loadSync(file: string, format: Request["format"], report?: Reporter): string {
  return codeOf(replySync(requestFor(file, format)), report);
}

export function replySync(request: Request): Reply {
  return replyFromCache(request) ?? buildInWorker(request);
}

let worker: Worker | undefined;

/** A build is asynchronous and `require` is not, so this thread sleeps while another builds. */
function buildInWorker(request: Request): Reply {
  const { Worker, MessageChannel, receiveMessageOnPort } = process.getBuiltinModule("worker_threads");
  if (!worker) {
    const { NODE_OPTIONS = "", WATCH_REPORT_DEPENDENCIES: _watcher, ...env } = process.env;
    // The user's loaders stay out, but under Yarn's Plug'n'Play no package is found without its own.
    env.NODE_OPTIONS = NODE_OPTIONS.match(/--[\w-]+[ =](?:"[^"]*\.pnp\.[\w.]+"|\S*\.pnp\.[\w.]+)/g)?.join(" ") ?? "";
    worker = new Worker(new URL("./worker.js", import.meta.url), { execArgv: [], env });
    worker.unref();
  }
  const { port1, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  worker.postMessage({ request, port: port2, done }, [port2]);
  Atomics.wait(done, 0, 0);
  const reply: Reply = receiveMessageOnPort(port1)?.message;
  port1.close();
  return reply;
}
