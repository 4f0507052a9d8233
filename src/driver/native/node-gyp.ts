import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { type BuildPlan, type HostJob, NODE_HEADERS } from "./builder.ts";
import { FLAGS, languageFlags } from "./flags.ts";

/** Gyp writes flags and compilers into a Makefile as they are, where Make and then a shell read them. */
function quote(words: readonly string[]): string[] {
  return words.map((word) =>
    /^[\w+=,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''").replaceAll("$", "$$$$")}'`,
  );
}

export function planNodeGyp({ folder, toolchain, cxx, debug, extraFlags }: HostJob): BuildPlan {
  const cwd = join(folder, "addon-template");
  const sources = (part: string, extension: string): string[] =>
    readdirSync(join(cwd, part))
      .filter((name) => name.endsWith(extension))
      .sort()
      .map((name) => `${part}/${name}`);
  const shared = ["-fPIC", "-include../link/prelude.h", ...extraFlags];
  const variables = {
    zippy_sources: [...sources("host", ".cc"), ...sources("runtime", ".c")],
    zippy_defines: FLAGS.defines,
    zippy_c_flags: quote([...languageFlags("c", debug), ...shared]),
    zippy_cxx_flags: quote([...languageFlags("cxx", debug), ...shared]),
  };
  writeFileSync(join(cwd, "settings.gypi"), JSON.stringify({ variables }));
  copyFileSync(join(cwd, "gyp/common.gypi"), join(folder, NODE_HEADERS, "common.gypi"));

  // Under `npm run`, npm's settings (nodedir, debug, target) would override the command line.
  const npmSettings = Object.keys(process.env).filter((name) => /^npm_(package_)?config_(?!python)/i.test(name));
  return {
    command: [
      ...[process.execPath, createRequire(import.meta.url).resolve("node-gyp/bin/node-gyp.js"), "configure", "build"],
      ...["--nodedir=../node", "--force-process-config", "--release", "--jobs=max", "--loglevel=error"],
    ],
    cwd,
    env: {
      ...Object.fromEntries(npmSettings.map((name) => [name, undefined])),
      CC: quote(toolchain.cc).join(" "),
      CXX: quote(cxx).join(" "),
    },
    library: join(cwd, "build/Release/zippy_host.a"),
  };
}
