import type { Span } from "../../../diagnostics/source.ts";
import { intrinsic } from "../../nodes.ts";
import type { Expression, ExpressionOf } from "../../tree.ts";
import { I32, isNumber, type Type } from "../../types.ts";
import { between, type Invariant } from "../intervals.ts";
import { isFixed, isZero, type Linear, type Linears, ofConstant, ofInterval, plus, scaled, ZERO } from "./linear.ts";
import { anyOf, type Integer } from "./numbers.ts";

/** Where in the memory around a `parallel` loop something lies, in terms that can be worked out before the loop. */

export type Base =
  /** The elements of an array, what a pointer leads to, or a global or a part of what a pointer leads to. */
  | { readonly kind: "array" | "pointer" | "object"; readonly invariant: Invariant; readonly bounds?: Invariant }
  /** An array or a pointer that is held in an element of `table`, whose own base is an array. */
  | { readonly kind: "rows"; readonly table: Location; readonly isPointer: boolean }
  | { readonly kind: "unknown"; readonly isPointer: boolean };

export interface Location {
  readonly base: Base;
  /** What the indexes count. */
  readonly element: Type;
  /** Absent if it could be any. */
  readonly index: Linear | undefined;
  /** All that a slice holds, beyond which no index of it can lead. */
  readonly whole?: Linear;
  /** For the address of a field in a struct of numbers: that struct, among whose fields the pointer may move. */
  readonly vector?: Location;
  /** The fields that lead on from the element. */
  readonly path: readonly string[];
  /** It is somewhere within that part, and no index or field says more. */
  readonly isInside?: boolean;
  /** Unset for a variable or a field that no index leads to. */
  readonly isElement?: boolean;
  /** Set if it is the same place in every iteration. */
  readonly invariant?: Invariant;
}

export interface Access extends Location {
  readonly isWrite: boolean;
  /** What is read or written there. */
  readonly type: Type;
  readonly span: Span;
}

export type Value =
  | Integer
  /** An array or a pointer, by its first element. */
  | { readonly kind: "reference"; readonly at: Location; readonly length?: Integer }
  /** A struct, or a number that no index is made of, as it stands at this place. */
  | { readonly kind: "copy"; readonly of: Location }
  /** It leads only to the iteration's own memory. */
  | { readonly kind: "own" }
  | { readonly kind: "unknown" };

export const OWN: Value = { kind: "own" };
export const UNKNOWN: Value = { kind: "unknown" };

export function linearOf(value: Value | undefined): Linear | undefined {
  return value?.kind === "integer" ? value.linear : undefined;
}

export function objectAt(invariant: Invariant): Location {
  return { base: { kind: "object", invariant }, element: invariant.source.type, index: ZERO, path: [], invariant };
}

export function elementTypeOf(type: Type): Type {
  return type.kind === "pointer" ? type.to : type.kind === "array" || type.kind === "fixed" ? type.element : type;
}

/** The first element of an array or a pointer that is not the iteration's own. */
export function targetOf(value: Value, type: Type): Location {
  if (value.kind === "reference") return value.at;
  return {
    base: { kind: "unknown", isPointer: type.kind !== "array" },
    element: elementTypeOf(type),
    index: undefined,
    path: [],
    isElement: true,
  };
}

/** `mayBeRow` says that an array or a pointer in an element is still the one that was there before the loop. */
export function contentOf(at: Location, type: Type, mayBeRow: boolean): Value {
  const { invariant, base } = at;
  if (type.kind === "integer")
    return invariant
      ? { kind: "integer", linear: ofInterval({ kind: "point", value: invariant }, true) }
      : (anyOf(type) ?? UNKNOWN);
  if (type.kind !== "array" && type.kind !== "pointer") return { kind: "copy", of: at };
  const first = { element: elementTypeOf(type), index: ZERO, path: [], isElement: true };
  if (invariant) {
    const length = type.kind === "array" ? lengthOf(invariant) : undefined;
    return { kind: "reference", at: { ...first, base: { kind: type.kind, invariant } }, length };
  }
  if (base.kind !== "array" || at.isInside || !mayBeRow) return UNKNOWN;
  return { kind: "reference", at: { ...first, base: { kind: "rows", table: at, isPointer: type.kind === "pointer" } } };
}

function lengthOf(array: Invariant): Integer {
  const source = intrinsic("length", I32, array.source.span, array.source);
  return { kind: "integer", linear: ofInterval({ kind: "point", value: { source, base: array } }, true) };
}

export function fieldAt(at: Location, source: ExpressionOf<"field">): Location {
  const owner = source.object.type;
  // The variants of an enum share their storage, and before the loop it may hold another one.
  if (at.isInside || owner.kind !== "struct" || owner.variants || owner.key !== typeAt(at)?.key) return inside(at);
  const invariant = at.invariant && { source, base: at.invariant };
  return invariant && !at.isElement ? objectAt(invariant) : { ...at, path: [...at.path, source.name], invariant };
}

function typeAt({ element, path }: Location): Type | undefined {
  return path.reduce<Type | undefined>(
    (type, name) => (type?.kind === "struct" ? type.fields.get(name)?.type : undefined),
    element,
  );
}

export function inside(at: Location): Location {
  return { ...at, isInside: true, invariant: undefined };
}

/** The first element of a fixed array. An array of rows is counted as one long row. */
export function firstOf(at: Location, type: Type): Location {
  const count = type.kind === "fixed" && typeof type.length === "number" ? ofConstant(type.length) : undefined;
  if (!count || at.isInside || at.path.length > 0 || type.key !== at.element.key)
    return { ...inside(at), isElement: true };
  const index = at.index && scaled(at.index, count);
  const whole = plus(index, ofInterval(between(0, count.constant - 1), false));
  return { base: at.base, element: elementTypeOf(type), index, whole, path: [], isElement: true };
}

/** Somewhere among all that an array or a pointer reaches. */
export function anywhereIn(at: Location): Location {
  if (at.vector) return { ...inside(at.vector), isElement: true };
  const isPart = at.isInside || at.path.length > 0;
  return isPart ? inside(at) : { ...at, index: undefined, invariant: undefined, isElement: true };
}

export function shifted(at: Location, count: Linear | undefined, type: Type): Location {
  if (count && isZero(count)) return at;
  if (at.vector) return anywhereIn(at);
  if (at.isInside || at.path.length > 0) return { ...inside(at), isElement: true };
  const index = type.key === at.element.key ? plus(at.index, count) : undefined;
  return { ...at, index, invariant: undefined, isElement: true };
}

/** The place that `source` names, given the first element of its array or pointer. */
export function elementAt(first: Location, index: Linear | undefined, source: Expression, linears: Linears): Location {
  const { base } = first;
  // After a cast, the pointer leads to more or to less than one of the elements that are counted.
  if (first.path.length === 0 && !first.isInside && source.type.key !== first.element.key)
    return inside(anywhereIn(first));
  const at = shifted(first, index, source.type);
  if (!("invariant" in base) || at.invariant || at.isInside || at.path.length > 0 || !at.index || !isFixed(at.index))
    return at;
  if (elementTypeOf(base.invariant.source.type).key !== at.element.key) return at;
  if (base.kind === "pointer" && source.kind === "dereference" && isZero(at.index))
    return objectAt({ source, base: base.invariant });
  if (base.kind !== "array" || source.kind !== "index") return at;
  return { ...at, invariant: { source, base: base.invariant, index: linears.interval(at.index) } };
}

/** A row may be memory of the iteration's own, if it has put that in the table. */
export function mayBeOwn({ base }: Location): boolean {
  return base.kind === "rows";
}

/** Whether it is reached as a number among numbers, which JavaScript or `view` may lay over those of any other type. */
export function isAmongNumbers({ element }: Location): boolean {
  return isNumber(element) || element.kind === "void" || element.kind === "bool";
}

export function keyOfBase(base: Base, linears: Linears): string {
  if (base.kind === "rows") return `rows ${keyOfLocation(base.table, linears)}`;
  return base.kind === "unknown" ? `unknown ${base.isPointer}` : `${base.kind} ${linears.numberOf(base.invariant)}`;
}

export function keyOfLocation({ base, element, index, whole, path, isInside }: Location, linears: Linears): string {
  const [own, around] = [index, whole].map((linear) => linear && linears.keyOf(linear));
  return [keyOfBase(base, linears), element.key, own, around, path.join("."), isInside].join(" ");
}
