import { refusal } from "./refusals.js";
import { getSlice } from "./slices.js";
import { getText, putAscii, putText } from "./text.js";
import { decodeUtf8, encodeUtf8 } from "./utf8.js";
import { decodeUnits, getUnits, putUnits } from "./utf16.js";
import { fetchAndRun, reserve, run, SUBJECT, setWord, wire } from "./wire.js";

/**
 * No UTF-16 unit takes more than three bytes.
 * @type {(text: string, bytes: number) => boolean}
 */
const fitsInBytes = (text, bytes) =>
  3 * text.length <= bytes || encodeUtf8(text, new Uint8Array(bytes)).read === text.length;

/** @type {(text: string, units: number) => boolean} */
const fitsInUnits = (text, units) => text.length <= units;

/** @type {Decoder} */
const decodeBytes = (start, length) => decodeUtf8(wire.bytes.subarray(start, start + length));

/** @type {Check<string>} */
function checkString(value, where, index, field) {
  if (typeof value === "string") return value;
  throw refusal(TypeError, "a string", value, where, index, field);
}

/**
 * `endsAtNul` is for `char*`, where a NUL would cut the text short unseen. `room` is a fixed array's.
 * @type {(options: TextOptions, fits: typeof fitsInBytes, unit: string) => Check<string | null>}
 */
function checkText({ isNullable = false, endsAtNul = false, room = Infinity }, fits, unit) {
  if (!isNullable && !endsAtNul) return checkString;
  return (value, where, index, field) => {
    if ((value === null || value === undefined) && isNullable) return null;
    if (typeof value !== "string")
      throw refusal(TypeError, isNullable ? "a string or null" : "a string", value, where, index, field);
    if (endsAtNul && value.includes("\0"))
      throw refusal(TypeError, "a string without a NUL character", value, where, index, field);
    if (room !== Infinity && !fits(value, room - 1))
      throw refusal(RangeError, `a string of at most ${room - 1} ${unit}`, value, where, index, field);
    return value;
  };
}

/**
 * A lone surrogate comes back as U+FFFD, which is no change of Zippy's.
 * @type {Restore}
 */
function restoreUtf8(holder, key, before, after) {
  if (before !== after && !(before?.length === after?.length && before.toWellFormed?.() === after)) holder[key] = after;
}

/** @type {(options: TextOptions) => Codec<string | null>} */
export const utf8Text = (options) => ({
  size: 8,
  check: checkText(options, fitsInBytes, "bytes"),
  put: putText,
  get: (at) => getSlice(at, decodeBytes, getText),
  restore: restoreUtf8,
});

/** @type {(options: TextOptions) => Codec} */
export const utf16Text = (options) => ({
  size: 8,
  check: checkText(options, fitsInUnits, "UTF-16 units"),
  put: putUnits,
  get: (at) => getSlice(at, decodeUnits, getUnits),
});

/** From here to `LONGEST_FETCHED_AS_UTF8`, the native host fetches a string faster than JavaScript writes it. */
const SHORTEST_FETCHED = 17;
/** As in `host.cc`. */
const LONGEST_FETCHED_AS_UTF8 = 1024;
/** Beyond this, three bytes of room for each character would be too much to ask. */
const LONGEST_TRANSCODED = 16 * 1024 * 1024;
const SAMPLE_LENGTH = 4096;

/**
 * V8 copies long ASCII as it is, but encodes all of a text slowly if it has one accent. The host does that faster.
 * @param {string} text
 */
const isWorthTranscoding = (text) =>
  text.length > 8 * SAMPLE_LENGTH &&
  text.length <= LONGEST_TRANSCODED &&
  /[\x80-\uffff]/.test(text.slice(0, SAMPLE_LENGTH));

/**
 * Puts a `char[]`, and makes the call. The first way is kept short, so that V8 inlines all of it.
 * @type {(at: number, text: string) => Outcome}
 */
export function runWithText(at, text) {
  return text.length < SHORTEST_FETCHED && putAscii(at, text, wire) ? run() : runWithOtherText(at, text);
}

/** @type {typeof runWithText} */
function runWithOtherText(at, text) {
  if ($addon.isWebAssembly || (text.length > LONGEST_FETCHED_AS_UTF8 && !isWorthTranscoding(text))) {
    putText(at, text, wire);
    return run();
  }
  setWord(at, reserve(3 * text.length + 16));
  setWord(at + 4, text.length);
  setWord(SUBJECT, at);
  return fetchAndRun(text);
}
