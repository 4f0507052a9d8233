/**
 * Memory that is never freed, which is what regions and the collector must look like. Storage is a cell, or for a
 * struct or a fixed array, a list of storage. An array is `{ items }`, with the `offset` in bytes at which it lies in its
 * allocation, if not at the start. A pointer is `{ items, at }` or null, and an enum `{ tag, fields }`.
 *
 * Whether a push moves an array is not defined, so its elements before and after are kin: once one is written, its
 * kin may hold either value, and reading them is not judged.
 */
import { Unjudged } from "./outcomes.js";

const LONGEST_ARRAY = 300;

export function sized(count) {
  if (count > LONGEST_ARRAY) throw new Unjudged("too large");
  return Number(count);
}

export function zero(type) {
  if (type.kind === "struct") return Object.values(type.fields).map(zero);
  if (type.kind === "fixed") return Array.from({ length: type.length }, () => zero(type.of));
  if (type.kind === "enum") return { tag: 0, fields: type.variants[0].fields.map(zero) };
  if (type.kind === "array") return { items: [] };
  if (type.kind === "pointer" || type.kind === "function") return null;
  return type.kind === "float" ? 0 : 0n;
}

export function allocate(value) {
  return Array.isArray(value) ? value.map(allocate) : { value, writes: 0, kin: undefined };
}

export function load(storage) {
  if (Array.isArray(storage)) return storage.map(load);
  if (storage.kin && storage.kin.writes !== storage.writes) throw new Unjudged("shared across a push or a pop");
  return storage.value;
}

export function store(storage, value) {
  if (Array.isArray(storage)) for (const [at, part] of storage.entries()) store(part, value[at]);
  else {
    storage.value = value;
    if (storage.kin) storage.writes = ++storage.kin.writes;
  }
}

export function kinOf(storage) {
  if (Array.isArray(storage)) return storage.map(kinOf);
  storage.kin ??= { writes: 0 };
  return { ...storage };
}

export const pushed = ({ items, offset }, value) => ({
  items: [...items.map(kinOf), allocate(value)],
  offset: offset ? Number.NaN : offset,
});

/** A later push may reuse a popped element's place, so no array that still shares it is judged on it. */
export function popped({ items, offset }) {
  for (const cell of [kinOf(items.at(-1))].flat(Infinity)) cell.kin.writes = Number.NaN;
  return { items: items.slice(0, -1), offset };
}

/** What `=` says of two values of one type. */
export function areEqual(a, b, type) {
  const all = (left, right, typeAt) =>
    left.length === right.length && left.every((part, at) => areEqual(part, right[at], typeAt(at)));
  if (type.kind === "array") return all(a.items.map(load), b.items.map(load), () => type.of);
  if (type.kind === "enum") return a.tag === b.tag && all(a.fields, b.fields, (at) => type.variants[a.tag].fields[at]);
  return Array.isArray(a) ? all(a, b, (at) => type.of ?? Object.values(type.fields)[at]) : a === b;
}
