import { problems } from "../diagnostics/catalogue/index.ts";
import { Abandoned, Reporter } from "../diagnostics/reporter.ts";
import type { SourceFile } from "../diagnostics/source.ts";
import type { Compilation, CompiledProgram, CompileOptions } from "./api.ts";
import { emitHosted } from "./bindings/hosted.ts";
import { checkProgram } from "./check/modules.ts";
import { explainLoops } from "./emit/explain.ts";
import { emitStandalone } from "./emit/standalone.ts";
import type { SourceText } from "./source-files.ts";
import type { Program } from "./tree.ts";

/** Source text to C, a JS module, declarations and diagnostics. It reads and writes no files. */
export function compile(source: SourceText, options: CompileOptions = {}): Compilation {
  const { file = "module.zpy" } = options;
  const reporter = new Reporter();
  const sources: SourceFile[] = [];
  try {
    const checked = checkProgram(file, source, options, reporter, sources);
    const program = checked && emitProgram(checked, options, reporter);
    return { diagnostics: reporter.sorted(), sources, program };
  } catch (error) {
    if (error instanceof Abandoned) return { diagnostics: reporter.sorted(), sources };
    // Nesting is limited, but a chain of definitions that each need the next is followed by recursion too.
    const isStackExhausted = error instanceof RangeError && /call stack/i.test(error.message);
    if (!isStackExhausted) throw error;
    return { diagnostics: [...reporter.sorted(), problems.tooIntricate(file)], sources };
  }
}

function emitProgram(
  program: Program,
  { output, debug = false, unchecked, explain }: CompileOptions,
  reporter: Reporter,
): CompiledProgram | undefined {
  const emitted =
    output === "executable" || output === "c"
      ? emitStandalone(program, { keepsNames: output === "c", debug }, reporter)
      : emitHosted(program, { mayBeWasm: output === "wasm", debug }, reporter);
  if (!emitted) return undefined;
  const { unit, ...texts } = emitted;
  if (unchecked === "error" && unit.lowered.unchecked.length > 0) {
    for (const { span, reason } of unit.lowered.unchecked) reporter.report(problems.uncheckedPlace(span, reason));
    return undefined;
  }
  return {
    module: { code: "", exports: [] },
    declarations: "",
    origins: [],
    isNumeric: false,
    ...texts,
    unchecked: unit.lowered.unchecked,
    loops: explain ? explainLoops(unit) : [],
    links: program.links,
    headers: program.headers.map(({ name, path, span }) => ({ name: path ?? name, span })),
    symbols: [...unit.symbols].map(([name, span]) => ({ name, span })),
  };
}
