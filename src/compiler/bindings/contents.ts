import type { PointerType, Type } from "../types.ts";
import { collectionOf } from "./collections.ts";
import { crossingOf, isBox, isHandle, isText, partsOf } from "./crossings.ts";

/** Questions about all that lies within a value, at any depth. Each looks at a type once, however often it occurs. */

function closureOf(roots: readonly Type[], next: (type: Type) => Type[]): Type[] {
  const types = new Map(roots.map((type) => [type.key, type]));
  for (const type of types.values()) for (const part of next(type)) types.set(part.key, part);
  return [...types.values()];
}

/** The types that reading a value, and then the fields of its handles, may lead to. Functions are not called. */
export function reachableFrom(roots: readonly Type[]): Type[] {
  return closureOf(roots, (type) => (isHandle(type) ? [type.to] : partsOf(type)));
}

/** Whether it crosses as the slots of its fields, side by side. */
const isInline = (type: Type): boolean =>
  type.kind === "struct" && crossingOf(type).parts !== undefined && !collectionOf(type);

/** What fills its slots, once its structs and enums have been taken apart. */
function leavesOf(type: Type): Type[] {
  return closureOf([type], (part) => (isInline(part) ? partsOf(part) : [])).filter((part) => !isInline(part));
}

/** Whether it fits in its slots, with nothing after them. */
export function isFlat(type: Type): boolean {
  return leavesOf(type).every((leaf) => crossingOf(leaf).shortcut === "flat");
}

/** Whether it takes nothing by reference, so that it can be written as soon as it has been checked. */
export function isSelfContained(type: Type): boolean {
  return leavesOf(type).every((leaf) => crossingOf(leaf).shortcut === "flat" || isText(leaf));
}

/** Whether JavaScript, given a value of this type, can keep native memory alive through it. */
export function holdsHandles(type: Type): boolean {
  return reachableFrom([type]).some((part) => part.kind === "function" || isHandle(part));
}

/** Whether a Map or a Set lies in its own memory, rather than behind an array or a pointer. */
export function holdsCollections(type: Type): boolean {
  const ownParts = (part: Type): Type[] => (part.kind === "struct" || part.kind === "fixed" ? partsOf(part) : []);
  return closureOf([type], ownParts).some(collectionOf);
}

/** Whether giving a value of this type gives a box. What a handle leads to is given only when its field is read. */
export function holdsBoxes(type: Type): boolean {
  return closureOf([type], partsOf).some(isBox);
}

/** Whether a value of this type may come as something that is copied in and back. */
export function mayBeCopied(type: Type): boolean {
  return reachableFrom([type]).some((part) => (part.kind === "array" || part.kind === "pointer") && !isText(part));
}

function leadsTo(roots: readonly Type[], wanted: Type): boolean {
  return reachableFrom(roots).some(({ key }) => key === wanted.key);
}

/** Whether the fields of such a handle may lead back to its object. */
export function isCyclic({ to }: PointerType): boolean {
  return leadsTo(partsOf(to), to);
}

/** Whether a value may hold others without end, or share them. */
export function mayNest(type: Type): boolean {
  return reachableFrom([type]).some((part) => isBox(part) || (part.kind === "struct" && leadsTo(partsOf(part), part)));
}
