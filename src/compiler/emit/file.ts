import type { Program } from "../tree.ts";
import { CHAR } from "../types.ts";
import { alignmentOf } from "./c-types.ts";
import { emitAdapter } from "./function-values.ts";
import { emitFunction } from "./functions.ts";
import { emitGuardedEntry } from "./guarded-calls.ts";
import { commentText } from "./literals.ts";
import { emitKernel } from "./parallel/entry.ts";
import { runtimeFor, USES_SIMD, warningSettings } from "./runtime.ts";
import type { Unit } from "./unit.ts";
import { generated, type Line, writeLines } from "./writer.ts";

/** Writes a whole C file. `emitEntries` writes the ways into the program: `main` and exports, or an addon's bindings. */
export function emitFile(program: Program, unit: Unit, emitEntries: () => Line[]): string {
  const { analysis, types, isHosted } = unit;
  const functions = analysis.functions.map((definition) =>
    definition.kernel ? emitKernel(definition, definition.kernel, unit) : emitFunction(definition, unit),
  );
  const adapters = [...analysis.closures]
    .filter((closure) => unit.needsAdapter(closure))
    .map((closure) => emitAdapter(closure, unit));
  const guardedEntries = analysis.functions.flatMap((definition) =>
    definition.isGuarded ? emitGuardedEntry(definition, unit) : [],
  );
  const entries = emitEntries();
  const globals = emitGlobals(unit);
  const own = [
    ...types.definitions(),
    ...globals,
    ...unit.statics,
    ...functions.flatMap(({ prototype }) => prototype),
    ...adapters,
    ...guardedEntries,
    ...functions.flatMap(({ code }) => code),
    ...entries,
  ];
  const code = own.map(({ text }) => text);
  const libraryFiles = analysis.functions.flatMap((definition) =>
    [...analysis.of(definition).uses.cFunctions].flatMap(({ libraryFile }) => libraryFile ?? []),
  );
  const head = [
    `/* Generated from ${commentText(program.initialiser.span.file.path)} by unplugin-zippy. */`,
    ...(isHosted ? [] : [linkingNote(program, unit.parallelPlans.size > 0)]),
    "#ifndef _GNU_SOURCE\n#define _GNU_SOURCE\n#endif",
    ...(isHosted ? [] : ["#define ZPY_STANDALONE"]),
    ...(analysis.pinsPointers ? ["#define ZPY_PINS true"] : []),
    ...(unit.lowered.hasForeignMemory ? ["#define ZPY_HAS_FOREIGN_MEMORY true"] : []),
    ...[...types.headers].sort().map((header) => `#include <${header}>`),
    runtimeFor(code, [...new Set(libraryFiles)], !isHosted),
    ...(code.some((text) => USES_SIMD.test(text)) ? ["ZPY_CHOOSE_SIMD\n"] : []),
  ];
  return writeLines([
    generated(head.join("\n")),
    ...includeHeaders(program, unit),
    generated(warningSettings(!isHosted)),
    ...own,
  ]);
}

/** Tells whoever compiles the file by hand what else it needs. */
function linkingNote({ links }: Program, hasThreads: boolean): string {
  const words = links.map(({ kind, name }) => (kind === "file" ? name : `-l${name}`));
  return `/* Link it with: ${commentText([...words, "-lm", ...(hasThreads ? ["-pthread"] : [])].join(" "))} */`;
}

function includeHeaders({ headers }: Program, unit: Unit): Line[] {
  if (headers.length === 0) return [];
  const cNames = new Set(
    unit.analysis.functions.flatMap((definition) => [...unit.analysis.of(definition).uses.cNames]),
  );
  const ours = [...new Set([...unit.localNames, ...unit.types.fieldNames, "data", "len", "globals"])].filter(
    (name) => !cNames.has(name),
  );
  // A header may declare a `globals` of its own.
  const renaming =
    unit.globals.size > 0 && !unit.isHosted && !cNames.has("globals") ? ["#define globals zpy_variables"] : [];
  return [
    ...headers.map(({ name, path, span }) => ({ text: path ? `#include "${path}"` : `#include <${name}>`, span })),
    generated(
      [
        "/* The program's own names win over the headers' macros. */",
        ...ours.map((name) => `#undef ${name}`),
        ...renaming,
        "",
      ].join("\n"),
    ),
  ];
}

function emitGlobals({ globals, types, isHosted }: Unit): Line[] {
  if (globals.size === 0) return [];
  const fields = [...globals].map(([global, name]): Line => {
    const { type, span } = global;
    types.where = span;
    // A `char*` to a full buffer finds a NUL after it.
    const padding = type.kind === "fixed" && type.element === CHAR ? ` char zpy_after_${name}[2];` : "";
    return {
      text: `${global.isAddressed ? alignmentOf(type) : ""}${types.declare(type, name)};${padding}`,
      span,
      indent: 1,
    };
  });
  // Each load of an addon has its own.
  return [
    { text: `${isHosted ? "" : "static "}struct zpy_globals {` },
    ...fields,
    { text: isHosted ? "};" : "} globals[1];" },
  ];
}
