import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Command } from "commander";
import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { BuiltModule } from "../../driver/cached-module.ts";
import { BuildError } from "../../driver/error.ts";
import { readIfPresent, removeIfUnused, statIfPresent } from "../../driver/files.ts";
import { COPY_LIMIT, copySize, moduleCode, nativeAddons, pathFromUrl } from "../../driver/module-code.ts";
import { checkOption } from "../../driver/options.ts";
import { resolveSettings } from "../../driver/settings.ts";
import { changing, writeOutput } from "../../driver/write-output.ts";
import { addCompilerFlags, type CompilerFlags, collect } from "../compilation.ts";
import { interruptibly } from "../processes.ts";
import { report } from "../program.ts";

interface AddonFlags extends CompilerFlags {
  output: string;
  target?: string[];
}

/** Marks the files that a later run may replace. */
const BANNER = "// Made by `zpy addon`, which will overwrite this file.\n";

export function addAddon(program: Command): void {
  const command = program
    .command("addon")
    .description("write a folder that JavaScript imports with no plugin or compiler")
    .argument("<source>", "the .zpy file to build")
    .requiredOption("-o, --output <folder>", "the folder to write")
    .option("-t, --target <name>", "a platform, such as linux-arm64, or wasm; may be repeated", collect);
  addCompilerFlags(command).action(
    async (source: string, { output, target: targets, flag: cflags, debug, toolchain }: AddonFlags) => {
      if (output === "") command.error("error: -o needs a folder's name");
      const refusals = [
        ...checkOption("targets", targets, "--target"),
        ...filesInTheWay(output).map((path) => problems.outputIsSource(path)),
      ];
      if (isCommonJsPackage(output)) {
        const reason = 'it is an ES module, and the package.json beside it says "type": "commonjs"';
        refusals.push(problems.unwritableOutput(join(output, "index.js"), reason));
      }
      if (refusals.length > 0) throw new BuildError(refusals);
      const { buildModule } = await import("../../driver/module.ts");
      process.exitCode = await interruptibly(async (signal) => {
        const settings = resolveSettings(".", { targets, cflags, debug, toolchain, dts: false });
        const built = await buildModule(source, settings, signal);
        report([...built.warnings, ...sizeWarnings(source, built)]);
        writeFolder(output, built);
        return 0;
      });
    },
  );
}

function sizeWarnings(source: string, built: BuiltModule): Diagnostic[] {
  const size = copySize(built);
  const hint = "An app that bundles this folder must leave it external.";
  return size > COPY_LIMIT ? [{ ...problems.addonTooLarge(source, size, COPY_LIMIT), hint }] : [];
}

/** Git may have changed the line ends of our own. */
function filesInTheWay(folder: string): string[] {
  return ["index.js", "index.d.ts"]
    .map((name) => join(folder, name))
    .filter((path) => readIfPresent(path)?.toString().startsWith(BANNER.trimEnd()) === false);
}

/** As `npm init` writes. Where a package has no `type`, Node goes by each file's syntax. */
function isCommonJsPackage(folder: string): boolean {
  try {
    return JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).type === "commonjs";
  } catch {
    return false;
  }
}

/** The new index.js arrives after all that it needs, and the old one's addons go after that. */
function writeFolder(folder: string, built: BuiltModule): void {
  changing(folder, () => mkdirSync(folder, { recursive: true }));
  const write = (name: string, contents: string | Buffer): void => writeOutput(join(folder, name), contents, 0o666);
  const earlier = readIfPresent(join(folder, "index.js"))?.toString() ?? "";
  const code = moduleCode(built, { locate: ({ name }) => pathFromUrl(JSON.stringify(name)) });

  for (const { name, path } of nativeAddons(built)) write(name, readFileSync(path));
  if (!statIfPresent(join(folder, "package.json"))) write("package.json", manifest(folder));
  write("index.d.ts", BANNER + built.declarations);
  write("index.js", BANNER + code);
  for (const name of readdirSync(folder).filter((name) => name.endsWith(".node"))) {
    if (earlier.includes(`"${name}"`) && !code.includes(`"${name}"`)) removeIfUnused(join(folder, name));
  }
}

function manifest(folder: string): string {
  const words = basename(resolve(folder))
    .toLowerCase()
    .match(/[a-z\d]+/g) ?? ["addon"];
  const exports = { types: "./index.d.ts", default: "./index.js" };
  return `${JSON.stringify({ name: words.join("-"), version: "0.1.0", type: "module", exports }, null, 2)}\n`;
}
