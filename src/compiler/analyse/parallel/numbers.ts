import type { ExpressionOf } from "../../tree.ts";
import type { Type } from "../../types.ts";
import { between, boundsOfType, type Interval, type IntervalOperation, operation, withinType } from "../intervals.ts";
import { isSameValue } from "../plain-values.ts";
import {
  isConstant,
  isFixed,
  type Linear,
  type Linears,
  minus,
  ofConstant,
  ofInterval,
  plus,
  scaled,
  ZERO,
} from "./linear.ts";

/** The arithmetic of the integers that indexes are made of. Each function gives nothing where nothing is known. */

export interface Integer {
  readonly kind: "integer";
  readonly linear: Linear;
  /** A minimum is no more than any of its operands, which says more of `(min n (+ start 64))` than its interval does. */
  readonly limits?: readonly Linear[];
}

export const integerOf = (linear: Linear | undefined): Integer | undefined => linear && { kind: "integer", linear };

const DIVISIONS: Readonly<Record<string, IntervalOperation | undefined>> = {
  "/": "divide",
  "%": "remainder",
  ">>": "shift_right",
};

export function arithmetic(
  { operator, type }: ExpressionOf<"arithmetic">,
  a: Linear | undefined,
  b: Linear | undefined,
  linears: Linears,
): Linear | undefined {
  if (type.kind !== "integer") return undefined;
  const whole = (linear: Linear): Interval => linears.interval(linears.exact(linear, type));
  const isTheSame = !!a && !!b && isFixed(a) && isFixed(b);
  if (operator === "+" || operator === "-") return (operator === "+" ? plus : minus)(a, b);
  // The interval of a mask is wider than the one value that it leaves of a fixed number, and so no offset.
  const mask = operator === "&" ? (b && (!a || isFixed(b)) ? b : a) : undefined;
  if (mask) return ofInterval(operation("masked", [whole(mask)]), false);
  if (operator === "%" && !a && b && !type.signed)
    return ofInterval(operation("masked", [operation("subtract", [whole(b), between(1)])]), false);
  if (!a || !b) return undefined;
  if (operator === "<<") {
    const factor = isConstant(b) && b.constant >= 0 && b.constant < 31 ? ofConstant(2 ** b.constant) : undefined;
    return factor
      ? scaled(a, factor)
      : ofInterval(withinType(operation("shift_left", [whole(a), whole(b)]), type), isTheSame);
  }
  if (operator === "*") {
    if (isFixed(a) || isFixed(b)) return isConstant(a) || !isFixed(b) ? scaled(b, a) : scaled(a, b);
    return ofInterval(operation("multiply", [linears.interval(a), linears.interval(b)]), false);
  }
  const name = DIVISIONS[operator];
  return name && ofInterval(operation(name, [whole(a), whole(b)]), isTheSame && operator !== "%");
}

export function converted(value: Integer | undefined, from: Type, to: Type, linears: Linears): Integer | undefined {
  if (to.kind !== "integer") return undefined;
  if (!value || from.kind !== "integer") return to.bits < 32 ? anyOf(to) : undefined;
  if (to.bits >= 32 && to.bits <= from.bits) return integerOf(value.linear);
  return integerOf(linears.exact(value.linear, to.bits < 32 ? to : from));
}

/** A narrow number has few values, whatever it is. */
export function anyOf(type: Type): Integer | undefined {
  const bounds = type.kind === "integer" && type.bits < 32 ? boundsOfType(type) : undefined;
  return bounds && integerOf(ofInterval(bounds, false));
}

export function chosen(
  { condition, whenTrue, whenFalse, type }: ExpressionOf<"conditional">,
  yes: Integer | undefined,
  no: Integer | undefined,
  linears: Linears,
): Integer | undefined {
  const isMinimum =
    condition.kind === "comparison" &&
    condition.operator[0] === "<" &&
    isSameValue(condition.left, whenTrue) &&
    isSameValue(condition.right, whenFalse);
  const [a, b] = [yes, no].map((side) => side && linears.exact(side.linear, type));
  if (!a || !b) return undefined;
  const linear = ofInterval(operation("either", [linears.interval(a), linears.interval(b)]), false);
  return { kind: "integer", linear, limits: isMinimum ? [...(yes?.limits ?? [a]), ...(no?.limits ?? [b])] : undefined };
}

/** The greatest that `to - from` can be, as the top of an interval. */
export function distance(from: Linear, to: Integer, type: Type, linears: Linears): Interval | undefined {
  const lengths = (to.limits ?? [to.linear]).flatMap(
    (limit) => minus(linears.exact(limit, type), linears.exact(from, type)) ?? [],
  );
  if (lengths.length === 0) return undefined;
  return lengths.map((length) => linears.interval(length)).reduce((a, b) => operation("at_most", [a, b]));
}

/** From 0, by steps of `step`, up to `most` less `short`. */
export function upTo(most: Interval, short: number, step: Interval = between(1)): Linear {
  return { ...ZERO, terms: [operation("upward", [between(0), operation("subtract", [most, between(short)]), step])] };
}
