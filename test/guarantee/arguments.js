/** What JavaScript gives a careless program. Each value can be cloned, so a function is `{ gives }`. */
import { isFixed, split } from "./types.js";

export const NUMBERS_GIVEN = [0, 1, 2, 3, 4, 7, 8, -1, 2 ** 31 - 1];
const TEXTS = ["", "a", "abc", "12 abcdefgh", "%s%n", "é😀", "x".repeat(40)];
const LISTS = { int: Int32Array, u8: Uint8Array, i64: BigInt64Array };

export function crosses(type, types, seen = []) {
  if (isFixed(type) && seen.length === 0) return false;
  const [inner, suffix] = split(type);
  if (seen.includes(type) || ["char*", "string*"].includes(type)) return true;
  if (suffix === "*" && (inner.endsWith("*") || (seen.length > 0 && LISTS[inner]))) return false;
  const parts = suffix
    ? [inner]
    : (types.variants.get(type) ?? types.signatures.get(type) ?? Object.values(types.fields.get(type) ?? {}));
  return parts.every((part) => crosses(part, types, [...seen, type]));
}

export function argumentOf(type, types, choose, depth = 3) {
  const [inner, suffix] = split(type);
  const within = (part) => argumentOf(part, types, choose, depth - 1);
  if (suffix === "*" && (depth <= 0 || choose.chance(8))) return null;
  if (suffix && /^(char|char16|string)$/.test(inner)) return choose.pick(isFixed(type) ? TEXTS.slice(0, 2) : TEXTS);
  const length = isFixed(type) ? Number(suffix.slice(1, -1)) : depth > 0 ? choose.pick([0, 1, 3, 4, 8]) : 0;
  if (suffix && LISTS[inner]) return LISTS[inner].from({ length }, () => within(inner));
  if (suffix) return suffix === "*" ? within(inner) : Array.from({ length }, () => within(inner));
  if (types.signatures.has(type)) return { gives: within(types.signatures.get(type)[1]) };
  if (types.variants.has(type)) {
    const at = choose.between(0, types.variants.get(type).length - 1);
    return { kind: `v${at}`, x: within(types.variants.get(type)[at]) };
  }
  if (types.fields.has(type))
    return Object.fromEntries(Object.entries(types.fields.get(type)).map(([name, field]) => [name, within(field)]));
  return { char: "a", char16: "é", bool: true, i64: 5n }[type] ?? choose.between(1, 5);
}
