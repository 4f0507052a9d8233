/** The JS half of a binding, without its imports and exports. `renderModule` completes it. */
export interface ModuleBody {
  /** Statements that expect `$addon` in scope, and leave the exports in an object `$exports`. */
  code: string;
  exports: string[];
}

/**
 * Makes a whole JS module. `preamble` must define `$addon`: the exports of a fresh `process.dlopen` of the addon (each
 * load has its own globals). For the output `wasm` it defines instead `$loadAddon`, the same or undefined,
 * `$loadWasm`, a function that gives the `WebAssembly.Module`, and `$loadUsesWasi`, whether that imports anything from
 * WASI. In place of the module, `$loadWasm` may give a function from the imports to an instance. The preamble's other
 * top-level names must start with `$load`.
 */
export function renderModule(body: ModuleBody, preamble: string, format: "esm" | "cjs" = "esm"): string {
  // `default` is taken by the object that holds every export.
  const names = body.exports.filter((name) => name !== "default");
  const footer =
    format === "cjs"
      ? [
          "module.exports = { ...$exports, default: $exports, __esModule: true };",
          // Node reads the names for an `import` of CommonJS from its text.
          ...names.map((name) => `module.exports.${name} = $exports.${name};`),
        ]
      : [
          ...names.map((name) => `const $$${name} = $exports.${name};`),
          `export { ${names.map((name) => `$$${name} as ${name}, `).join("")}$exports as default };`,
        ];
  return `${format === "cjs" ? '"use strict";\n' : ""}${preamble}\n\n${body.code}\n${footer.join("\n")}\n`;
}
