import { writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { platformOf } from "../platforms/index.ts";
import type { HostUnit } from "../platforms/platform.ts";
import { nodeApiFunctions } from "../template.ts";
import { type HostCommand, type HostJob, NODE_HEADERS } from "./builder.ts";

/** Compiles the host with no builder, to one object for each unit. */
export async function planDirectly(job: HostJob, units: HostUnit[]): Promise<HostCommand[]> {
  const { folder, toolchain, extraFlags } = job;
  // For host/windows.cc, as CMakeLists.txt writes it.
  const functions = nodeApiFunctions().filter((name) => !name.includes("create_external"));
  writeFileSync(join(folder, "node_api_functions.h"), functions.map((name) => `ZPY_NODE_API(${name})\n`).join(""));

  const platformFlags = await platformOf(toolchain.target).compileFlags(toolchain, folder);
  const places = ["-I.", "-Iaddon-template/include", `-I${NODE_HEADERS}`];
  return units.map(({ sources, flags }, index) => {
    const [source, object] = [`host${index}${extname(sources[0])}`, `host${index}.o`];
    writeFileSync(join(folder, source), sources.map((path) => `#include "addon-template/${path}"\n`).join(""));
    const compiler = (source.endsWith(".cc") && toolchain.cxx) || toolchain.cc;
    const all = [...flags, ...platformFlags, ...(toolchain.compileFlags?.(flags) ?? []), ...places, ...extraFlags];
    return {
      command: [...compiler, ...all, "-c", source, "-o", object],
      cwd: folder,
      // GCC believes PWD, and would record a symbolic link that the prefix map misses.
      env: { ...toolchain.env, PWD: folder },
      product: join(folder, object),
    };
  });
}
