import type { Expression, ExpressionOf, Statement, StatementOf, Variable } from "../tree.ts";
import { type IntegerType, isNumber } from "../types.ts";
import { areAlike } from "../widths.ts";
import { Changes, type EffectsOfCall } from "./changes.ts";
import { comparisonsOf, conjuncts, constantSize, stepOf } from "./counters.ts";
import { isPlainVariable } from "./plain-values.ts";
import { SteadyValues, sumOf, termOf } from "./sums.ts";

/**
 * Recognises a loop that only copies elements one after another, or only runs on while they are equal. The rounds that
 * are sure to pass can be done at once, and the loop itself is left with the rest: its last test, or its fault.
 */

type Element = ExpressionOf<"index">;

/** `low` gains one on `high` in each round, and the loop goes on while it is below that, or also equal to it. */
export interface Limit {
  readonly low: Expression;
  readonly high: Expression;
  readonly isInclusive: boolean;
}

export interface BulkLoop {
  readonly kind: "copy" | "compare";
  /** A copy's target comes first. Each index rises by one in each round. */
  readonly elements: [Element, Element];
  readonly limits: Limit[];
  /** What each variable gains in a round. */
  readonly steps: Map<Variable, number>;
  readonly dereferences: ExpressionOf<"dereference">[];
}

const MOST_STATEMENTS = 5;

export function bulkLoop(loop: StatementOf<"loop">, effectsOfCall: EffectsOfCall): BulkLoop | undefined {
  const statements = [...loop.body, ...(loop.step ? [loop.step] : [])];
  if (statements.length > MOST_STATEMENTS || !statements.every(isAssignment)) return undefined;
  const tests = conjuncts(loop.condition);
  const [first] = statements;
  const last = tests[tests.length - 1];
  const kind = first?.place.kind === "index" ? "copy" : "compare";
  // A negative element, widened to a `u64` on one side only, is not equal to itself.
  const isEquality = last.kind === "comparison" && last.operator === "=" && last.left.type.key === last.right.type.key;
  const elements =
    kind === "copy" ? pairOf(first.place, first.value) : isEquality ? pairOf(last.left, last.right) : undefined;
  if (!elements) return undefined;
  if (kind === "compare" && (elements[0].type.kind !== "integer" || elements[0].type !== elements[1].type))
    return undefined;

  const changes = new Changes(loop, effectsOfCall);
  const steps = new Map<Variable, number>();
  for (const { place } of statements.slice(kind === "copy" ? 1 : 0)) {
    if (!isPlainVariable(place) || place.type.kind !== "integer") return undefined;
    const step = stepOf(place.variable, loop, changes);
    if (!step || Math.abs(constantSize(step)) !== 1) return undefined;
    steps.set(place.variable, constantSize(step));
  }
  const steady = new SteadyValues((place) => changes.keeps(place));
  const stepOfPart = (part: Expression): number => (part.kind === "variable" && steps.get(part.variable)) || 0;
  const slopeOf = (value: Expression): number | undefined =>
    sumOf(value, (part) => (stepOfPart(part) || steady.has(part) ? termOf(part) : undefined))?.terms.reduce(
      (slope, { value: part, factor }) => slope + factor * stepOfPart(part),
      0,
    );
  if (!elements.every(({ object, index }) => steady.has(object) && slopeOf(index) === 1)) return undefined;
  const limits = (kind === "copy" ? tests : tests.slice(0, -1)).map((test) => limitOf(test, slopeOf));
  if (!limits.every((limit) => limit !== undefined)) return undefined;
  return { kind, elements, limits, steps, dereferences: steady.dereferences };
}

function isAssignment(statement: Statement): statement is StatementOf<"assign"> {
  return statement.kind === "assign";
}

/** Two arrays' elements, seen through conversions that lose nothing. */
function pairOf(...sides: [Expression, Expression]): [Element, Element] | undefined {
  const [a, b] = sides.map((side) => {
    if (side.kind !== "convert" || side.type.kind !== "integer" || side.value.type.kind !== "integer") return side;
    return side.type.bits >= side.value.type.bits ? side.value : side;
  });
  if (a.kind !== "index" || b.kind !== "index" || !isNumber(a.type) || !areAlike(a.type, b.type)) return undefined;
  return a.object.type.kind === "array" && b.object.type.kind === "array" ? [a, b] : undefined;
}

/** One side stands still, so the other reaches it before it can wrap. */
function limitOf(test: Expression, slopeOf: (value: Expression) => number | undefined): Limit | undefined {
  const [low, operator, high] = comparisonsOf(test).find(([, written]) => written[0] === "<") ?? [];
  if (!low || !high || low.type.key !== high.type.key || (low.type as IntegerType).bits < 32) return undefined;
  const slopes = `${slopeOf(low)} ${slopeOf(high)}`;
  return slopes === "1 0" || slopes === "0 -1" ? { low, high, isInclusive: operator === "<=" } : undefined;
}
