import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../../diagnostics/reporter.ts";
import type { Span } from "../../../diagnostics/source.ts";
import type { FunctionDefinition } from "../../tree.ts";
import { bytesOf } from "../../widths.ts";
import type { Analysis } from "../analysis.ts";
import { type Dependence, findDependence } from "./dependence.ts";
import { findAccesses } from "./iteration.ts";
import type { Linears } from "./linear.ts";

export interface ParallelPlan extends Dependence {
  readonly linears: Linears;
  /** The most that an iteration does, in the units of `Polls`, unless there is no telling. */
  readonly work: number | undefined;
}

/** Reports what the iterations of each `parallel` loop could race on, and works out what must be tested before it runs. */
export function planParallelLoops(analysis: Analysis, reporter: Reporter): Map<FunctionDefinition, ParallelPlan> {
  const plans = new Map<FunctionDefinition, ParallelPlan>();
  // An inner loop's fault is the outer one's too, and a generic's is that of each instance.
  const reported = new Set<string>();
  const isNew = ({ file, start }: Span): boolean => {
    const key = `${file.path} ${start}`;
    const wasReported = reported.has(key);
    reported.add(key);
    return !wasReported;
  };
  for (const definition of analysis.functions) {
    if (!definition.kernel) continue;
    const { accesses, linears } = findAccesses(definition, definition.kernel, analysis);
    for (const [span, error] of accesses.errors) if (isNew(span)) reporter.report(error);
    const dependence = accesses.obstacle
      ? { obstacle: accesses.obstacle, pairs: [], updates: true }
      : findDependence([...accesses.found.values()], linears, bytesOf(definition.kernel.counter.type) === 4);
    const { obstacle } = dependence;
    if (obstacle && accesses.errors.size === 0 && !definition.isLibrary && isNew(definition.span)) {
      const notes = [{ span: definition.nameSpan, label: "this loop" }, ...(obstacle.notes ?? [])];
      reporter.report(problems.parallelInOrder(obstacle.span, obstacle.reason, notes));
    }
    plans.set(definition, { ...dependence, linears, work: analysis.estimates.workOfRound(definition.kernel.loop) });
  }
  return plans;
}
