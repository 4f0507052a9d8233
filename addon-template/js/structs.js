import { restore } from "./references.js";
import { HANDLE, refusal } from "./refusals.js";

// A struct's `check`, `put` and `get` are generated field by field, so that V8 can inline them.

/**
 * A handle of the same struct will do for a plain object, since its fields are properties.
 * @type {(name: string, value: Value, where: string, index?: number, field?: string) => void}
 */
export function checkObject(name, value, where, index, field) {
  const isObject = typeof value === "object" && value !== null;
  if (isObject && (value[HANDLE] === undefined || value[Symbol.toStringTag] === name)) return;
  throw refusal(TypeError, `an object with the fields of ${name}`, value, where, index, field);
}

/** @type {(fields: [string, Codec][], before: Value, after: Value, updated: Set<object>) => void} */
export function restoreFields(fields, before, after, updated) {
  for (const [name, codec] of fields) restore(codec, before.$source, name, before[name], after[name], updated);
}

/**
 * An object that stands at several indexes can take only one element's values. The others get new objects.
 * @type {(fields: [string, Codec][], ...change: Parameters<Restore>) => void}
 */
export function restoreStruct(fields, holder, key, before, after, updated) {
  if (updated.has(before.$source)) holder[key] = after;
  else restoreFields(fields, before, after, updated.add(before.$source));
}
