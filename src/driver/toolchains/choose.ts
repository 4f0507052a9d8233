import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { readRecord } from "../cache/records.ts";
import { remember } from "../cache/store.ts";
import { BuildError } from "../error.ts";
import { checkOption } from "../options.ts";
import { plainTemporaryFolder } from "../paths.ts";
import type { Settings } from "../settings.ts";
import { type Target, WASM } from "../targets.ts";
import { explainFailure } from "../tools/c-errors.ts";
import { run } from "../tools/run.ts";
import { createTemporaryFolder } from "../tools/temporary-folder.ts";
import { installCommand, zigInstallCommand } from "./install.ts";
import { locateToolchains } from "./locate.ts";
import { chosenCompiler, compilerVariable, isLocal, locateSystem } from "./system.ts";
import type { Toolchain } from "./toolchain.ts";

export interface Needs {
  /** The native host is C++. An executable and WebAssembly are not. */
  cxx: boolean;
  /** Whether to try even a compiler that is the only one, and looks right. */
  proof?: boolean;
  /** Whether a trial that went well may be kept in the build cache. */
  cached?: boolean;
}

const FOR_MSVC = "ZPY_BUILDS_FOR_MSVC";
const TRIAL = `#ifdef _MSC_VER\n#error ${FOR_MSVC}\n#endif\n#include <stdio.h>\nint main(void) { return 0; }\n`;

/** What each trial said if it failed, by the toolchain's identity. */
const trials = new Map<string, Promise<string | undefined>>();

/** The first toolchain that works. If there is none, the error is about the first that might have. */
export async function chooseToolchain(target: Target, settings: Settings, needs: Needs): Promise<Toolchain> {
  const invalid = checkOption("toolchain", settings.toolchain, "ZIPPY_TOOLCHAIN");
  if (invalid.length > 0) throw new BuildError(invalid);
  if (settings.toolchain !== "zig") refuseAbsentChoice(target, settings, needs);

  const candidates = locateToolchains(target, settings);
  const reasons: Diagnostic[] = [];
  for (const toolchain of candidates) {
    if (needs.cxx && !toolchain.cxx) {
      reasons.push(missingCompiler("C++", target, settings));
      continue;
    }
    // Zig is whole wherever it is, and its first link for a target takes seconds.
    const isInDoubt = toolchain.isDoubtful || needs.proof || toolchain !== candidates.at(-1);
    const failure = isInDoubt && toolchain.linker !== "zig" ? await tryOnce(toolchain, settings, needs) : undefined;
    if (failure === undefined) return toolchain;
    reasons.push(explainTrial(failure, toolchain, settings));
    // A compiler that the user named is not silently replaced by another.
    if (chosenCompiler("CC", target)) break;
  }
  // Whatever is missing may be installed while this process lives.
  for (const { identity } of candidates) trials.delete(JSON.stringify(identity));
  throw new BuildError([reasons[0] ?? missingCompiler("C", target, settings)]);
}

function refuseAbsentChoice(target: Target, settings: Settings, needs: Needs): void {
  const [CC, CXX] = [chosenCompiler("CC", target), chosenCompiler("CXX", target)];
  if (!CC && !CXX) return;
  const found = locateSystem(target, settings);
  const [name, value] = found ? (["CXX", needs.cxx && !found.cxx && CXX] as const) : (["CC", CC] as const);
  if (value) throw new BuildError([problems.missingChosenCompiler(compilerVariable(name, target), value)]);
}

function tryOnce(toolchain: Toolchain, settings: Settings, { cached }: Needs): Promise<string | undefined> {
  const key = ["trial", toolchain.identity];
  if (cached && readRecord(settings, key)) return Promise.resolve(undefined);
  const id = JSON.stringify(toolchain.identity);
  const trial = trials.get(id) ?? buildTrial(toolchain);
  trials.set(id, trial);
  return trial.then((failure) => {
    if (cached && failure === undefined) remember(settings, key, { inputs: [], products: [], value: undefined });
    return failure;
  });
}

async function buildTrial({ cc, env }: Toolchain): Promise<string | undefined> {
  const folder = createTemporaryFolder("unplugin-zippy-", plainTemporaryFolder());
  try {
    writeFileSync(join(folder, "trial.c"), TRIAL);
    const { failed, output } = await run([...cc, "trial.c", "-o", "trial.exe"], { cwd: folder, env });
    return failed ? output : undefined;
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function explainTrial(output: string, { cc, target }: Toolchain, settings: Settings): Diagnostic {
  if (output.includes(FOR_MSVC)) {
    const install = installCommand(isLocal(target) ? "A C compiler" : target.name);
    const reason = `${cc[0]} builds for MSVC, whose flags and libraries Zippy cannot use.`;
    return problems.missingTool("A MinGW compiler", { reason, install, zig: zigOffer(settings) });
  }
  if (target.name === WASM.name) return missingCompiler("C", target, settings);
  return explainFailure(`trying ${cc[0]}`, output, plainTemporaryFolder());
}

function missingCompiler(language: "C" | "C++", target: Target, settings: Settings): Diagnostic {
  const zig = zigOffer(settings);
  if (settings.toolchain === "zig") {
    if (!target.zig) return problems.unsupportedTarget(target.name, ['it with the toolchain "system"']);
    return problems.missingTool("Zig", { install: zigInstallCommand() });
  }
  if (isLocal(target)) {
    const tool = `A ${language} compiler`;
    return problems.missingTool(tool, { install: installCommand(tool), zig: target.zig ? zig : undefined });
  }
  const install = installCommand(target.name);
  if (target.name === WASM.name) {
    const other = install ? undefined : "Or install the WASI SDK, and set WASI_SDK_PATH to its folder.";
    return problems.missingTool("Zig, or clang for WebAssembly,", { install, zig, other });
  }
  // GCC does not build for Windows on arm64.
  const [c, cxx] = target.name === "win32-arm64" ? ["clang", "clang++"] : ["gcc", "g++"];
  const program = target.triple && `${target.triple}-${language === "C" ? c : cxx}`;
  return problems.missingCrossCompiler(target.name, program, { install, zig });
}

function zigOffer({ toolchain }: Settings): string {
  return `${zigInstallCommand()}${toolchain === "system" ? ', and leave `toolchain` at "auto"' : ""}`;
}
