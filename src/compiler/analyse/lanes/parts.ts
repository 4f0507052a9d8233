import type { Span } from "../../../diagnostics/source.ts";
import { constant, field } from "../../nodes.ts";
import type { Expression } from "../../tree.ts";
import { BOUNDS, I32, isScalar, type Type } from "../../types.ts";
import { Unsuited } from "./unsuited.ts";

/** Lanes hold only numbers, so a struct is taken apart into its fields, and a pointer to one is followed at once. */

export type Parts =
  | Expression
  | { readonly kind: "fields"; readonly fields: ReadonlyMap<string, Parts> }
  | { readonly kind: "pointer"; readonly to: Parts };

const LONGEST_FIXED_ARRAY = 16;

export function isLeaf(type: Type): boolean {
  return isScalar(type) || type.kind === "array" || type.kind === "pointer" || type === BOUNDS;
}

/** A value of this type, with what `leaf` gives for each of its numbers, arrays and pointers. */
export function build(type: Type, name: string, span: Span, leaf: (type: Type, name: string) => Expression): Parts {
  if (isLeaf(type)) return leaf(type, name);
  const fields = membersOf(type, span).map(
    ([member, part]) => [member, build(part, `${name}_${member}`, span, leaf)] as const,
  );
  return { kind: "fields", fields: new Map(fields) };
}

/** A short fixed array is a struct whose fields are numbered. */
function membersOf(type: Type, span: Span): [string, Type][] {
  if (type.kind === "fixed") {
    if (typeof type.length !== "number" || type.length > LONGEST_FIXED_ARRAY)
      throw new Unsuited(span, `each iteration has an array of its own, of more than ${LONGEST_FIXED_ARRAY} elements`);
    return Array.from({ length: type.length }, (_, index) => [String(index), type.element]);
  }
  if (type.kind !== "struct" || type.library)
    throw new Unsuited(span, "it holds a function, or a value of a type from C");
  if (type.variants?.some(({ payload }) => payload)) throw new Unsuited(span, "it holds an enum with fields");
  return [...type.fields.values()].map((part) => [part.name, part.type]);
}

export function fieldOf(owner: Parts, name: string, type: Type, span: Span): Parts {
  if (owner.kind === "fields") return owner.fields.get(name) as Parts;
  const object = single(owner, span);
  return object.type.kind === "fixed"
    ? { kind: "index", type, span, object, index: constant(I32, BigInt(name), span) }
    : field(object, name, type, span);
}

/** An element of an iteration's own array. Unrolling has put constants in the place of small counters. */
export function elementOf(owner: Parts & { kind: "fields" }, index: Expression, span: Span): Parts {
  const element = owner.fields.get(String(constantIn(index)));
  if (!element) throw new Unsuited(span, "each iteration has an array of its own, whose index is not a constant");
  return "type" in element ? { ...element } : element;
}

/** Small and not negative at every step, so that no type's wrapping has a say. */
function constantIn(node: Expression): number {
  const small = (value: number): number => (value >= 0 && value < 2 ** 15 ? value : Number.NaN);
  if (node.kind === "constant") return small(Number(node.value));
  if (node.kind !== "arithmetic" || node.type.kind !== "integer") return Number.NaN;
  const [a, b] = [constantIn(node.left), constantIn(node.right)];
  const results: Partial<Record<string, number>> = {
    "+": a + b,
    "-": a - b,
    "*": a * b,
    "%": a % b,
    "/": Math.trunc(a / b),
  };
  return small(results[node.operator] ?? Number.NaN);
}

/** In the order of `build`. */
export function leavesOf(parts: Parts, type: Type, span: Span): Expression[] {
  if (isLeaf(type)) return [{ ...single(parts, span) }];
  return membersOf(type, span).flatMap(([name, part]) => leavesOf(fieldOf(parts, name, part, span), part, span));
}

export function single(parts: Parts, span: Span): Expression {
  if (parts.kind === "fields") throw new Unsuited(span, "it uses a struct or a fixed array as a whole");
  if (parts.kind === "pointer") throw new Unsuited(span, "it keeps, compares or indexes an address that it has taken");
  return parts;
}
