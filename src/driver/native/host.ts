import { copyFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { SCRATCH_PREFIX } from "../cache/prune.ts";
import { type Product, readRecord, recordPath } from "../cache/records.ts";
import { digest, filesUnder } from "../cache/stamps.ts";
import { cachedStep, type Made } from "../cache/store.ts";
import { BuildError } from "../error.ts";
import { PACKAGE_ROOT, plainTemporaryFolder, projectPath, TEMPLATE } from "../paths.ts";
import type { Settings } from "../settings.ts";
import { NODE_HEADERS } from "./builder.ts";
import { explainFailure } from "./c-errors.ts";
import { planCmakeJs } from "./cmake-js.ts";
import { wholeProgramFlags } from "./flags.ts";
import { planNodeGyp } from "./node-gyp.ts";
import { run } from "./run.ts";
import { createTemporaryFolder } from "./temporary-folder.ts";
import { findBuilder, findCxx, type Toolchain } from "./toolchain.ts";

const PLANNERS = { "cmake-js": planCmakeJs, "node-gyp": planNodeGyp };
const CMAKE_LISTS = join(PACKAGE_ROOT, "CMakeLists.txt");

const underWay = new Map<string, Promise<Product>>();
let templateDigest: string | undefined;

/** All that the host library depends on. */
export function hostKey(toolchain: Toolchain, settings: Settings): unknown {
  templateDigest ??= digest(
    [CMAKE_LISTS, ...filesUnder(TEMPLATE), ...nodeHeaders()]
      .map((file) => `${basename(file)} ${digest(readFileSync(file))}`)
      .join("\n"),
  );
  const { builder, debug } = settings;
  return ["host", templateDigest, toolchain.identity, builder, debug && PACKAGE_ROOT, wholeProgramFlags(settings)];
}

/** The runtime and the Node-API host as a static library. Every module that waits for it shares one build. */
export async function buildHost(toolchain: Toolchain, settings: Settings): Promise<Product> {
  const key = hostKey(toolchain, settings);
  const id = recordPath(settings, key);
  const known = underWay.get(id) ?? readRecord(settings, key)?.products[0];
  if (known) return known;
  const building = cachedStep(settings, key, (folder) => compileHost(folder, toolchain, settings))
    .then((record) => record.products[0])
    .finally(() => underWay.delete(id));
  underWay.set(id, building);
  return building;
}

async function compileHost(workFolder: string, toolchain: Toolchain, settings: Settings): Promise<Made> {
  const builder = findBuilder(settings.builder, toolchain.target);
  const cxx = findCxx(toolchain.target);
  // A copy in the temporary folder keeps the project's path, with whatever characters, out of Makefiles.
  const folder = createTemporaryFolder(SCRATCH_PREFIX, plainTemporaryFolder());
  try {
    cpSync(TEMPLATE, join(folder, projectPath(PACKAGE_ROOT, TEMPLATE)), { recursive: true, dereference: true });
    copyFileSync(CMAKE_LISTS, join(folder, "CMakeLists.txt"));
    for (const header of nodeHeaders()) cpSync(header, join(folder, NODE_HEADERS, basename(header)));

    const { debug } = settings;
    const flags = [`-ffile-prefix-map=${folder}=${debug ? PACKAGE_ROOT : "."}`, ...wholeProgramFlags(settings)];
    // These hold the user's text, so they go in a file that only the compiler reads.
    writeFileSync(join(folder, "flags"), flags.map((flag) => `"${flag.replace(/["\\]/g, "\\$&")}"\n`).join(""));
    const extraFlags = [`@${join(folder, "flags")}`];
    const { command, cwd, env, library } = PLANNERS[builder]({ folder, toolchain, cxx, debug, extraFlags });
    const activity = `compiling the runtime with ${builder}`;
    const { failed, output } = await run(command, { cwd, env, activity: `${activity}, once for this toolchain` });
    if (failed) throw new BuildError([explainFailure(activity, output, settings.cacheDir)]);

    const file = join(workFolder, "host.a");
    copyFileSync(library, file);
    return { file, inputs: [] };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function nodeHeaders(): string[] {
  const { resolve } = createRequire(import.meta.url);
  return ["node-api-headers/include/node_api.h", "node-addon-api/napi.h"]
    .map((header) => dirname(resolve(header)))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((file) => file.endsWith(".h"))
    .sort();
}
