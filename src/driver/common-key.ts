import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { digest } from "./cache/stamps.ts";
import { filesUnder } from "./files.ts";
import { wholeProgramFlags } from "./flags.ts";
import { CMAKE_LISTS, PACKAGE_ROOT, TEMPLATE } from "./paths.ts";
import type { Settings } from "./settings.ts";
import { nodeHeaders } from "./template.ts";
import type { Toolchain } from "./toolchains/toolchain.ts";

let templateDigest: string | undefined;

function codeThatChoosesFlags(): string[] {
  const driver = join(PACKAGE_ROOT, "dist/driver");
  const inFolders = ["host", "platforms", "steps", "toolchains"].flatMap((name) => filesUnder(join(driver, name)));
  return [join(driver, "flags.js"), ...inFolders.filter((path) => path.endsWith(".js"))];
}

/** What the cache keys of the host, of objects and of addons share: the template, our own flags and the toolchain. */
export function commonKey(toolchain: Toolchain, settings: Settings): unknown {
  templateDigest ??= digest(
    [CMAKE_LISTS, ...filesUnder(TEMPLATE), ...nodeHeaders(), ...codeThatChoosesFlags()]
      .map((file) => `${basename(file)} ${digest(readFileSync(file))}`)
      .join("\n"),
  );
  const { builder, debug } = settings;
  return [templateDigest, toolchain.identity, builder, debug && PACKAGE_ROOT, wholeProgramFlags(settings)];
}
