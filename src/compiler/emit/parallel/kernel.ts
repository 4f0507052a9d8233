import { PARTIALS } from "../../reductions.ts";
import type { FunctionDefinition, Kernel } from "../../tree.ts";
import type { IntegerType, PointerType, Type } from "../../types.ts";

/** The struct of its partial results, if it has reductions. */
export function partialsOf({ parameters, kernel }: FunctionDefinition): Type | undefined {
  return kernel?.reductions.length ? (parameters[PARTIALS].type as PointerType).to : undefined;
}

/** The C type in which its iterations are counted, so that no difference overflows. */
export function countTypeOf({ counter }: Kernel): string {
  return `uint${(counter.type as IntegerType).bits}_t`;
}
