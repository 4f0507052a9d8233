import type { Command } from "commander";
import type { LoopExplanation } from "../../compiler/api.ts";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { counted } from "../../diagnostics/catalogue/phrases.ts";
import { codeOf, type Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic } from "../../diagnostics/render.ts";
import { compileFile } from "../../driver/compile-file.ts";
import { BuildError } from "../../driver/error.ts";
import { sourcesAt } from "../../driver/find-sources.ts";
import { realPath } from "../../driver/paths.ts";
import { type CompilerFlags, headersOf, includeOption } from "../compilation.ts";
import { FAILURE, report } from "../program.ts";

type CheckFlags = CompilerFlags & { unchecked?: boolean; explain?: boolean };

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("report diagnostics and write declaration files, with no C compiler")
    .argument("[paths...]", "files, and folders to search (default: the working directory)")
    .addOption(includeOption())
    .option("--unchecked", "list each place that can corrupt memory, and fail if there is one")
    .option("--explain", "say for each loop whether its checks are hoisted, and whether it uses lanes and cores")
    .action((paths: string[], flags: CheckFlags) => check(paths.length > 0 ? paths : ["."], flags));
}

function check(paths: string[], flags: CheckFlags): void {
  const { unchecked: listsUnchecked, explain } = flags;
  const found: Diagnostic[] = [];
  const files = new Set(paths.flatMap((path) => sourcesAt(path, found)).map(realPath));
  for (const file of files) {
    try {
      const { warnings, program, sources } = compileFile(file, { headers: headersOf(flags), dts: true, explain });
      // An imported file has its turn if it is asked for.
      for (const loop of program.loops) if (loop.span.file === sources[0]) console.log(describe(loop));
      found.push(...warnings);
      // A build's errors stop at a limit, and this list must be whole.
      for (const { span, reason } of listsUnchecked ? program.unchecked : [])
        found.push(problems.uncheckedPlace(span, reason));
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      found.push(...error.diagnostics);
    }
  }
  // A module's mistakes come again from each file that imports it.
  const diagnostics = [...new Map(found.map((diagnostic) => [renderDiagnostic(diagnostic), diagnostic])).values()];
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const places = diagnostics.filter(({ code }) => code === codeOf("uncheckedPlace")).length;
  report(diagnostics);
  const totals = [counted(errors - places, "error"), counted(diagnostics.length - errors, "warning")];
  if (listsUnchecked) totals.push(counted(places, "unchecked place"));
  console.log(`Checked ${counted(files.size, "file")}: ${totals.join(", ")}.`);
  if (errors > 0) process.exitCode = FAILURE;
}

function describe({ span, keyword, checks, lanes, cores }: LoopExplanation): string {
  const { line, column } = span.file.positionAt(span.start);
  return `${span.file.path}:${line}:${column}: ${keyword}\n  checks: ${checks}\n  lanes: ${lanes}\n  cores: ${cores}`;
}
