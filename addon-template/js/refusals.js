// A codec's `check` reads a value, running any getters, and gives what `put` then writes, or throws one of these.
// `where` names the function and the parameter; `index` and `field` lead from there to the value.

const TypedArrayPrototype = Object.getPrototypeOf(Int8Array.prototype);
/** @type {(key: PropertyKey) => (this: unknown) => Value} */
const getterOf = (key) => /** @type {Value} */ (Object.getOwnPropertyDescriptor(TypedArrayPrototype, key)).get;

/** These hold across realms, and whatever properties an array has been given. */
export const typedName = getterOf(Symbol.toStringTag);
export const typedLength = getterOf("length");
export const typedBuffer = getterOf("buffer");
export const typedOffset = getterOf("byteOffset");

export const HANDLE = Symbol.for("unplugin-zippy.handle");

/** @type {(name: string) => string} */
export const withArticle = (name) => `${/^[AEIO]/i.test(name) ? "an" : "a"} ${name}`;

/** @type {(value: Value) => string} */
function describe(value) {
  if (typeof value === "string")
    return `the string ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return String(value);
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (value[HANDLE] === false) return "a proxy or an heir of a handle";
  if (value[HANDLE]) return `${withArticle(tag)} handle`;
  return tag === "Object" ? "an object" : withArticle(tag);
}

/** @type {(where: Where, index?: number, field?: string) => string} */
export function pathOf(where, index, field = "") {
  return index === undefined ? `${where}${field}` : `${where}[${index}]${field}`;
}

/** @type {(Kind: new (message: string) => Error, expected: string, value: unknown, where: Where, index?: number, field?: string, found?: string | number) => Error} */
export function refusal(Kind, expected, value, where, index, field, found = describe(value)) {
  const path = pathOf(where, index, field);
  return new Kind(
    `${path.length > 200 ? `${path.slice(0, 100)}…${path.slice(-80)}` : path} must be ${expected}, but got ${found}`,
  );
}
