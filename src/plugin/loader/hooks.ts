// Asynchronous hooks, for versions of Node without `module.registerHooks`. They run on a thread of their own.
import { createRequire, type InitializeHook, type LoadHook, type ResolveHook } from "node:module";
import type { MessagePort } from "node:worker_threads";

// The bundle of load.ts that scripts/bundle.js writes.
const { codeOf, replyFromCache, requestFor, zippyFileOf }: typeof import("./load.ts") = createRequire(import.meta.url)(
  "../../bundles/load.cjs",
);

let watcher: MessagePort | undefined;

export const initialize: InitializeHook<MessagePort | undefined> = (port) => {
  watcher = port;
};

const REQUIRED = "?zippy=required";

/**
 * Where another loader, such as tsx, has supplied a CommonJS file, its `require` comes by these hooks, and fails on an
 * ES module. Only its specifier tells it from an import: that has been resolved to a URL already.
 */
export const resolve: ResolveHook = async (specifier, context, next) => {
  const resolved = await next(specifier, context);
  const { parentURL } = context;
  if (!specifier.endsWith(".zpy") || !zippyFileOf(specifier) || !parentURL) return resolved;
  const parent = await Promise.resolve(next(parentURL, context)).catch(() => undefined);
  const isRequired = parent?.format === "commonjs" || /\.c[jt]s(\?|$)/.test(parentURL);
  return isRequired ? { url: specifier + REQUIRED, format: "commonjs" } : resolved;
};

export const load: LoadHook = async (url, context, next) => {
  const file = zippyFileOf(url);
  if (!file) return next(url, context);
  const isRequired = url.endsWith(REQUIRED);
  const request = requestFor(file, isRequired ? "cjs" : "esm");
  const reply = replyFromCache(request) ?? (await (await import("./build.ts")).replyByBuilding(request));
  const source = codeOf(reply, (files) => watcher?.postMessage(files));
  return { format: isRequired ? "commonjs" : "module", source, shortCircuit: true };
};
