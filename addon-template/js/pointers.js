import { adopt, codecOfHandle, idOfHandle } from "./handles.js";
import { reading, single } from "./references.js";
import { HANDLE, pathOf, refusal, withArticle } from "./refusals.js";
import { setWord, wordAt } from "./wire.js";

/** @type {(number: number, structOf: () => StructCodec) => Kind} */
export const lentStruct = (number, structOf) => single(number, structOf, (...change) => structOf().update(...change));

/** @param {unknown} value */
const isBinary = (value) => ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

/**
 * Writes null, a copy or a held handle, which a getter of a later argument may have disposed since it was checked.
 * @type {(at: number, value: Partial<Held> | null) => void}
 */
export function putPointer(at, value) {
  if (value?.handle) value.word = idOfHandle(value.handle);
  setWord(at, value?.word ?? 0);
}

/** @type {(at: number, make: (at: number) => unknown) => unknown} */
export function getPointer(at, make) {
  const word = wordAt(at);
  if (word < 0) return reading.originals[~word].$source;
  return word === 0 ? null : make(at);
}

/**
 * `kind` is absent where a plain object cannot stand for the struct.
 * @type {(parts: HandleType & { number: number, classOf: () => Value, kind?: Kind, isFlat?: boolean }) => Codec}
 */
export function pointer({ name, number, classOf, readable, kind, isFlat, isCyclic, isOpaque }) {
  /** @param {number} at */
  const make = (at) => adopt(classOf(), codec, at);
  /** @type {Codec & HandleType & { isHandle(value: unknown): boolean }} */
  const codec = {
    size: 16,
    name,
    readable,
    isCyclic,
    isOpaque,
    isHandle: (value) => codecOfHandle(value) === codec,
    check(value, where, index, field, references) {
      if (value === null || value === undefined) return null;
      const owner = codecOfHandle(value);
      if (owner === codec)
        return idOfHandle(value, pathOf(where, index, field)) && references.hold(value, value, number);
      const isObject = typeof value === "object" && !owner && !Array.isArray(value) && !isBinary(value);
      // After a hot reload, an old handle can still be copied in and back, if its fields are all plain values.
      const isOld = isObject && value[HANDLE] && value[Symbol.toStringTag] === name;
      if (kind && isObject && (value[HANDLE] === undefined || (isOld && isFlat)))
        return references.copy(value, kind, where, index, field, number);
      const found = isOld ? "a handle from another module, or from an earlier load of this one" : undefined;
      throw refusal(
        TypeError,
        `${withArticle(name)} handle${kind ? ", a plain object" : ""} or null`,
        value,
        where,
        index,
        field,
        found,
      );
    },
    put: putPointer,
    get: (at) => getPointer(at, make),
  };
  return codec;
}

/**
 * For a method's `this`. Here undefined does not stand for null: the method has been parted from its handle.
 * @type {(codec: Codec & HandleType) => Codec}
 */
export function receiver(codec) {
  return {
    ...codec,
    check(value, where, ...rest) {
      if (value === undefined) throw refusal(TypeError, `${withArticle(codec.name)} handle`, value, where);
      return codec.check(value, where, ...rest);
    },
  };
}
