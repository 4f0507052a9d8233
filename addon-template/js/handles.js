import { release } from "./background.js";
import { invoke } from "./calls.js";
import { reading } from "./lending.js";
import { HANDLE, pathOf, refusal, withArticle } from "./refusals.js";
import { restoreFields } from "./structs.js";
import { reserve, setWord, wordAt } from "./wire.js";

const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");
const ADOPT = Symbol("adopt");
/** Older versions of workerd have none. There a handle lasts until it is disposed. */
const collected = globalThis.FinalizationRegistry ? new FinalizationRegistry(release) : undefined;

/** The codec that a live or disposed handle belongs to, and a live one's number. */
let codecOfHandle;
export let idOfHandle;

/** A live native object. The native side keeps all that it can reach until it is collected or disposed. */
export class Handle {
  #codec;
  #id;

  static {
    codecOfHandle = (value) => (typeof value === "object" && value !== null && #id in value ? value.#codec : undefined);
    idOfHandle = (handle, where) => {
      if (handle.#id === 0) throw new TypeError(`${where ?? "An argument"} is a handle that has been disposed`);
      return handle.#id;
    };
  }

  constructor(codec, construct, values) {
    if (values[0] !== ADOPT && !construct)
      throw new TypeError(`${codec.name} has no \`init\`, so only Zippy can make one`);
    this.#codec = codec;
    this.#id = values[0] === ADOPT ? values[1] : construct(values);
    collected?.register(this, this.#id, this);
  }

  [DISPOSE]() {
    const id = this.#id;
    if (id === 0) return;
    this.#id = 0;
    collected?.unregister(this);
    release(id);
  }

  /** False for a proxy, and for an object that only inherits from a handle. */
  get [HANDLE]() {
    return #id in this;
  }

  get [Symbol.toStringTag]() {
    return codecOfHandle(this)?.name;
  }

  [Symbol.for("nodejs.util.inspect.custom")](depth, options, inspect) {
    if (!(#id in this)) return this;
    const { name, readable } = this.#codec;
    if (this.#id === 0 || depth < 0) return `[${name}${this.#id === 0 ? " (disposed)" : ""}]`;
    return `${name} ${inspect(Object.fromEntries(readable.map((field) => [field, this[field]])), { ...options, depth })}`;
  }
}

export const adopt = (Class, id) => new Class(ADOPT, id);

/** What a constructor's call gives: the number for the handle that is being made. */
export const newHandle = { size: 8, get: wordAt };
export const constructing = (signature) => (values) => invoke(signature, values);

/** How a plain object is lent for a pointer: as an array of one. */
export function single(number, structOf) {
  return {
    number,
    read: (source, where, lending) => [structOf().check(source, where, undefined, "", lending)],
    put([item]) {
      const start = reserve(structOf().size);
      structOf().put(start, item);
      return start;
    },
    get: (start) => structOf().get(start),
    restore: (_source, [before], after, updated) => restoreFields(structOf().fields(), before, after, updated),
  };
}

const isBinary = (value) => ArrayBuffer.isView(value) || value instanceof ArrayBuffer;

/** Writes null, a loan or a held handle, which a getter of a later argument may have disposed since it was checked. */
export function putPointer(at, value) {
  if (value?.handle) value.word = idOfHandle(value.handle);
  setWord(at, value?.word ?? 0);
}

export function getPointer(at, wrap) {
  const word = wordAt(at);
  if (word < 0) return reading.originals[~word].$source;
  return word === 0 ? null : wrap(word);
}

/** `kind` is absent where a plain object cannot stand for the struct. */
export function pointer({ name, number, classOf, readable, kind, isFlat }) {
  const codec = {
    size: 8,
    name,
    readable,
    isHandle: (value) => codecOfHandle(value) === codec,
    check(value, where, index, field, lending) {
      if (value === null) return value;
      const owner = codecOfHandle(value);
      if (owner === codec) return idOfHandle(value, pathOf(where, index, field)) && lending.hold(value, value, number);
      const isObject = typeof value === "object" && !owner && !Array.isArray(value) && !isBinary(value);
      // After a hot reload, an old handle can still be copied in and back, if its fields are all plain values.
      const isOld = isObject && value[HANDLE] && value[Symbol.toStringTag] === name;
      if (kind && isObject && (value[HANDLE] === undefined || (isOld && isFlat)))
        return lending.lend(value, kind, where, index, field, number);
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
    get: (at) => getPointer(at, (id) => adopt(classOf(), id)),
  };
  return codec;
}
