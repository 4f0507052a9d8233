import type { Span } from "../../diagnostics/source.ts";
import { constant } from "../nodes.ts";
import type { ArithmeticOperator, Expression } from "../tree.ts";
import { type IntegerType, isEnum } from "../types.ts";
import { isIntrinsic } from "../walk.ts";
import { canDivideByZero } from "./effects.ts";
import { isSameValue } from "./plain-values.ts";

/**
 * An integer expression as a constant plus multiples of other values. The two are equal in the wrapping arithmetic of
 * their type, which is enough to tell how far apart two indexes lie.
 */
export interface Sum {
  readonly constant: number;
  readonly terms: readonly Term[];
  /** The arithmetic that was taken apart. Where none of it wraps, the two are equal as plain numbers. */
  readonly steps: readonly Expression[];
}

export interface Term {
  readonly value: Expression;
  readonly factor: number;
}

const LARGEST_NUMBER = 2 ** 24;
const MOST_TERMS = 8;
const MOST_STEPS = 64;

export function termOf(value: Expression): Sum {
  return { constant: 0, terms: [{ value, factor: 1 }], steps: [] };
}

/** `leaf` says what stands for each part that cannot be taken apart, or refuses it. */
export function sumOf(node: Expression, leaf: (part: Expression) => Sum | undefined): Sum | undefined {
  const known = smallConstant(node);
  if (known !== undefined) return { constant: known, terms: [], steps: [] };
  if (node.kind !== "arithmetic" || node.type.kind !== "integer") return leaf(node);
  const { operator, left, right } = node;
  const [first, second] = [smallConstant(left), smallConstant(right)];
  let parts: [Expression, number][];
  if (operator === "+" || operator === "-") {
    parts = [
      [left, 1],
      [right, operator === "+" ? 1 : -1],
    ];
  } else if (operator === "*" && first !== undefined) parts = [[right, first]];
  else if (operator === "*" && second !== undefined) parts = [[left, second]];
  else if (operator === "<<" && second !== undefined && second >= 0 && second < 24) parts = [[left, 2 ** second]];
  else return leaf(node);
  let total: Sum | undefined = { constant: 0, terms: [], steps: [node] };
  for (const [part, factor] of parts) {
    const sum: Sum | undefined = total && sumOf(part, leaf);
    total = total && sum && plus(total, sum, factor);
  }
  return total;
}

function smallConstant(node: Expression): number | undefined {
  return node.kind === "constant" && Math.abs(Number(node.value)) <= LARGEST_NUMBER ? Number(node.value) : undefined;
}

function plus(sum: Sum, other: Sum, factor: number): Sum | undefined {
  const merged = [...sum.terms];
  for (const term of other.terms) {
    const index = merged.findIndex(({ value }) => isSameValue(value, term.value));
    if (index < 0) merged.push({ value: term.value, factor: factor * term.factor });
    else merged[index] = { value: term.value, factor: merged[index].factor + factor * term.factor };
  }
  const terms = merged.filter((term) => term.factor !== 0);
  const total = { constant: sum.constant + factor * other.constant, terms, steps: [...sum.steps, ...other.steps] };
  const isSmall = [total.constant, ...terms.map((term) => term.factor)].every((n) => Math.abs(n) <= LARGEST_NUMBER);
  return isSmall && terms.length <= MOST_TERMS && total.steps.length <= MOST_STEPS ? total : undefined;
}

export function haveSameTerms(a: readonly Term[], b: readonly Term[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ value, factor }) => b.some((other) => other.factor === factor && isSameValue(other.value, value)))
  );
}

/** With `isProven`, it is known not to wrap. */
export function expressionOf(
  { terms, constant: rest }: Pick<Sum, "terms" | "constant">,
  type: IntegerType,
  span: Span,
  isProven = false,
): Expression {
  const number = (value: number): Expression => constant(type, BigInt(Math.abs(value)), span);
  const apply = (operator: ArithmeticOperator, left: Expression, right: Expression): Expression => ({
    kind: "arithmetic",
    type,
    span,
    operator,
    left,
    right,
    isProven,
  });
  const parts = terms.map(({ value, factor }): [Expression, number] => {
    const converted: Expression = value.type.key === type.key ? value : { kind: "convert", type, span, value };
    return [Math.abs(factor) === 1 ? converted : apply("*", converted, number(factor)), factor];
  });
  if (rest !== 0) parts.push([number(rest), rest]);
  const leading = parts.findIndex(([, sign]) => sign > 0);
  const start = leading < 0 ? number(0) : parts.splice(leading, 1)[0][0];
  return parts.reduce((total, [part, sign]) => apply(sign < 0 ? "-" : "+", total, part), start);
}

/** Tells which values can be worked out ahead of some statements, with no fault, and hold all through them. */
export class SteadyValues {
  /** What they follow, which must first be tested for NULL. */
  readonly dereferences: (Expression & { kind: "dereference" })[] = [];
  readonly #keeps: (place: Expression) => boolean;

  constructor(keeps: (place: Expression) => boolean) {
    this.#keeps = keeps;
  }

  has(node: Expression): boolean {
    if (node.type.kind === "foreign") return false;
    if (node.kind === "constant") return true;
    if (node.kind === "convert") return node.value.type.kind === "integer" && this.has(node.value);
    if (node.kind === "arithmetic") return !canDivideByZero(node) && this.has(node.left) && this.has(node.right);
    if (isIntrinsic(node, "length")) return this.has(node.arguments[0]);
    return node.kind !== "dereference" && this.#isSamePlace(node) && this.#keeps(node);
  }

  #isSamePlace(node: Expression): boolean {
    if (node.kind === "field") return !isEnum(node.object.type) && this.#isSamePlace(node.object);
    if (node.kind !== "dereference") return node.kind === "variable" || node.kind === "global";
    const { pointer } = node;
    if (pointer.kind !== "variable" || pointer.type.kind !== "pointer" || !this.#keeps(pointer)) return false;
    this.dereferences.push(node);
    return true;
  }
}
