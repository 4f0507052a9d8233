import { readFileSync } from "node:fs";
import { renderModule } from "../bindings/render-module.ts";
import type { BuiltModule } from "./cached-module.ts";
import type { Addon } from "./native/addon.ts";

/** Node's modules are reached without an import, which a bundler might rewrite, or stub for browsers. */
export const builtin = (name: string): string => `process.getBuiltinModule(${JSON.stringify(name)})`;

/** An expression for the path of `url`, itself an expression, which is relative to the module at the URL `base`. */
export function pathFromUrl(url: string, base = "import.meta.url"): string {
  return `${builtin("url")}.fileURLToPath(new (${builtin("url")}.URL)(${url}, ${base}))`;
}

/** The system cannot load from an Electron archive. If the packager left no copy beside it, Electron makes one. */
const UNPACKED = `const $loadUnpacked = (path) => {
  const beside = path.replace(/\\.asar(?=[\\\\/])/, ".asar.unpacked");
  return beside !== path && ${builtin("fs")}.existsSync(beside) ? beside : path;
};`;

export interface ModuleCodeOptions {
  /** Gives an expression for an addon's absolute path when the module runs. Default: its place in the cache. */
  locate?: (addon: Addon, index: number) => string;
  /** Statements that those expressions need. The names that they define must start with `$load`. */
  prelude?: string;
  format?: "esm" | "cjs";
}

/** The files that go with a module's JS. WebAssembly is inside it, and so needs no request, path or `await`. */
export function nativeAddons({ addons }: BuiltModule): Addon[] {
  return addons.filter(({ target }) => target !== "wasm");
}

/** The JS of a module. It uses `dlopen`, not `require`, so that each evaluation has a native instance of its own. */
export function moduleCode(built: BuiltModule, options: ModuleCodeOptions = {}): string {
  const { locate = (addon) => JSON.stringify(addon.path), prelude = "", format } = options;
  const addons = nativeAddons(built);
  const wasm = built.addons.find(({ target }) => target === "wasm");
  if (wasm && addons.length === 0)
    return renderModule(built.body, `const $loadAddon = undefined;\n${inlined(wasm)}`, format);

  const held = JSON.stringify(
    `This Zippy module was built for ${addons.map(({ target }) => target).join(", ")}, not for `,
  );
  const choice = `${prelude}
const $loadTarget = process.platform + "-" + process.arch;
const $loadPath = {
${addons.map((addon, index) => `  ${JSON.stringify(addon.target)}: ${locate(addon, index)},`).join("\n")}
}[$loadTarget];
const $loadModule = { exports: {} };
${UNPACKED}`;
  const open = `process.dlopen($loadModule, ${builtin("path")}.toNamespacedPath($loadUnpacked($loadPath)));`;
  const loading = wasm
    ? `if ($loadPath) ${open}\nconst $loadAddon = $loadPath && $loadModule.exports;\n${inlined(wasm)}`
    : `if (!$loadPath) throw new Error(${held} + $loadTarget + ".");\n${open}\nconst $addon = $loadModule.exports;`;
  return renderModule(built.body, `${choice}\n${loading}`.trimStart(), format);
}

function inlined({ path }: Addon): string {
  const bytes = readFileSync(path);
  const decoded = `Uint8Array.from(atob("${bytes.toString("base64")}"), (byte) => byte.charCodeAt(0))`;
  return `const $loadWasm = () => new WebAssembly.Module(${decoded});\nconst $loadUsesWasi = ${bytes.includes("wasi_snapshot_preview1")};`;
}
