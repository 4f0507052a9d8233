import { quoted } from "../../../diagnostics/source.ts";
import { LANES } from "../../reductions.ts";
import { isScalar, type Type } from "../../types.ts";
import type { Interval } from "../intervals.ts";
import type { Obstacle } from "./accesses.ts";
import { constantOf, type Linears } from "./linear.ts";
import { type Access, isAmongNumbers, keyOfBase, keyOfLocation, type Location } from "./locations.ts";

/** Which of a loop's accesses could meet, and so must be tested before it starts. */

export interface Pair {
  readonly write: Access;
  readonly other: Access;
  /** They are known to start from the same array or pointer, so there is no asking whether those lie apart. */
  readonly sharesBase: boolean;
}

export interface Dependence {
  /** Set if the loop always runs in order. */
  readonly obstacle?: Obstacle;
  readonly pairs: readonly Pair[];
  /** Whether it is known to read what it writes. */
  readonly updates: boolean;
}

/** Each costs some instructions before the loop, and a line of C. */
const MOST_PAIRS = 400;

export function findDependence(accesses: Access[], linears: Linears, hasNarrowCounter: boolean): Dependence {
  const pairs: Pair[] = [];
  let updates = false;
  for (const [position, write] of accesses.entries()) {
    for (const [otherPosition, other] of write.isWrite ? accesses.entries() : []) {
      if ((other.isWrite && otherPosition < position) || !mayMeet(write, other)) continue;
      const pair = { write, other, sharesBase: keyOfBase(write.base, linears) === keyOfBase(other.base, linears) };
      const obstacle = certainObstacle(pair, linears);
      if (obstacle) return { obstacle, pairs: [], updates: true };
      const isSame = keyOfLocation(write, linears) === keyOfLocation(other, linears);
      updates ||= isSame && !other.isWrite;
      // A write is tested against itself in other iterations, and that answers for all else at the same location.
      const needsTest = other === write ? !(hasNarrowCounter && isOneForEach(write)) : !isSame;
      if (needsTest) pairs.push(pair);
    }
    if (pairs.length > MOST_PAIRS)
      return {
        obstacle: { span: write.span, reason: "it touches too many places to test them all" },
        pairs: [],
        updates,
      };
  }
  return { pairs, updates };
}

/** Whether its index is the counter plus a number, and so differs in every iteration even if it wraps. */
function isOneForEach({ base, index }: Access): boolean {
  const isUnconditional = (part: Interval | undefined): boolean =>
    part?.kind !== "operation" || (part.operation !== "provided" && part.operands.every(isUnconditional));
  return (
    base.kind !== "rows" && index?.terms.length === 0 && constantOf(index.stride) === 1 && isUnconditional(index.offset)
  );
}

/** Why the pair keeps the loop in order, if no test before it could show otherwise. */
function certainObstacle({ write, other, sharesBase }: Pair, linears: Linears): Obstacle | undefined {
  const [written, touched] = [write, other].map(({ span }) => quoted(span));
  const at = (reason: string): Obstacle => ({
    span: write.span,
    reason,
    notes: other.span === write.span ? [] : [{ span: other.span, label: `${other.isWrite ? "written" : "read"} here` }],
  });
  if (write.base.kind === "unknown")
    return { span: write.span, reason: `where ${written} lies cannot be told before the loop starts` };
  if (other.base.kind === "unknown")
    return at(`where ${touched} lies cannot be told before the loop starts, so it may be in ${written}`);
  if (!sharesBase) return undefined;
  const moves = ({ index, base }: Location): boolean => !!index?.stride || (base.kind === "rows" && moves(base.table));
  if (!moves(write)) return { span: write.span, reason: `several iterations may write ${written}` };
  if (write.base.kind === "rows") return undefined;
  if (!other.index) return at(`${touched} may be what another iteration writes`);
  const [a, b] = [write.index, other.index];
  const stride = constantOf(a?.stride);
  if (
    !a ||
    !stride ||
    write.element.key !== other.element.key ||
    linears.keyOf({ ...a, constant: 0 }) !== linears.keyOf({ ...b, constant: 0 })
  )
    return undefined;
  // Those that are further apart do not meet in a short loop.
  const iterations = Math.abs((a.constant - b.constant) / stride);
  return Number.isInteger(iterations) && iterations > 0 && iterations < LANES
    ? at(`${touched} is what another iteration writes`)
    : undefined;
}

/** Where an address is known it is tested, whatever the types. Otherwise they are all there is to go by. */
function mayMeet(a: Access, b: Access): boolean {
  if (a.element.kind === "struct" && a.element.key === b.element.key)
    return a.path.every((name, at) => (b.path[at] ?? name) === name);
  if ("invariant" in a.base && "invariant" in b.base) return true;
  if (isAmongNumbers(a) && isAmongNumbers(b)) return true;
  return mayLieIn(a, b) || mayLieIn(b, a);
}

/** Whether the elements of `inner` may be parts of what `outer` touches, as a slice of a fixed array or a pointer to a field is. */
function mayLieIn(inner: Access, outer: Access): boolean {
  const { base } = inner;
  const isPointer = "isPointer" in base ? base.isPointer : base.kind !== "array";
  const fits = (type: Type): boolean => (isAmongNumbers(inner) ? isScalar(type) : type.key === inner.element.key);
  const holds = (type: Type, isInArray: boolean): boolean => {
    if (fits(type) && (isInArray || isPointer)) return true;
    if (type.kind === "fixed") return holds(type.element, true);
    return type.kind === "struct" && [...type.fields.values()].some((field) => holds(field.type, false));
  };
  if (inner.element.key === outer.element.key) return true;
  return isAmongNumbers(inner) && !outer.isInside ? holds(outer.type, false) : holds(outer.element, false);
}
