import type { Type } from "../../types.ts";
import { between, constantInterval, type Interval, type Invariant, operation, withinType } from "../intervals.ts";

/**
 * An integer in a `parallel` loop, as `stride * counter + offset + constant` plus one value out of each of `terms`. The
 * stride and the offset are the same in every iteration. Arithmetic wraps, so this holds only modulo 2^32: the two are
 * equal where both lie within `int`, as an index that passes its check does.
 */
export interface Linear {
  readonly stride?: Interval;
  readonly offset?: Interval;
  readonly constant: number;
  /** What differs within an iteration. Each is kept apart, since `y * width` skips what `channel` fills. */
  readonly terms: readonly Interval[];
}

/** `overlap.h` has the same. */
export const MOST_TERMS = 3;

const LONGEST_CHAIN = 100;

export const ZERO: Linear = { constant: 0, terms: [] };
export const COUNTER: Linear = { ...ZERO, stride: between(1) };

export const isFixed = ({ stride, terms }: Linear): boolean => !stride && terms.length === 0;
export const isConstant = (linear: Linear): boolean => isFixed(linear) && !linear.offset;
export const isZero = (linear: Linear): boolean => isConstant(linear) && linear.constant === 0;

export function constantOf(interval: Interval | undefined): number | undefined {
  return interval?.kind === "between" && interval.low === interval.high ? interval.low : undefined;
}

export function ofConstant(value: bigint | number): Linear | undefined {
  return constantInterval(value) && { ...ZERO, constant: Number(value) };
}

/** A value that is known only by its interval. */
export function ofInterval(interval: Interval, isTheSameThroughout: boolean): Linear {
  return isTheSameThroughout ? { ...ZERO, offset: interval } : { ...ZERO, terms: [interval] };
}

function folded(name: "add" | "multiply", a: Interval, b: Interval): Interval {
  const [x, y] = [constantOf(a), constantOf(b)];
  const neutral = name === "add" ? 0 : 1;
  if (x === neutral || y === neutral) return x === neutral ? b : a;
  const known = x !== undefined && y !== undefined && constantInterval(name === "add" ? x + y : x * y);
  return known || operation(name, [a, b]);
}

function sum(a: Interval | undefined, b: Interval | undefined): Interval | undefined {
  const total = a && b ? folded("add", a, b) : (a ?? b);
  return constantOf(total) === 0 ? undefined : total;
}

export function fixedPart({ offset, constant }: Linear): Interval {
  return sum(offset, between(constant)) ?? between(0);
}

function withFixedPart(
  stride: Interval | undefined,
  offset: Interval | undefined,
  constant: number,
  terms: Interval[],
): Linear | undefined {
  const extra = terms.splice(MOST_TERMS - 1);
  if (extra.length > 0) terms.push(extra.reduce((a, b) => operation("add", [a, b])));
  return constantInterval(constant) && { stride, offset, constant, terms };
}

export function plus(a: Linear | undefined, b: Linear | undefined): Linear | undefined {
  return (
    a &&
    b &&
    withFixedPart(sum(a.stride, b.stride), sum(a.offset, b.offset), a.constant + b.constant, [...a.terms, ...b.terms])
  );
}

export function minus(a: Linear | undefined, b: Linear | undefined): Linear | undefined {
  return plus(a, b && scaled(b, { ...ZERO, constant: -1 }));
}

/** `factor` is fixed. */
export function scaled(linear: Linear, factor: Linear): Linear | undefined {
  if (isZero(factor)) return ZERO;
  const by = fixedPart(factor);
  const times = (interval: Interval): Interval => folded("multiply", interval, by);
  const stride = linear.stride && times(linear.stride);
  const terms = linear.terms.map(times);
  if (isConstant(factor))
    return withFixedPart(stride, linear.offset && times(linear.offset), linear.constant * factor.constant, terms);
  const isBare = !linear.offset && linear.constant === 0;
  return withFixedPart(stride, isBare ? undefined : times(fixedPart(linear)), 0, terms);
}

/** What works with all the values of the loop's counter. */
export class Linears {
  readonly counter: Interval;
  readonly #depths = new Map<Interval, number>();
  readonly #numbers = new Map<unknown, number>();
  readonly #keys = new Map<Interval | Invariant, number>();

  constructor(counter: Interval) {
    this.counter = counter;
  }

  /** All its values, over the whole loop. */
  interval(linear: Linear): Interval {
    const moving = linear.stride ? [folded("multiply", linear.stride, this.counter)] : [];
    return [...moving, ...linear.terms].reduce((a, b) => folded("add", a, b), fixedPart(linear));
  }

  /** The same, but unknown when the loop starts unless `condition` is known. */
  provided(linear: Linear, condition: Interval): Linear {
    return { ...linear, offset: operation("provided", [linear.offset ?? between(0), condition]) };
  }

  /** The same, and equal to the value itself, which has this type. */
  exact(linear: Linear, type: Type): Linear {
    const isPlain = isConstant(linear) && linear.constant >= 0 && linear.constant < 128;
    return isPlain ? linear : this.provided(linear, withinType(this.interval(linear), type));
  }

  /** Whether it stems from so long a chain of arithmetic that it is better forgotten. */
  isIntricate({ stride, offset, terms }: Linear): boolean {
    return [stride, offset, ...terms].some((part) => part && this.#depthOf(part) > LONGEST_CHAIN);
  }

  #depthOf(interval: Interval): number {
    if (interval.kind !== "operation") return 0;
    const depth =
      this.#depths.get(interval) ?? 1 + Math.max(...interval.operands.map((operand) => this.#depthOf(operand)));
    this.#depths.set(interval, depth);
    return depth;
  }

  /** Equal for two that are computed alike. */
  keyOf({ stride, offset, constant, terms }: Linear): string {
    return [constant, ...[stride, offset, ...terms].map((part) => this.numberOf(part))].join();
  }

  numberOf(part: Interval | Invariant | undefined): number {
    if (!part) return -1;
    const number = this.#keys.get(part) ?? this.#number(this.#describe(part).join());
    this.#keys.set(part, number);
    return number;
  }

  #number(thing: unknown): number {
    if (!this.#numbers.has(thing)) this.#numbers.set(thing, this.#numbers.size);
    return this.#numbers.get(thing) as number;
  }

  #describe(part: Interval | Invariant): unknown[] {
    if ("source" in part) {
      const { source, base, index } = part;
      const name =
        source.kind === "variable"
          ? source.variable
          : source.kind === "global"
            ? source.global
            : source.kind === "field"
              ? `.${source.name}`
              : source.kind;
      return ["place", this.#number(name), this.numberOf(base), this.numberOf(index)];
    }
    if (part.kind === "between") return ["between", part.low, part.high];
    if (part.kind === "point") return ["point", this.numberOf(part.value)];
    return [part.operation, ...part.operands.map((operand) => this.numberOf(operand))];
  }
}
