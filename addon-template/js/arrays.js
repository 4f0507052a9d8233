import { fillNested } from "./nesting.js";
import { KEPT, reading, restore } from "./references.js";
import { pathOf, refusal, typedLength, typedName } from "./refusals.js";
import { reserve, setWord, wire, wordAt } from "./wire.js";

const LONGEST_ARRAY = 0x7fff_ffff;
const FEWEST_UNZEROED = 4096;

/** @type {(source: unknown, where: Where) => number} */
function lengthOf(source, where) {
  const length = Array.isArray(source) ? source.length : typedLength.call(source);
  // A proxy of an Array may give anything for its length.
  if (Number.isInteger(length) && length >= 0 && length <= LONGEST_ARRAY) return length;
  throw refusal(RangeError, `from 0 to ${LONGEST_ARRAY} elements long`, length, where);
}

/**
 * How numbers are copied: packed, as in a typed array. `number` is the kind's index in the module's C.
 * @type {(number: number, element: NumberCodec, TypedArray: TypedArrayClass) => Kind}
 */
export function packed(number, element, TypedArray) {
  const size = TypedArray.BYTES_PER_ELEMENT;
  /**
   * A small typed array has no buffer until it is asked for one, which costs ten times what making it did. These have.
   * @type {(out: Writer) => TypedArray}
   */
  const numbersOf = (out) => (out.typed[number] ??= new TypedArray(out.bytes.buffer));
  /** @type {(target: Value, first: number, source: Value, length: number, where: Where) => void} */
  function fill(target, first, source, length, where) {
    if (!Array.isArray(source)) target.set(length > 0 ? source : [], first);
    else if (!element.isWidened)
      for (let i = 0; i < length; i++) target[first + i] = element.check(source[i], where, i);
    else for (let i = 0; i < length; i++) target[first + i] = BigInt(element.check(source[i], where, i));
  }
  return {
    number,
    name: TypedArray.name,
    read(source, where) {
      const items = new TypedArray(lengthOf(source, where));
      fill(items, 0, source, items.length, where);
      return items;
    },
    put(items) {
      const start = reserve(items.length * size);
      numbersOf(wire).set(items, start / size);
      return start;
    },
    draft(copy, out) {
      copy.length = lengthOf(copy.$source, copy);
      copy.start = reserve(copy.length * size, out);
      fill(numbersOf(out), copy.start / size, copy.$source, copy.length, copy);
    },
    get(start, length) {
      const from = start / size;
      const to = from + length;
      // `slice` is the quickest way to a small array, but zeroes the memory first.
      return length < FEWEST_UNZEROED
        ? numbersOf(wire).slice(from, to)
        : new TypedArray(numbersOf(wire).subarray(from, to));
    },
    restore(source, before, after) {
      const narrows = element.isWidened && Array.isArray(source);
      for (let i = 0; i < after.length; i++)
        if (!Object.is(before[i], after[i])) source[i] = narrows ? Number(after[i]) : after[i];
    },
  };
}

/**
 * How other elements are copied: a slot or more for each. A struct may hold an array of itself, hence the thunk.
 * The loops that matter are generated for each type, so that V8 inlines its codec. There is a `draft` only for elements
 * that take nothing by reference. Those that `mayNest` may hold others without end.
 * @type {(number: number, elementOf: () => Codec, loops: ElementLoops) => Kind<unknown[]>}
 */
export function slotted(number, elementOf, { mayNest, fill, draft }) {
  return {
    number,
    read(source, where, references) {
      const { check } = elementOf();
      const items = [];
      for (let i = 0, length = lengthOf(source, where); i < length; i++)
        items.push(check(source[i], where, i, "", references));
      return items;
    },
    put(items) {
      const { size, put } = elementOf();
      const start = reserve(items.length * size);
      for (let i = 0; i < items.length; i++) put(start + i * size, items[i], wire);
      return start;
    },
    draft:
      draft &&
      ((copy, out) => {
        copy.length = lengthOf(copy.$source, copy);
        copy.start = reserve(copy.length * elementOf().size, out);
        draft(copy.$source, copy.length, copy, copy.start, out);
      }),
    get(start, length) {
      const items = new Array(length);
      if (mayNest) fillNested(fill.bind(undefined, items, start));
      else fill(items, start);
      return items;
    },
    restore(source, before, after, updated) {
      const element = elementOf();
      for (let i = 0; i < after.length; i++) restore(element, source, i, before[i], after[i], updated);
    },
  };
}

/** @type {(kind: Kind, value: unknown) => boolean} */
function hasTypeOf(kind, value) {
  const name = typedName.call(value);
  return name !== undefined && (name === kind.name || (name === "Uint8ClampedArray" && kind.name === "Uint8Array"));
}

/** @type {(kind: Kind, isNullable?: boolean) => string} */
function expectation({ name }, isNullable) {
  const typed = `${name?.startsWith("I") ? "an" : "a"} ${name}`;
  return name ? (isNullable ? `${typed}, an Array or null` : `${typed} or an Array`) : "an Array";
}

/** @type {(kind: Kind, isNullable?: boolean) => Codec<{ word: number }> & { isView(value: unknown): boolean }} */
export function array(kind, isNullable = false) {
  /** @param {unknown} value */
  const isView = (value) => hasTypeOf(kind, value) && typedLength.call(value) <= LONGEST_ARRAY;
  return {
    size: 8,
    isView,
    check(value, where, index, field, references) {
      // Native code never keeps a pointer into JavaScript's memory, so what it keeps is a copy.
      if (isView(value) && !(references.mode & KEPT)) return references.view(value, kind);
      if (Array.isArray(value) || hasTypeOf(kind, value)) return references.copy(value, kind, where, index, field);
      if ((value === null || value === undefined) && isNullable) return { word: 0 };
      throw refusal(TypeError, expectation(kind, isNullable), value, where, index, field);
    },
    put: (at, { word }) => setWord(at, word),
    get: (at) => (wordAt(at) < 0 ? reading.originals[~wordAt(at)].$source : kind.get(wordAt(at), wordAt(at + 4))),
  };
}

/**
 * A pointer to numbers has no length, so it cannot come back: a field that holds one is left as it was.
 * @type {(kind: Kind) => Codec}
 */
export function numberPointer(kind) {
  return { ...array(kind, true), get() {}, restore() {} };
}

/**
 * A fixed array is part of its struct, so it is copied with it.
 * @type {(kind: Kind, length: number) => Codec<{ $source: unknown, $items: unknown }>}
 */
export function fixed(kind, length) {
  return {
    size: 8,
    check(value, where, index, field, references) {
      if (!Array.isArray(value) && !hasTypeOf(kind, value))
        throw refusal(TypeError, expectation(kind), value, where, index, field);
      const items = kind.read(value, pathOf(where, index, field), references);
      if (items.length === length) return { $source: value, $items: items };
      throw refusal(RangeError, `${length} elements long`, value, where, index, field, items.length);
    },
    put: (at, { $items }) => setWord(at, kind.put($items)),
    get: (at) => kind.get(wordAt(at), length),
    restore: (_holder, _key, { $source, $items }, after, updated) => kind.restore($source, $items, after, updated),
  };
}
