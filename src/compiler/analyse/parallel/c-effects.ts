import { writesArgument } from "../../lower/pointers/c-contracts.ts";
import type { ExpressionOf } from "../../tree.ts";
import { ownEffects, PRINTS, WRITES } from "../effects.ts";

/** Whether several threads may call a C function at once, if they give it different memory. */
export type Threading = "safe" | "prints" | "has-state" | "unknown";

/** The standard library's C that works only on its arguments. The rest reads files, sockets or the system's state. */
const PURE_LAYERS = /^stdlib\/(collections|text|faults)\//;
const ONLY_READS = /^stdlib\/collections\//;
const WORKS_ON_ARGUMENTS =
  /^(mem(cpy|move|set)|strn?(cpy|cat)|sn?printf|sscanf|strto(u?ll?|[df])|ato(ll?|[if])|frexpf?|modff?|time|clock)$/;
const HAS_STATE = /^(s?rand|strtok|f?getc|getchar|fgets|f?scanf|fread|fopen|fclose|fseek|remove|rename)$/;

export function threadingOf(call: ExpressionOf<"callC">): Threading {
  const { origin, name, libraryFile } = call.callee;
  if (libraryFile) return PURE_LAYERS.test(libraryFile) ? "safe" : "has-state";
  if (origin !== "library") return "unknown";
  if (ownEffects(call) & PRINTS) return "prints";
  if (HAS_STATE.test(name)) return "has-state";
  return ownEffects(call) & WRITES && !WORKS_ON_ARGUMENTS.test(name) ? "unknown" : "safe";
}

export function mayWriteThrough(call: ExpressionOf<"callC">, index: number): boolean {
  const { libraryFile, name } = call.callee;
  if (libraryFile) return !ONLY_READS.test(libraryFile) && name !== "zpy_raise_named";
  return (ownEffects(call) & WRITES) !== 0 && writesArgument(call, index);
}
