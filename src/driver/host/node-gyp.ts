import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FLAGS, languageFlags } from "../flags.ts";
import { sourcesIn } from "../template.ts";
import { type Command, hasProgram } from "../tools/programs.ts";
import { nodeCommand } from "../tools/run.ts";
import { type Builder, type HostCommand, type HostJob, NODE_HEADERS } from "./builder.ts";

export const nodeGyp: Builder = {
  lacks() {
    if (!hasProgram(process.env.NODE_GYP_FORCE_PYTHON || process.env.PYTHON || "python3", "python")) return "Python";
    return hasProgram("make") ? undefined : "Make";
  },
  plan,
};

/** Gyp writes flags and compilers into a Makefile as they are, where Make and then a shell read them. */
function quote(words: readonly string[]): string[] {
  return words.map((word) =>
    /^[\w+=,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''").replaceAll("$", "$$$$")}'`,
  );
}

function plan({ folder, toolchain, debug, extraFlags }: HostJob, cxx: Command): HostCommand {
  const cwd = join(folder, "addon-template");
  const shared = ["-fPIC", "-include../link/prelude.h", ...extraFlags];
  const variables = {
    zippy_sources: [...sourcesIn("host"), ...sourcesIn("runtime")],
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
      ...[...nodeCommand("node-gyp/bin/node-gyp.js"), "configure", "build"],
      ...["--nodedir=../node", "--force-process-config", "--release", "--jobs=max", "--loglevel=error"],
    ],
    cwd,
    env: {
      ...Object.fromEntries(npmSettings.map((name) => [name, undefined])),
      CC: quote(toolchain.cc).join(" "),
      CXX: quote(cxx).join(" "),
    },
    product: join(cwd, "build/Release/zippy_host.a"),
  };
}
