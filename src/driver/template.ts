import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { filesUnder } from "./files.ts";
import { TEMPLATE } from "./paths.ts";

/** Yarn and Electron serve a package from an archive or a virtual folder, which only Node can read. */
const IS_PACKED = /\.(zip|asar)[\\/]|[\\/]__virtual__[\\/]/.test(TEMPLATE);

/** Node's own `cpSync` cannot read those, and in Node 22 on Windows it ends the process on a path such as `José`. */
export function copyFile(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, readFileSync(from));
}

/** Copies addon-template/ into `folder`, and gives the copy's path. */
export function copyTemplate(folder: string): string {
  const copy = join(folder, "addon-template");
  for (const file of filesUnder(TEMPLATE)) copyFile(file, join(copy, relative(TEMPLATE, file)));
  return copy;
}

/** The path of addon-template/ for a tool that works in `folder`. */
export function templateFor(folder: string): string {
  return IS_PACKED ? copyTemplate(folder) : TEMPLATE;
}

/** The C or C++ files in one of the template's folders, as paths within the template. */
export function sourcesIn(part: string): string[] {
  return readdirSync(join(TEMPLATE, part))
    .filter((name) => /\.cc?$/.test(name))
    .sort()
    .map((name) => `${part}/${name}`);
}

export function nodeHeaders(): string[] {
  const { resolve } = createRequire(import.meta.url);
  return ["node-api-headers/include/node_api.h", "node-addon-api/napi.h"]
    .map((header) => dirname(resolve(header)))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((file) => file.endsWith(".h"))
    .sort();
}

/** The functions of Node-API 8, which the process that loads an addon supplies. */
export function nodeApiFunctions(): string[] {
  const { symbols } = createRequire(import.meta.url)("node-api-headers");
  return [...symbols.v8.js_native_api_symbols, ...symbols.v8.node_api_symbols];
}
