import type { Span } from "../../../diagnostics/source.ts";
import { field } from "../../nodes.ts";
import type { Expression } from "../../tree.ts";
import { BOUNDS, isScalar, type Type } from "../../types.ts";
import { Unsuited } from "./unsuited.ts";

/** Lanes hold only numbers, so a struct is taken apart into its fields, and a pointer to one is followed at once. */

export type Parts =
  | Expression
  | { readonly kind: "fields"; readonly fields: ReadonlyMap<string, Parts> }
  | { readonly kind: "pointer"; readonly to: Parts };

export function isLeaf(type: Type): boolean {
  return isScalar(type) || type.kind === "array" || type.kind === "pointer" || type === BOUNDS;
}

/** A value of this type, with what `leaf` gives for each of its numbers, arrays and pointers. */
export function build(type: Type, name: string, span: Span, leaf: (type: Type, name: string) => Expression): Parts {
  if (isLeaf(type)) return leaf(type, name);
  if (type.kind === "fixed") throw new Unsuited(span, "each iteration has a fixed array of its own");
  if (type.kind !== "struct" || type.library)
    throw new Unsuited(span, "it holds a function, or a value of a type from C");
  if (type.variants?.some(({ payload }) => payload)) throw new Unsuited(span, "it holds an enum with fields");
  const fields = [...type.fields.values()].map(
    (part) => [part.name, build(part.type, `${name}_${part.name}`, span, leaf)] as const,
  );
  return { kind: "fields", fields: new Map(fields) };
}

export function fieldOf(owner: Parts, name: string, type: Type, span: Span): Parts {
  return owner.kind === "fields" ? (owner.fields.get(name) as Parts) : field(single(owner, span), name, type, span);
}

/** In the order of `build`. */
export function leavesOf(parts: Parts, type: Type, span: Span): Expression[] {
  if (isLeaf(type)) return [{ ...single(parts, span) }];
  build(type, "", span, () => ({ kind: "zero", type, span }));
  const fields = type.kind === "struct" ? [...type.fields.values()] : [];
  return fields.flatMap((part) => leavesOf(fieldOf(parts, part.name, part.type, span), part.type, span));
}

export function single(parts: Parts, span: Span): Expression {
  if (parts.kind === "fields") throw new Unsuited(span, "it uses a struct as a whole");
  if (parts.kind === "pointer") throw new Unsuited(span, "it keeps, compares or indexes an address that it has taken");
  return parts;
}
