// `node --import unplugin-zippy/register app.mjs`. Every start pays for this file, so the rest is loaded on demand.
import Module from "node:module";

interface SyncHooks {
  load(url: string, context: unknown, next: (url: string, context: unknown) => unknown): unknown;
}
interface CommonJsModule {
  _compile(code: string, file: string): void;
}

const require = Module.createRequire(import.meta.url);
const loader = (): typeof import("./loader/load.ts") => require("../bundles/load.cjs");
const watch: typeof import("./loader/watch.ts") | undefined =
  process.env.WATCH_REPORT_DEPENDENCIES && process.send ? require("./loader/watch.js") : undefined;
const { registerHooks } = Module as { registerHooks?: (hooks: SyncHooks) => void };

if (process.versions.bun) {
  const { Bun } = globalThis as unknown as { Bun: { plugin(plugin: unknown): void } };
  Bun.plugin((require("./bun.js") as typeof import("./bun.ts")).default());
} else if (registerHooks) {
  const { loadSync, zippyFileOf } = loader();
  registerHooks({
    load(url, context, next) {
      const file = zippyFileOf(url);
      return file
        ? { format: "module", source: loadSync(file, "esm", watch?.report), shortCircuit: true }
        : next(url, context);
    },
  });
} else if (!isHooksThread()) {
  const port = watch?.createPort();
  Module.register("./loader/hooks.js", import.meta.url, { data: port, transferList: port ? [port] : [] });
}

if (!process.versions.bun) {
  require.extensions[".zpy"] = (module, file) => {
    (module as unknown as CommonJsModule)._compile(loader().loadSync(file, "cjs", watch?.report), file);
  };
}

/** `--require` runs this file on the thread of the asynchronous hooks too, which would then wait for itself. */
function isHooksThread(): boolean {
  const { isMainThread, parentPort } = process.getBuiltinModule("worker_threads");
  return !isMainThread && !parentPort;
}
