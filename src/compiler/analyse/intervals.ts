import type { Expression, Statement } from "../tree.ts";
import type { Type } from "../types.ts";

/**
 * The vocabulary of a loop's guard: values that are read once before the loop, and intervals that are computed from
 * them at run time. Each operation is a function in `ranges.h`.
 */

/** A value that a loop does not change, and that can be read early once `base` has been. */
export interface Invariant {
  readonly source: Expression;
  /** The pointer, the struct or the array that it is read from. */
  readonly base?: Invariant;
  readonly index?: Interval;
  /** For an element: the arrays that the loop writes to, none of which may overlap `base`. */
  readonly apartFrom?: readonly Invariant[];
}

export function isBehindPointer({ source, base }: Invariant): boolean {
  return source.kind === "dereference" || (base !== undefined && isBehindPointer(base));
}

export type IntervalOperation =
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "remainder"
  | "shift_right"
  | "shift_left"
  | "within" // (value, allowed): the value, but unknown if it may leave what is allowed
  | "provided" // (value, other): the value, but unknown if the other is
  | "masked" // (mask): from 0 to the mask, which must not be negative
  | "either" // (a, b): all that lies in or between them
  | "rounds" // (a counter's values, its step): from 0 to the most steps that lie between them
  | "at_least" // (value, bound)
  | "at_most"
  | "except" // (value, other): without an end that is the other's only value
  | "upward" // (start, last allowed, step): the values that a counter has in its loop's body
  | "downward";

export type Interval =
  | { readonly kind: "between"; readonly low: number; readonly high: number }
  | { readonly kind: "point"; readonly value: Invariant }
  | {
      readonly kind: "operation";
      readonly operation: IntervalOperation;
      readonly operands: readonly Interval[];
      /** The arithmetic that cannot overflow once this interval is known. */
      readonly proves?: Expression;
    };

const INT_MAX = 0x7fff_ffff;

export const between = (low: number, high: number = low): Interval => ({ kind: "between", low, high });

export function operation(name: IntervalOperation, operands: Interval[], proves?: Expression): Interval {
  return { kind: "operation", operation: name, operands, proves };
}

/** The hull of a few intervals, if all are known. */
export function either(intervals: (Interval | undefined)[]): Interval | undefined {
  if (intervals.length > 4 || !intervals.every((interval) => interval !== undefined)) return undefined;
  return intervals.reduce((a, b) => (a === b ? a : operation("either", [a, b])));
}

/** Whether it is sure to hold one value only. `budget` is how deep to look. */
export function isOneValue(interval: Interval, budget = 6): boolean {
  if (interval.kind !== "operation") return interval.kind === "point" || interval.low === interval.high;
  if (budget === 0) return false;
  if (interval.operation === "within") return isOneValue(interval.operands[0], budget - 1);
  const isExact = ["add", "subtract", "multiply"].includes(interval.operation);
  return isExact && interval.operands.every((operand) => isOneValue(operand, budget - 1));
}

export function constantInterval(value: bigint | number): Interval | undefined {
  return value >= -INT_MAX - 1 && value <= INT_MAX ? between(Number(value)) : undefined;
}

/** Intervals lie within `int`, so only a narrower or an unsigned type limits them further. */
export function boundsOfType(type: Type): Interval | undefined {
  if (type.kind === "bool") return between(0, 1);
  if (type.kind !== "integer" || (type.signed && type.bits >= 32)) return undefined;
  const count = 2 ** Math.min(type.bits, 31);
  return type.signed ? between(-count / 2, count / 2 - 1) : between(0, count - 1);
}

export function withinType(interval: Interval, type: Type): Interval {
  const bounds = boundsOfType(type);
  return bounds ? operation("within", [interval, bounds]) : interval;
}

/** What must hold for a loop's fast version to run, and what that version then leaves out. */
export class LoopGuard {
  /** `array` is a pointer where there is a `within`, its bounds. `extra` more elements follow the one at `index`. */
  readonly bounds: { index: Interval; array: Invariant | number; within?: Invariant | "found"; extra?: number }[] = [];
  /** Inner loops that start from a constant, and their counters' values. One that is short needs no strides. */
  readonly counters = new Map<Statement, Interval>();
  readonly nonNull: Invariant[] = [];
  /** For `table[row][index]`, where each row is a pointer whose bounds must be found. `bounds` covers the table itself. */
  readonly rows: { table: Invariant; row: Interval; index: Interval }[] = [];
  /** Indexings and dereferences that need no check. */
  readonly unchecked = new Set<Expression>();
}
