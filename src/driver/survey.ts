import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { BuildError } from "./error.ts";
import { chooseBuilder } from "./host/index.ts";
import { platformOf } from "./platforms/index.ts";
import type { BuilderName, Settings } from "./settings.ts";
import type { Target } from "./targets.ts";
import { chooseToolchain } from "./toolchains/choose.ts";
import { explainFailure } from "./tools/c-errors.ts";
import { run } from "./tools/run.ts";

/** What a build for one target would use, or why it would fail. */
export type Finding = { target: Target } & (
  | { program: string; version: string; builder: BuilderName | undefined }
  | { problems: readonly Diagnostic[] }
);

/** It chooses as a build does, but tries each compiler afresh, and writes nothing to the cache. */
export async function survey(target: Target, settings: Settings): Promise<Finding> {
  try {
    const needs = { cxx: platformOf(target).output === "addon", proof: true };
    const toolchain = await chooseToolchain(target, settings, needs);
    const { cc, env, versionQuery = { command: [...cc, "--version"], label: "" } } = toolchain;
    const { failed, stdout, output } = await run(versionQuery.command, { cwd: settings.root, env });
    if (failed) return { target, problems: [explainFailure(`trying ${cc[0]}`, output, settings.root)] };
    const version = versionQuery.label + stdout.split("\n")[0];
    return { target, program: cc[0], version, builder: chooseBuilder(toolchain, settings) };
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    return { target, problems: error.diagnostics };
  }
}
