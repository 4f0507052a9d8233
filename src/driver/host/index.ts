import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { SCRATCH_PREFIX } from "../cache/prune.ts";
import { type Product, readRecord, recordPath } from "../cache/records.ts";
import { cachedStep, type Made } from "../cache/store.ts";
import { commonKey } from "../common-key.ts";
import { allSteps, BuildError } from "../error.ts";
import { wholeProgramFlags } from "../flags.ts";
import { checkOption } from "../options.ts";
import { CMAKE_LISTS, PACKAGE_ROOT, plainTemporaryFolder } from "../paths.ts";
import { platformOf } from "../platforms/index.ts";
import type { HostUnit } from "../platforms/platform.ts";
import type { BuilderName, Settings } from "../settings.ts";
import { copyFile, copyTemplate, nodeHeaders } from "../template.ts";
import { installCommand } from "../toolchains/install.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import { explainFailure } from "../tools/c-errors.ts";
import { run } from "../tools/run.ts";
import { createTemporaryFolder } from "../tools/temporary-folder.ts";
import { type Builder, NODE_HEADERS } from "./builder.ts";
import { cmakeJs } from "./cmake-js.ts";
import { planDirectly } from "./direct.ts";
import { nodeGyp } from "./node-gyp.ts";

const BUILDERS: Record<BuilderName, Builder> = { "cmake-js": cmakeJs, "node-gyp": nodeGyp };

const underWay = new Map<string, Promise<Product[]>>();

/** The builder that the user asked for, or else the first that can run. With none, the host is compiled directly. */
export function chooseBuilder({ builders }: Toolchain, { builder }: Settings): BuilderName | undefined {
  const invalid = checkOption("builder", builder, "ZIPPY_BUILDER");
  if (invalid.length > 0) throw new BuildError(invalid);
  const chosen = builders.find((name) => name === builder);
  if (!chosen) return builders.find((name) => !BUILDERS[name].lacks());
  const tool = BUILDERS[chosen].lacks();
  if (!tool) return chosen;
  const other = 'Or leave `builder` at "auto", which does without it.';
  throw new BuildError([problems.missingTool(tool, { install: installCommand(tool), other })]);
}

/** The runtime and the host, as a static library or as objects. Every module that waits for them shares one build. */
export async function buildHost(toolchain: Toolchain, settings: Settings, isNumeric: boolean): Promise<Product[]> {
  const units = platformOf(toolchain.target).hostUnits({ debug: settings.debug, isNumeric });
  const key = ["host", commonKey(toolchain, settings), units];
  const id = recordPath(settings, key);
  const known = underWay.get(id) ?? readRecord(settings, key)?.products;
  if (known) return known;
  const building = cachedStep(settings, key, (folder) => compileHost(folder, toolchain, settings, units))
    .then((record) => record.products)
    .finally(() => underWay.delete(id));
  underWay.set(id, building);
  return building;
}

async function compileHost(into: string, toolchain: Toolchain, settings: Settings, units: HostUnit[]): Promise<Made> {
  const builder = chooseBuilder(toolchain, settings);
  // A copy in the temporary folder keeps the project's path, with whatever characters, out of Makefiles.
  const folder = createTemporaryFolder(SCRATCH_PREFIX, plainTemporaryFolder());
  try {
    copyTemplate(folder);
    copyFile(CMAKE_LISTS, join(folder, "CMakeLists.txt"));
    for (const header of nodeHeaders()) copyFile(header, join(folder, NODE_HEADERS, basename(header)));

    const { debug } = settings;
    const extraFlags = [`-ffile-prefix-map=${folder}=${debug ? PACKAGE_ROOT : "."}`, ...wholeProgramFlags(settings)];
    const job = { folder, toolchain, debug, extraFlags };
    const commands =
      builder && toolchain.cxx
        ? [BUILDERS[builder].plan({ ...job, extraFlags: inResponseFile(folder, extraFlags) }, toolchain.cxx)]
        : await planDirectly(job, units);

    const activity = `compiling the runtime ${builder ? `with ${builder}` : `for ${toolchain.target.name}`}`;
    const parts = commands.map(async ({ command, cwd, env, product }, index) => {
      const notice = index === 0 ? `${activity}, once for this toolchain` : undefined;
      const { failed, output } = await run(command, { cwd, env, activity: notice });
      if (failed) throw new BuildError([explainFailure(activity, output, settings.cacheDir)]);
      const file = join(into, `host${index}${extname(product)}`);
      copyFileSync(product, file);
      return file;
    });
    return { files: await allSteps(parts), inputs: [] };
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The flags hold the user's text, so a builder gets them in a file that only the compiler reads. */
function inResponseFile(folder: string, flags: string[]): string[] {
  writeFileSync(join(folder, "flags"), flags.map((flag) => `"${flag.replace(/["\\]/g, "\\$&")}"\n`).join(""));
  return [`@${join(folder, "flags")}`];
}
