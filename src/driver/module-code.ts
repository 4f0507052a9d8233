import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { type ModuleBody, renderModule } from "../compiler/bindings/render-module.ts";
import type { Addon, BuiltModule } from "./cached-module.ts";
import type { AddonForm } from "./settings.ts";

/** Under `addon: "auto"`, a module whose addons compress to more than this in all carries no copy of them. */
export const COPY_LIMIT = 2 ** 20;

/** Node's modules are reached without an import, which a bundler might rewrite, or stub for browsers. */
const builtin = (name: string): string => `process.getBuiltinModule(${JSON.stringify(name)})`;

/** An expression for the file at `url`, itself an expression, which is relative to the module at the URL `base`. */
export function pathFromUrl(url: string, base = "import.meta.url"): string {
  return `new URL(${url}, ${base})`;
}

/** An expression for a path from this module's folder, in a form that no bundler takes for an asset. */
export function pathBesideModule(path: string): string {
  return `${builtin("path")}.join(${builtin("url")}.fileURLToPath(import.meta.url), "..", ${path})`;
}

export interface ModuleCodeOptions {
  /**
   * Gives an expression for an addon's absolute path or URL when the module runs. Default: its place in the cache.
   * Tracers and bundlers recognise `new URL("./x.node", import.meta.url)` and `__dirname + "/x.node"`.
   */
  locate?: (addon: Addon, index: number) => string;
  /** Statements that these expressions need. The names that they define must start with `$load`. */
  prelude?: string;
  format?: "esm" | "cjs";
  /** Default: `auto` with `locate`, and otherwise `file`. */
  addon?: AddonForm;
  /** Compile WebAssembly with a top-level `await`. */
  awaitsWasm?: boolean;
  /** An expression for WebAssembly that the host has compiled from its file. `addon` says when it is used. */
  precompiled?: string;
  /** Gives a native module's bindings as a string, as if from this file, so that a dev server does not parse them on each save. */
  opaqueAs?: string;
}

export function nativeAddons({ addons }: BuiltModule): Addon[] {
  return addons.filter(({ target }) => target !== "wasm");
}

export function wasmAddon({ addons }: BuiltModule): Addon | undefined {
  return addons.find(({ target }) => target === "wasm");
}

const deflatedAddons = new WeakMap<Addon, Buffer>();

function deflated(addon: Addon): Buffer {
  const bytes = deflatedAddons.get(addon) ?? process.getBuiltinModule("zlib").deflateSync(readFileSync(addon.path));
  deflatedAddons.set(addon, bytes);
  return bytes;
}

/** What the copies of a module's native addons come to, before base64. */
export function copySize(built: BuiltModule): number {
  return nativeAddons(built).reduce((size, addon) => size + deflated(addon).length, 0);
}

/** The JS of a module: the preamble that `renderModule` asks for, then the bindings. */
export function moduleCode(built: BuiltModule, options: ModuleCodeOptions = {}): string {
  const { prelude = "", format, addon = options.locate ? "auto" : "file" } = options;
  const wasm = wasmAddon(built);
  const hasNative = nativeAddons(built).length > 0;
  const native = hasNative ? openingAddon(built, { ...options, addon }) : "undefined";
  const loading = wasm
    ? `const $loadAddon = ${native};\n${loadingWasm(wasm, { ...options, addon })}`
    : `const $addon = ${native};`;
  const body = options.opaqueAs && !wasm ? opaque(built.body, options.opaqueAs) : built.body;
  return renderModule(body, `${prelude}\n${loading}`.trimStart(), format);
}

function opaque(body: ModuleBody, name: string): ModuleBody {
  const text = `"use strict";\n${body.code}\nreturn $exports;\n//# sourceURL=${pathToFileURL(name)}`;
  return { ...body, code: `const $exports = new Function("$addon", ${JSON.stringify(text)})($addon);` };
}

function openingAddon(built: BuiltModule, options: ModuleCodeOptions): string {
  const { locate = ({ path }) => JSON.stringify(path), addon: form } = options;
  const hasCopy = form === "inline" || (form === "auto" && copySize(built) <= COPY_LIMIT);
  const sources = nativeAddons(built).flatMap((addon, index) => [
    `  ${JSON.stringify(addon.target)}: {`,
    // Vercel's tracer sees a path in a getter, but not as an arrow function's value.
    ...(form === "inline" ? [] : [`    get file() { return ${locate(addon, index)}; },`]),
    ...(hasCopy ? [`    unpack: (open) => unpack("${deflated(addon).toString("base64")}", open),`] : []),
    "  },",
  ]);
  const call = `openAddon({\n${sources.join("\n")}\n}, ${wasmAddon(built) !== undefined})`;
  return `${scoped(["libc", "open-addon", ...(hasCopy ? ["unpack"] : [])], call)}()`;
}

function loadingWasm({ path }: Addon, { addon, awaitsWasm, precompiled }: ModuleCodeOptions): string {
  const bytes = readFileSync(path);
  const wasi = `const $loadUsesWasi = ${bytes.includes("wasi_snapshot_preview1")};`;
  const ready = (setUp: string): string => `${setUp}\nconst $loadWasm = () => $loadReady;\n${wasi}`;
  if (precompiled && addon === "file") return ready(`const $loadReady = ${precompiled};`);

  const decoded = `fromBase64("${bytes.toString("base64")}")`;
  if (awaitsWasm)
    return ready(`const $loadReady = await ${scoped(["base64", "large-wasm"], `instantiateEarly(${decoded})`)}();`);
  const compile = scoped(["base64"], `new WebAssembly.Module(${decoded})`);
  if (!precompiled) return `const $loadWasm = ${compile};\n${wasi}`;
  return ready(`let $loadReady;
try {
  $loadReady = ${compile}();
} catch {
  // This host compiles only files that were deployed with the script.
  $loadReady = ${precompiled};
}`);
}

/** A function that gives `result`, with these files of ./loading in a scope of their own. */
export function scoped(names: string[], result: string): string {
  const texts = names.map((name) =>
    readFileSync(new URL(`./loading/${name}.js`, import.meta.url), "utf8").replace(/^import .*\r?\n|^export /gm, ""),
  );
  return `(() => {\n${texts.join("")}return ${result};\n})`;
}
