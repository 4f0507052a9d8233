import type { Command } from "commander";
import { nearestPackage } from "../../driver/paths.ts";
import { type Options, resolveSettings } from "../../driver/settings.ts";
import type { Finding } from "../../driver/survey.ts";
import { isThisMachine, TARGETS } from "../../driver/targets.ts";
import { toolchainOption } from "../compilation.ts";
import { FAILURE } from "../program.ts";

export function addDoctor(program: Command): void {
  program
    .command("doctor")
    .description("show what would build each target, and how to install what is missing")
    .addOption(toolchainOption())
    .action(async ({ toolchain }: Pick<Options, "toolchain">) => {
      const { survey } = await import("../../driver/survey.ts");
      const settings = resolveSettings(nearestPackage(process.cwd()) ?? ".", { toolchain });
      const findings = await Promise.all(TARGETS.map((target) => survey(target, settings)));
      console.log(`Node ${process.versions.node}, toolchain ${settings.toolchain}, cache ${settings.cacheDir}\n`);
      const width = Math.max(...findings.map((finding) => titleOf(finding).length)) + 2;
      for (const finding of findings) {
        console.log(titleOf(finding).padEnd(width) + linesOf(finding).join(`\n${" ".repeat(width)}`));
      }
      // Most people build for this machine alone.
      if ("problems" in findings[0]) process.exitCode = FAILURE;
    });
}

const titleOf = ({ target }: Finding): string => (isThisMachine(target) ? `${target.name} (here)` : target.name);

function linesOf(finding: Finding): string[] {
  if ("problems" in finding) {
    const lines = finding.problems.flatMap(({ message, hint }) => [message, ...(hint?.split("\n") ?? [])]);
    return lines.map((line, index) => (index === 0 ? "no   " : "     ") + line);
  }
  const { version, program, builder } = finding;
  return [`yes  ${version}${builder ? `, with ${builder}` : ""}`, `     ${program}`];
}
