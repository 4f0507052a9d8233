import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import { Analysis } from "../analyse/analysis.ts";
import { planParallelLoops } from "../analyse/parallel/plan.ts";
import { isLibraryFunction } from "../check/c/library.ts";
import { lowerProgram } from "../lower/program.ts";
import { typeOfFunction } from "../nodes.ts";
import type { FunctionDefinition, Program } from "../tree.ts";
import { C_TEXT, I32, pointerTo, VOID } from "../types.ts";
import { cFunction, numbered } from "./c-function.ts";
import { emitFile } from "./file.ts";
import { locationLiteral, Unit } from "./unit.ts";
import { generated } from "./writer.ts";

/** Self-contained C: an executable or, with `keepsNames`, a file that other C can call by its functions' names. */
export function emitStandalone(
  program: Program,
  { keepsNames, debug }: { keepsNames: boolean; debug: boolean },
  reporter: Reporter,
): { c: string; unit: Unit } | undefined {
  const { main, initialiser } = program;
  if (main && !isValidMain(main)) reporter.report(problems.badMain(main.nameSpan));
  if (!main && !keepsNames) reporter.report(problems.noMain(initialiser.span.file.lineSpan(1)));
  const exported = program.exports.flatMap((entry) => {
    if (!keepsNames || entry.kind !== "function" || entry.definition === main) return [];
    if (!isLibraryFunction(entry.name)) return [entry.definition];
    reporter.report(problems.libraryNameNotExported(entry.span));
    return [];
  });
  const lowered = lowerProgram(program, [...exported, ...(main ? [main] : [])], false, reporter);
  const analysis = new Analysis(
    {
      roots: [initialiser, ...program.functions],
      hostTypes: new Set(),
      isHosted: false,
      hidesPointers: lowered.hidesPointers,
      debug,
    },
    reporter,
  );
  const plans = planParallelLoops(analysis, reporter);
  if (reporter.errors > 0) return undefined;
  const unit = new Unit(
    analysis,
    plans,
    { ...lowered, hasForeignMemory: lowered.hasForeignMemory || keepsNames },
    false,
  );
  const collectsHeap = !keepsNames && analysis.summaryOf(initialiser).exposed.size === 0;
  const entries = (): string[] => [
    ...(main || exported.length > 0 ? [emitStart(initialiser, collectsHeap, unit)] : []),
    ...exported.map((definition) => emitExport(definition, unit)),
    ...(main ? [emitMain(main, collectsHeap, unit)] : []),
  ];
  return { c: emitFile(program, unit, () => entries().map(generated)), unit };
}

function isValidMain({ parameters, result }: FunctionDefinition): boolean {
  const keys = parameters.map(({ type }) => type.key).join();
  return (
    (result === VOID || result.kind === "integer") && (keys === "" || keys === `${I32.key},${pointerTo(C_TEXT).key}`)
  );
}

/** What is allocated for a caller in C goes on the heap, which only a program that no C calls may collect. */
function callFromC(definition: FunctionDefinition, operands: string[], collectsHeap: boolean, unit: Unit): string[] {
  const hidden = {
    context: "zpy",
    resultRegion: "&zpy->lasting",
    argumentsRegion: "&zpy->lasting",
    location: locationLiteral(definition.span),
  };
  const [checks, call] = unit.callFromOutside(definition, operands, hidden);
  const [before, after] = unit.allowingCollections(definition, collectsHeap);
  if (definition.result === VOID) return [...checks, ...before, `${call};`, ...after];
  if (after.length === 0) return [...checks, `return ${call};`];
  return [
    ...checks,
    ...before,
    `${unit.types.declare(definition.result, "result")} = ${call};`,
    ...after,
    "return result;",
  ];
}

function emitStart(initialiser: FunctionDefinition, collectsHeap: boolean, unit: Unit): string {
  return cFunction("/* Computes the top-level values, the first time. */\nstatic zpy_context *zpy_start(void)", [
    "static bool has_started;",
    "zpy_context *zpy = zpy_here();",
    "if (has_started) return zpy;",
    "has_started = true;",
    ...(unit.globals.size > 0 ? ["zpy_set_globals(zpy, globals, sizeof globals);"] : []),
    ...callFromC(initialiser, [], collectsHeap, unit),
    "return zpy;",
  ]);
}

function emitExport(definition: FunctionDefinition, unit: Unit): string {
  const { types } = unit;
  const name = unit.names.claim(`zx_${definition.name}`);
  const operands = numbered(definition.parameters);
  const parameters = types.parameterList(typeOfFunction(definition).parameters, { areNamed: true });
  const heading = `${types.declare(definition.result, name)}(${parameters})`;
  return cFunction(
    `/* Other files call this as ${definition.name}(). */\n${heading} ZPY_LINKED_AS(${name}, "${definition.name}");\n${heading}`,
    ["ZPY_UNUSED zpy_context *zpy = zpy_start();", ...callFromC(definition, operands, false, unit)],
  );
}

const BORROW_ARGUMENTS = [
  "static zpy_region arguments;",
  "zpy_open_pinned(zpy, &arguments);",
  "zpy_borrow_arguments(zpy, &arguments, argc, argv);",
];

function emitMain(main: FunctionDefinition, collectsHeap: boolean, unit: Unit): string {
  return cFunction("int main(int argc, char **argv)", [
    "zpy_argument_count = argc;",
    "zpy_argument_values = argv;",
    "ZPY_UNUSED zpy_context *zpy = zpy_start();",
    ...(unit.lowered.findsBounds && main.parameters.length > 0 ? BORROW_ARGUMENTS : []),
    ...callFromC(main, main.parameters.length > 0 ? ["argc", "argv"] : [], collectsHeap, unit),
  ]);
}
