import { lstatSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { problems } from "../diagnostics/catalogue/index.ts";
import { BuildError } from "../driver/error.ts";
import { readIfPresent } from "../driver/files.ts";
import { PACKAGE_ROOT } from "../driver/paths.ts";
import { resolveSettings } from "../driver/settings.ts";
import { THIS_MACHINE } from "../driver/targets.ts";
import { locateToolchains } from "../driver/toolchains/locate.ts";
import { changing } from "../driver/write-output.ts";
import { runInForeground } from "./processes.ts";

const SOURCE = "main.zpy";
const SCRIPT = "zpybuild.sh";
const PROGRAM = "main";
const KINDS = ["plain", "with-c"] as const;

type Kind = (typeof KINDS)[number];

function template(kind: Kind, name: string): Buffer {
  return readFileSync(join(PACKAGE_ROOT, "templates", kind, name));
}

/** A broken link counts as present: writing would go through it. */
const entryOf = (name: string): ReturnType<typeof lstatSync> => lstatSync(name, { throwIfNoEntry: false });

function requireProject(): void {
  if (!entryOf(SCRIPT)) throw new BuildError([problems.noProject(SCRIPT)]);
}

export function createProject(kind: Kind): void {
  const present = [SOURCE, SCRIPT].filter(entryOf);
  if (present.length > 0) throw new BuildError([problems.projectExists(present)]);
  for (const name of [SOURCE, SCRIPT]) {
    const contents = template(kind, name);
    changing(name, () => writeFileSync(name, contents, { flag: "wx", mode: name === SCRIPT ? 0o777 : 0o666 }));
  }
  console.log(`Wrote ${SOURCE} and ${SCRIPT}. Try \`zpypkg run\`.`);
}

/** The script is told where this package's own `zpy` is, since nothing need be on PATH. */
export function buildProject(): Promise<number> {
  requireProject();
  const zpy = { ZPY_NODE: process.execPath, ZPY: fileURLToPath(new URL("zpy.js", import.meta.url)) };
  const env = { ...process.env, ...compilerForScript(), ...zpy };
  // Standard input is the program's, and so is standard output.
  return runInForeground(SCRIPT, [...interpreterOf(SCRIPT), `./${SCRIPT}`], { env, stdio: ["ignore", 2, 2] });
}

/** A script may call `$CC`, and splits it into words. So where Zig is the compiler, its folder goes on PATH. */
function compilerForScript(): Record<string, string> {
  const [best] = locateToolchains(THIS_MACHINE, resolveSettings("."));
  if (best?.linker !== "zig" || process.env.CC) return {};
  const [program, ...args] = best.cc;
  const PATH = [dirname(program), process.env.PATH].join(delimiter);
  return { ...best.env, PATH, CC: [basename(program), ...args].join(" ") };
}

/** Honours the `#!` line even where the script has lost its executable bit, as in an archive. */
function interpreterOf(script: string): string[] {
  const line = /^#!(.+)/.exec(readIfPresent(script)?.toString() ?? "")?.[1];
  return line && process.platform !== "win32" ? line.trim().split(/\s+/) : ["sh"];
}

export async function runProject(args: string[]): Promise<number> {
  return (await buildProject()) || runInForeground(PROGRAM, [resolve(PROGRAM), ...args]);
}

export function cleanProject(): void {
  requireProject();
  for (const name of [PROGRAM, `${PROGRAM}.exe`]) {
    if (entryOf(name)?.isFile()) changing(name, () => rmSync(name));
  }
}

export function removeProject(): void {
  cleanProject();
  for (const name of [SOURCE, SCRIPT].filter(entryOf)) {
    const contents = readIfPresent(name);
    if (KINDS.some((kind) => contents?.equals(template(kind, name)))) changing(name, () => rmSync(name));
    else console.log(`Kept ${name}, which you have changed.`);
  }
}
