import { refusal } from "./refusals.js";
import { wire } from "./wire.js";

/** @type {(least: number, most: number) => NumberCodec<number>["check"]} */
function checkInteger(least, most) {
  /** @type {NumberCodec<Error>["check"]} */
  const refuse = (value, where, index, field) =>
    refusal(
      typeof value === "number" ? RangeError : TypeError,
      `an integer from ${least} to ${most}`,
      value,
      where,
      index,
      field,
    );
  return (value, where, index, field) => {
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw refuse(value, where, index, field);
  };
}

/** @type {(at: number, value: number, out: Writer) => void} */
const putWord = (at, value, out) => out.view.setInt32(at, value, true);
/** @type {(at: number) => number} */
const getSigned = (at) => wire.view.getInt32(at, true);
/** @type {(at: number) => number} */
const getUnsigned = (at) => wire.view.getUint32(at, true);

/** @type {(bits: number, isSigned: boolean) => NumberCodec<number>} */
export function integer(bits, isSigned) {
  const least = isSigned ? -(2 ** (bits - 1)) : 0;
  return {
    size: 8,
    check: checkInteger(least, least + 2 ** bits - 1),
    put: putWord,
    get: isSigned ? getSigned : getUnsigned,
  };
}

/** @type {() => NumberCodec<number>} */
export function sizeNumber() {
  return {
    size: 8,
    /** In a typed array it is a bigint. */
    isWidened: true,
    check: checkInteger(0, Number.MAX_SAFE_INTEGER),
    put(at, value, out) {
      putWord(at, value, out);
      putWord(at + 4, value / 2 ** 32, out);
    },
    get: (at) => getUnsigned(at) + getUnsigned(at + 4) * 2 ** 32,
  };
}

/** @type {(isSigned: boolean) => NumberCodec<bigint>} */
export function bigInteger(isSigned) {
  const least = isSigned ? -(2n ** 63n) : 0n;
  const most = least + 2n ** 64n - 1n;
  return {
    size: 8,
    check(value, where, index, field) {
      const big = Number.isSafeInteger(value) ? BigInt(value) : value;
      if (typeof big === "bigint" && big >= least && big <= most) return big;
      const Kind = typeof big === "bigint" || typeof big === "number" ? RangeError : TypeError;
      throw refusal(Kind, `a bigint or a safe integer from ${least} to ${most}`, value, where, index, field);
    },
    put: (at, value, out) => out.view.setBigInt64(at, value, true),
    get: isSigned ? (at) => wire.view.getBigInt64(at, true) : (at) => wire.view.getBigUint64(at, true),
  };
}

/** @type {NumberCodec<number>["check"]} */
function checkNumber(value, where, index, field) {
  if (typeof value === "number") return value;
  throw refusal(TypeError, "a number", value, where, index, field);
}

/** @type {(bits: number) => NumberCodec<number>} */
export function float(bits) {
  return {
    size: 8,
    // Rounded here, so that an element that comes back unchanged is seen to be.
    check:
      bits === 64 ? checkNumber : (value, where, index, field) => Math.fround(checkNumber(value, where, index, field)),
    put: (at, value, out) => out.view.setFloat64(at, value, true),
    get: (at) => wire.view.getFloat64(at, true),
  };
}

/** @type {() => Codec<boolean>} */
export function boolean() {
  return {
    size: 8,
    check(value, where, index, field) {
      if (typeof value === "boolean") return value;
      throw refusal(TypeError, "a boolean", value, where, index, field);
    },
    put: (at, value, out) => putWord(at, value ? 1 : 0, out),
    get: (at) => getSigned(at) !== 0,
  };
}

/** @type {() => Codec<string>} */
export function character() {
  return {
    size: 8,
    check(value, where, index, field) {
      const isCharacter = typeof value === "string" && value.length === 1;
      if (isCharacter && value < "\x80") return value;
      if (Number.isInteger(value) && value >= -128 && value <= 255) return String.fromCharCode(value & 0xff);
      const Kind = isCharacter || typeof value === "number" ? RangeError : TypeError;
      throw refusal(Kind, "one ASCII character, or a byte as a number", value, where, index, field);
    },
    put: (at, value, out) => putWord(at, value.charCodeAt(0), out),
    get: (at) => String.fromCharCode(getSigned(at) & 0xff),
  };
}

/** @type {() => Codec<string>} */
export function codeUnit() {
  return {
    size: 8,
    check(value, where, index, field) {
      if (typeof value === "string" && value.length === 1) return value;
      if (Number.isInteger(value) && value >= 0 && value <= 0xffff) return String.fromCharCode(value);
      const Kind = typeof value === "number" ? RangeError : TypeError;
      throw refusal(Kind, "a string of length 1, or a UTF-16 unit as a number", value, where, index, field);
    },
    put: (at, value, out) => putWord(at, value.charCodeAt(0), out),
    get: (at) => String.fromCharCode(getUnsigned(at)),
  };
}
