import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import type { FunctionDefinition, Kernel } from "../../tree.ts";
import type { Unit } from "../unit.ts";
import type { Line } from "../writer.ts";

export interface Lanes {
  readonly code: Line;
  readonly needs: "ZPY_INDEPENDENT" | "ZPY_REPEATABLE";
}

export function emitLanes(
  _definition: FunctionDefinition,
  _kernel: Kernel,
  _plan: ParallelPlan,
  _name: string,
  _unit: Unit,
): Lanes | undefined {
  return undefined;
}
