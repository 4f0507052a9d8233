import { HANDLE, refusal } from "./refusals.js";

// A struct's `check`, `put`, `get` and `update` are generated field by field, so that V8 can inline them.

/**
 * A handle of the same struct will do for a plain object, since its fields are properties.
 * @type {(name: string, value: Value, where: Where, index?: number, field?: string) => void}
 */
export function checkObject(name, value, where, index, field) {
  const isObject = typeof value === "object" && value !== null;
  if (isObject && (value[HANDLE] === undefined || value[Symbol.toStringTag] === name)) return;
  throw refusal(TypeError, `an object with the fields of ${name}`, value, where, index, field);
}

/**
 * An object that stands at several indexes can take only one element's values. The others get new objects.
 * @type {(struct: StructCodec, ...change: Parameters<Restore>) => void}
 */
export function restoreStruct(struct, holder, key, before, after, updated) {
  if (updated.has(before.$source)) holder[key] = after;
  else struct.update(before, after, updated.add(before.$source));
}
