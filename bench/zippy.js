import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildModule, moduleCode, resolveSettings } from "../dist/driver/index.js";
import { benchFile, scratch } from "./measure.js";

/** Builds and imports a `.zpy` file with the plugin's defaults, apart from `options`. */
export async function importZippy(path, options = {}) {
  const file = benchFile(path);
  const built = await buildModule(file, resolveSettings(dirname(file), { dts: false, ...options }));
  const module = join(scratch, `${built.addons[0].name}.mjs`);
  writeFileSync(module, moduleCode(built));
  return import(pathToFileURL(module));
}
