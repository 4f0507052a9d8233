import type { Reporter } from "../../diagnostics/reporter.ts";
import { Analysis } from "../analyse/analysis.ts";
import { PRINTS } from "../analyse/effects.ts";
import { refuseNativeOnly } from "../analyse/native-only.ts";
import { planParallelLoops } from "../analyse/parallel/plan.ts";
import { emitFile } from "../emit/file.ts";
import { Unit } from "../emit/unit.ts";
import { lowerProgram } from "../lower/program.ts";
import type { Program } from "../tree.ts";
import { Boundary } from "./boundary.ts";
import { CConverters } from "./c-converters.ts";
import { emitEntries } from "./c-entries.ts";
import { Codecs } from "./codecs.ts";
import { writeDeclarations } from "./declarations.ts";
import { ModuleWriter } from "./js-module.ts";
import type { Origin } from "./origins.ts";
import type { ModuleBody } from "./render-module.ts";
import { traitsOfEntries } from "./traits.ts";

export interface Hosted {
  c: string;
  unit: Unit;
  module: ModuleBody;
  declarations: string;
  origins: Origin[];
  isNumeric: boolean;
}

/** A program that JavaScript calls: its C, its JS module and its declarations. */
export function emitHosted(
  program: Program,
  { mayBeWasm, debug }: { mayBeWasm: boolean; debug: boolean },
  reporter: Reporter,
): Hosted | undefined {
  const boundary = new Boundary(program, reporter);
  const entries = boundary.roots();
  const lowered = lowerProgram(program, entries, true, reporter);
  const roots = [...program.functions, ...entries, ...entries.flatMap(({ byReference }) => byReference ?? [])];
  const hostTypes = new Set(boundary.functionTypes.keys());
  const analysis = new Analysis(
    { roots, hostTypes, isHosted: true, hidesPointers: lowered.hidesPointers, debug },
    reporter,
  );
  if (mayBeWasm) refuseNativeOnly(program, analysis, reporter);
  const plans = planParallelLoops(analysis, reporter);
  if (reporter.errors > 0) return undefined;
  const unit = new Unit(analysis, plans, lowered, true);
  const traitsByEntry = traitsOfEntries(boundary, analysis, lowered);
  const converters = new CConverters(unit);
  // The JavaScript comes first, since it numbers kinds of element that the C must then define.
  const module = new ModuleWriter(boundary, traitsByEntry, new Codecs(boundary, converters)).write(mayBeWasm);
  const c = emitFile(program, unit, () => emitEntries(traitsByEntry, converters, unit));
  const isNumeric =
    [...traitsByEntry.values()].every(({ isFlat }) => isFlat) &&
    analysis.functions.every((definition) => {
      const { uses, memory, effects } = analysis.of(definition);
      return !uses.hasPointers && !definition.kernel && memory.promoted.size === 0 && !(effects & PRINTS);
    });
  return { c, unit, module, ...writeDeclarations(boundary, traitsByEntry), isNumeric };
}
