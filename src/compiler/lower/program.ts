import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import type { FunctionDefinition, Program } from "../tree.ts";
import type { Type } from "../types.ts";
import { Functions } from "./functions.ts";
import { lowerLargeValues } from "./large-values.ts";
import { addBounds } from "./pointers/bounds.ts";
import { PointerUses } from "./pointers/uses.ts";
import { findUncheckedPlaces, type UncheckedPlace } from "./unchecked.ts";

/** What the emitter must know of the rewriting. */
export interface Lowered {
  readonly unchecked: UncheckedPlace[];
  /** Whether a pointer may lead into memory that the runtime knows nothing of. */
  readonly hasForeignMemory: boolean;
  /** Whether it keeps pointers where a collection would not look, so that none may run during a call. */
  readonly hidesPointers: boolean;
  /** Whether any bounds are found from an address, so that typed arrays and `main`'s arguments must be made known. */
  readonly findsBounds: boolean;
  /** Whether a pointer of this type may have no whole element behind it. */
  mayBeAtEnd(type: Type): boolean;
  /** Whether a `char*` in memory, or one that a function value is given, may have no NUL within its bounds. */
  readonly mayLackNul: boolean;
}

/** The rewriting that needs the whole program. `entries` are called from outside, and keep their signatures. */
export function lowerProgram(
  program: Program,
  entries: FunctionDefinition[],
  isHosted: boolean,
  reporter: Reporter,
): Lowered {
  const functions = new Functions([program.initialiser, ...program.functions, ...program.importedFunctions], entries);
  const unchecked = findUncheckedPlaces(program, functions);
  lowerLargeValues(functions);
  const uses = new PointerUses(functions, isHosted);
  const { findsBounds, origins } = addBounds(functions, uses);
  for (const span of origins.copiedSlices)
    if (program.sources.includes(span.file)) reporter.report(problems.sliceCopied(span));
  const places = [...unchecked, ...origins.lostBounds].filter(({ span }) => program.sources.includes(span.file));
  const distinct = new Map(places.map((place) => [`${place.span.file.path} ${place.span.start}`, place]));
  const inOrder = [...distinct.values()].sort(
    ({ span: a }, { span: b }) =>
      program.sources.indexOf(a.file) - program.sources.indexOf(b.file) || a.start - b.start,
  );
  const mayLackNul = uses.storesTextThatMayLackNul();
  const endingTypes = uses.typesThatMayBeAtEnd();
  return {
    unchecked: inOrder,
    hidesPointers: origins.hidesPointers,
    hasForeignMemory: inOrder.length > 0,
    findsBounds: findsBounds || endingTypes.size > 0 || (isHosted && mayLackNul),
    mayLackNul,
    mayBeAtEnd: ({ key }) => endingTypes.has(key),
  };
}
