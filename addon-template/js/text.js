import { refusal } from "./refusals.js";
import { decodeUtf8, encodeUtf8 } from "./utf8.js";
import { reserve, setWord, wire, wordAt } from "./wire.js";

/** Up to here, a loop in JavaScript beats a call to the encoder or the decoder. */
const LONGEST_SHORT_TEXT = 32;

/**
 * Writes four characters at a time.
 * @type {(start: number, text: string) => boolean}
 */
function putAscii(start, text) {
  const { view } = wire;
  const { length } = text;
  let all = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    all |= a | b | c | d;
    view.setInt32(start + i, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  for (; i < length; i++) {
    const code = text.charCodeAt(i);
    all |= code;
    view.setUint8(start + i, code);
  }
  return all < 0x80;
}

/** @type {(start: number, text: string) => number} */
function encode(start, text) {
  const { read, written } = encodeUtf8(text, wire.bytes.subarray(start, start + text.length));
  if (read === text.length) return written;
  reserve(3 * (text.length - read));
  return written + encodeUtf8(text.slice(read), wire.bytes.subarray(start + written)).written;
}

/** @type {(at: number, text: string | null) => void} */
export function putText(at, text) {
  if (text === null) {
    setWord(at, 0);
    return;
  }
  const start = reserve(text.length);
  const length = text.length <= LONGEST_SHORT_TEXT && putAscii(start, text) ? text.length : encode(start, text);
  setWord(at, start);
  setWord(at + 4, length);
}

/**
 * Gives nothing for text that is not ASCII.
 * @type {(start: number, length: number) => string | undefined}
 */
function getAscii(start, length) {
  const codes = new Array(length);
  for (let i = 0; i < length; i++) {
    codes[i] = wire.bytes[start + i];
    if (codes[i] >= 0x80) return undefined;
  }
  return String.fromCharCode.apply(null, codes);
}

/** @type {(at: number) => string | null} */
export function getText(at) {
  const start = wordAt(at);
  if (start === 0) return null;
  const length = wordAt(at + 4);
  return (
    (length <= LONGEST_SHORT_TEXT ? getAscii(start, length) : undefined) ??
    decodeUtf8(wire.bytes.subarray(start, start + length))
  );
}

/**
 * No UTF-16 unit takes more than three bytes.
 * @type {(text: string, bytes: number) => boolean}
 */
const fits = (text, bytes) => 3 * text.length <= bytes || encodeUtf8(text, new Uint8Array(bytes)).read === text.length;

/**
 * `endsAtNul` is for `char*`, where a NUL would cut the text short unseen. `room` is a fixed array's.
 * @type {(options: { isNullable?: boolean, endsAtNul?: boolean, room?: number }) => Codec<string | null>}
 */
export function text({ isNullable = false, endsAtNul = false, room = Infinity }) {
  return {
    size: 8,
    check(value, where, index, field) {
      if ((value === null || value === undefined) && isNullable) return null;
      if (typeof value !== "string")
        throw refusal(TypeError, isNullable ? "a string or null" : "a string", value, where, index, field);
      if (endsAtNul && value.includes("\0"))
        throw refusal(TypeError, "a string without a NUL character", value, where, index, field);
      if (room !== Infinity && !fits(value, room - 1)) {
        throw refusal(RangeError, `a string of at most ${room - 1} bytes`, value, where, index, field);
      }
      return value;
    },
    put: putText,
    get: getText,
  };
}
