import type { Reduction, ReductionOperator } from "./tree.ts";
import { rangeOf, type Type } from "./types.ts";

/** How many iterations of a `parallel` loop run together, and how many partial results a reduction has. See `parallel.h`. */
export const LANES = 32;

/** Any other needs only one partial result. */
export function dependsOnOrder({ operator, subtotal }: Reduction): boolean {
  return subtotal.type.kind === "float" && (operator === "+" || operator === "*");
}

/** The value that changes no other. For a float's sum that is -0, since adding 0 to -0 gives 0. */
export function identityOf(operator: ReductionOperator, type: Type): bigint | number {
  if (type.kind === "float")
    return operator === "*" ? 1 : operator === "min" ? Infinity : operator === "max" ? -Infinity : -0;
  const [least, most] = type.kind === "integer" ? rangeOf(type) : [0n, 1n];
  if (operator === "min" || operator === "max") return operator === "min" ? most : least;
  if (operator === "&") return least < 0n ? -1n : most;
  return operator === "*" ? 1n : 0n;
}

/** A kernel's parameters start with where its counter starts and stops. With reductions, this one leads to their lanes. */
export const PARTIALS = 3;
