import { fillNested } from "./nesting.js";
import { Copy, restore } from "./references.js";
import { pathOf, refusal } from "./refusals.js";
import { reserve, setWord, wire, wordAt } from "./wire.js";

/**
 * An array that has been checked is a copy, a view or a fixed array, and each has its elements elsewhere.
 * @type {(name: string, part: Value) => unknown}
 */
function spellPart(name, part) {
  if (name === "$source") return undefined;
  if (typeof part !== "object" || part === null) return String(part);
  if (part instanceof Copy) return part.items;
  return part.$items ?? (ArrayBuffer.isView(part.$source) ? part.$source : part);
}

/**
 * The same for a key as it was checked and as it came back.
 * @param {unknown} key
 */
const fingerprintOf = (key) => (typeof key === "object" ? JSON.stringify(key, spellPart) : key);

/**
 * A Map, or a Set, which has no codec for values. Its slot holds where its entries start, and their number.
 * @type {(partsOf: () => [key: Codec, value?: Codec]) => ContentCodec<CheckedCollection>}
 */
export function collection(partsOf) {
  /** Those that are being checked. One that lies within itself, with no pointer or array between, has no end. */
  const open = new Set();
  const create = () => (partsOf()[1] ? new Map() : new Set());

  /** @type {ContentCodec["fill"]} */
  function fill(target, at) {
    const [key, value] = partsOf();
    const size = key.size + (value?.size ?? 0);
    for (let entry = wordAt(at), end = entry + size * wordAt(at + 4); entry < end; entry += size) {
      if (value) target.set(key.get(entry), value.get(entry + key.size));
      else target.add(key.get(entry));
    }
  }

  /**
   * Keys and values that Zippy has left alone stay the objects that they were.
   * @type {ContentCodec<CheckedCollection>["update"]}
   */
  function update({ $source, entries, keys, values }, after, updated) {
    const [, value] = partsOf();
    const positions = new Map(keys.map((key, position) => [fingerprintOf(key), position]));
    const now = [...after.entries()].map((entry) => {
      const position = positions.get(fingerprintOf(entry[0]));
      if (position === undefined) return entry;
      const kept = [...entries[position]];
      if (value) restore(value, kept, 1, values[position], entry[1], updated);
      return kept;
    });
    if (!entries.every(([key], position) => Object.is(key, now[position]?.[0]))) $source.clear();
    for (const [key, item] of now) {
      if (!value && !$source.has(key)) $source.add(key);
      else if (value && !($source.has(key) && Object.is($source.get(key), item))) $source.set(key, item);
    }
  }

  return {
    size: 8,
    check(source, where, index, field, references) {
      const [key, value] = partsOf();
      const name = value ? "Map" : "Set";
      if (Object.prototype.toString.call(source) !== `[object ${name}]`)
        throw refusal(TypeError, `a ${name}`, source, where, index, field);
      if (open.has(source))
        throw refusal(TypeError, `a ${name} with an end`, source, where, index, field, "one that holds itself");
      const path = pathOf(where, index, field);
      const [keysPath, valuesPath] = [`${path}.${value ? "keys" : "values"}()`, `${path}.values()`];
      /** @type {unknown[][]} */
      const entries = [...source.entries()];
      const keys = entries.map((entry, position) => key.check(entry[0], keysPath, position, "", references));
      open.add(source);
      try {
        const values = value
          ? entries.map((entry, position) => value.check(entry[1], valuesPath, position, "", references))
          : [];
        return { $source: source, entries, keys, values };
      } finally {
        open.delete(source);
      }
    },
    put(at, { keys, values }) {
      const [key, value] = partsOf();
      const size = key.size + (value?.size ?? 0);
      const start = reserve(keys.length * size);
      setWord(at, start);
      setWord(at + 4, keys.length);
      for (let i = 0; i < keys.length; i++) {
        key.put(start + i * size, keys[i], wire);
        value?.put(start + i * size + key.size, values[i], wire);
      }
    },
    get(at) {
      const target = create();
      fillNested(() => fill(target, at));
      return target;
    },
    create,
    fill,
    restore(holder, key, before, after, updated) {
      if (updated.has(before.$source)) holder[key] = after;
      else update(before, after, updated.add(before.$source));
    },
    update,
  };
}
