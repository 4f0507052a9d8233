import { refusal } from "./refusals.js";
import { restoreStruct } from "./structs.js";
import { setWord, wordAt } from "./wire.js";

/**
 * Gives the function that finds a variant's tag by its name.
 * @type {(names: string[]) => NumberCodec<number>["check"]}
 */
function checkTag(names) {
  const tags = new Map(names.map((name, tag) => [name, tag]));
  return (value, where, index, field) => {
    const tag = tags.get(value);
    if (tag !== undefined) return tag;
    const listed = names.slice(0, 12).map((name) => `"${name}"`);
    const expected = `one of ${listed.join(", ")}${names.length > listed.length ? ", …" : ""}`;
    throw refusal(TypeError, expected, value, where, index, field);
  };
}

/**
 * An enum with no fields.
 * @type {(names: string[]) => Codec<string>}
 */
export function choice(names) {
  const tagOf = checkTag(names);
  return {
    size: 8,
    check: (value, where, index, field) => names[tagOf(value, where, index, field)],
    put: (at, name, out) => setWord(at, tagOf(name, ""), out),
    get: (at) => names[wordAt(at)],
  };
}

/**
 * For a variant with no fields.
 * @type {(kind: string) => StructCodec}
 */
const bare = (kind) => ({
  size: 0,
  fields: [],
  check: ($source) => ({ $source, kind }),
  put() {},
  update() {},
  get: () => ({ kind }),
});

/**
 * In a variant, a pointer that is left out is more likely misspelt than meant to be null.
 * @type {(value: object, name: string, where: Where, index: number | undefined, field: string) => void}
 */
export function checkPresent(value, name, where, index, field) {
  if (!(name in value))
    throw refusal(TypeError, "given, if only as null", value, where, index, `${field}.${name}`, "no such field");
}

/**
 * Any other enum. A variant's codec is that of a struct which also has its `kind`, and its slots follow the tag's.
 * @type {(name: string, size: number, kinds: string[], payloadsOf: () => (StructCodec | undefined)[]) => ContentCodec}
 */
export function variants(name, size, kinds, payloadsOf) {
  const tagOf = checkTag(kinds);
  /** @type {StructCodec[]} */
  let codecs;
  /** @param {number} tag */
  const variant = (tag) => {
    codecs ??= payloadsOf().map((payload, position) => payload ?? bare(kinds[position]));
    return codecs[tag];
  };
  /** @param {{ kind: string }} value */
  const variantOf = ({ kind }) => variant(tagOf(kind, ""));
  /** @param {number} at */
  const get = (at) => variant(wordAt(at)).get(at + 8);
  return {
    size,
    check(value, where, index, field = "", references) {
      if (typeof value !== "object" || value === null)
        throw refusal(TypeError, `an object whose kind is a variant of ${name}`, value, where, index, field);
      return variant(tagOf(value.kind, where, index, `${field}.kind`)).check(value, where, index, field, references);
    },
    put(at, value, out) {
      const tag = tagOf(value.kind, "");
      setWord(at, tag, out);
      variant(tag).put(at + 8, value, out);
    },
    get,
    create: () => ({}),
    fill: (value, at) => copyFields(value, get(at)),
    restore(holder, key, before, after, updated) {
      if (before.kind === after.kind) restoreStruct(variantOf(before), holder, key, before, after, updated);
      else holder[key] = after;
    },
    update(before, after, updated) {
      if (before.kind === after.kind) return variantOf(before).update(before, after, updated);
      for (const field of variantOf(before).fields) delete before.$source[field];
      copyFields(before.$source, after);
    },
  };
}

/**
 * `Object.assign` would take a field called `__proto__` for the prototype.
 * @type {(target: object, source: object) => void}
 */
function copyFields(target, source) {
  if (Object.hasOwn(source, "__proto__")) Object.defineProperties(target, Object.getOwnPropertyDescriptors(source));
  else Object.assign(target, source);
}
