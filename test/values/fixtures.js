import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { cases } from "./cases/index.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/**
 * Builds fixtures/values into `folder`, as `NAME.mjs` and `NAME.d.mts`, which is what `run-cases.js` expects.
 * `options` are the plugin's.
 */
export async function buildFixtures(folder, options = {}, names = new Set(cases.map(({ fixture }) => fixture))) {
  const settings = resolveSettings(root, { dts: false, ...options });
  mkdirSync(folder, { recursive: true });
  const build = async (name) => {
    const built = await buildModule(join(root, `fixtures/values/${name}.zpy`), settings);
    writeFileSync(join(folder, `${name}.mjs`), moduleCode(built));
    writeFileSync(join(folder, `${name}.d.mts`), built.declarations);
  };
  await Promise.all([...names].map(build));
}
