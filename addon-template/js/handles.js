import { invoke } from "./calls.js";
import { HANDLE } from "./refusals.js";
import { releaseDisposed, releaseWhenCollected } from "./releases.js";
import { forgetVisit, isFirstRoute, route, visit } from "./routes.js";
import { release } from "./turns.js";
import { SLOTS, wire, wordAt } from "./wire.js";

const DISPOSE = Symbol.dispose ?? Symbol.for("Symbol.dispose");
const INSPECT = Symbol.for("nodejs.util.inspect.custom");
const ADOPT = Symbol("adopt");
/** All that tells apart two handles to what only C knows. */
const ADDRESS = Symbol("address");

/** @type {WeakMap<Function, [string, PropertyDescriptor][]>} */
const fieldsByClass = new WeakMap();

/**
 * Comparing, copying and serialising see only an object's own enumerable properties, so each handle gets its class's
 * accessors as its own. A subclass may have replaced some.
 * @type {(Class: Function, readable: string[]) => [string, PropertyDescriptor][]}
 */
function fieldsOf(Class, readable) {
  let fields = fieldsByClass.get(Class);
  if (fields) return fields;
  fields = readable.flatMap((name) => {
    let holder = Class.prototype;
    while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder);
    const accessors = holder && Object.getOwnPropertyDescriptor(holder, name);
    return accessors?.get ? [[name, { ...accessors, enumerable: true }]] : [];
  });
  fieldsByClass.set(Class, fields);
  return fields;
}

/**
 * The codec that a live or disposed handle belongs to.
 * @type {(value: unknown) => HandleType | undefined}
 */
export let codecOfHandle;
/** @type {(handle: Handle, where?: string) => number} */
export let idOfHandle;
/** @type {(handle: Handle) => Visit} */
let visitOf;
/** @type {(handle: Handle) => void} */
let share;

/** @type {Set<Handle>} */
const inspecting = new Set();

/** A live native object. The native side keeps all that it can reach until it is collected or disposed. */
export class Handle {
  #codec;
  #id;
  #address;
  /** What the registry watches for it. */
  #watched;
  /** How many further times it has been given out. It takes as many further disposals. */
  #shares = 0;

  static {
    codecOfHandle = (value) => (typeof value === "object" && value !== null && #id in value ? value.#codec : undefined);
    idOfHandle = (handle, where) => {
      if (handle.#id === 0) throw new TypeError(`${where ?? "An argument"} is a handle that has been disposed`);
      return handle.#id;
    };
    visitOf = (handle) => visit(handle.#codec, handle.#address, 0);
    share = (handle) => handle.#shares++;
  }

  /**
   * @param {HandleType} codec
   * @param {((values: unknown[]) => HandleSlot) | undefined} construct
   * @param {Value[]} values
   */
  constructor(codec, construct, values) {
    /** @type {HandleSlot | undefined} */
    const slot = values[0] === ADOPT ? values[1] : construct?.(values);
    if (!slot) throw new TypeError(`${codec.name} has no \`init\`, so only Zippy can make one`);
    this.#codec = codec;
    this.#id = slot.id;
    this.#address = slot.address;
    this.#watched = releaseWhenCollected(this, slot);
    for (const [name, accessors] of fieldsOf(new.target, codec.readable)) Object.defineProperty(this, name, accessors);
    if (codec.isOpaque) Object.defineProperty(this, ADDRESS, { value: slot.address, enumerable: true });
  }

  [DISPOSE]() {
    const id = this.#id;
    if (id === 0 || this.#shares-- > 0) return;
    this.#id = 0;
    forgetVisit(this.#codec, this.#address, this);
    releaseDisposed(this.#watched, id);
  }

  /** False for a proxy, and for an object that only inherits from a handle. */
  get [HANDLE]() {
    return #id in this;
  }

  get [Symbol.toStringTag]() {
    return codecOfHandle(this)?.name;
  }

  /** @type {(depth: number, options: object, inspect: (value: unknown, options: object) => string) => unknown} */
  [INSPECT](depth, options, inspect) {
    if (!(#id in this)) return this;
    const { name, readable } = this.#codec;
    if (this.#id === 0 || (depth ?? 0) < 0) return `[${name}${this.#id === 0 ? " (disposed)" : ""}]`;
    if (inspecting.has(this)) return "[Circular]";
    const fields = Object.fromEntries(readable.map((field) => [field, Reflect.get(this, field)]));
    inspecting.add(this);
    try {
      return `${name} ${inspect(fields, { ...options, depth })}`;
    } finally {
      inspecting.delete(this);
    }
  }
}

/** What a constructor's call gives, for the handle that is being made. */
export const newHandle = {
  /** @type {(at: number) => HandleSlot} */
  get: (at) => ({ id: wordAt(at), isHeavy: wordAt(at + 4) !== 0, address: wire.view.getFloat64(at + 8, true) }),
};

/** @type {(signature: Signature) => (values: unknown[]) => HandleSlot} */
export const constructing = (signature) => (values) => invoke(signature, values);

/**
 * The numbers that came for objects which had a handle. Releasing one uses the wire, so it waits until that is read.
 * @type {number[]}
 */
const unused = [];

/**
 * The handle for the slot at `at`. A function cannot be disposed, so one handle serves every route to it.
 * @type {<T extends Handle>(Class: new (...values: Value[]) => T, type: HandleType, at: number) => T}
 */
export function adopt(Class, type, at) {
  const slot = newHandle.get(at);
  const found = route.from && (type.isCyclic || type.isFunction) ? visit(type, slot.address, at) : undefined;
  if (found?.handle && (type.isFunction || !isFirstRoute(found, at))) {
    share(found.handle);
    unused.push(slot.id);
    return found.handle;
  }
  const handle = new Class(ADOPT, slot);
  if (found) found.handle = handle;
  return handle;
}

/**
 * Reads the result of a getter whose field may lead back to its own object, or holds a function.
 * @type {(handle: Handle, field: number, codec: Codec) => unknown}
 */
export function followField(handle, field, codec) {
  route.from = visitOf(handle);
  route.from.handle = handle;
  route.field = field;
  try {
    return codec.get(SLOTS);
  } finally {
    route.from = undefined;
    if (unused.length > 0) release(unused.splice(0));
  }
}
