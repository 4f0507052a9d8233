// One text at a time, as UTF-16. Its slot holds where its units start, and their number. Lone surrogates are kept, which
// rules out TextDecoder. Node's Buffer keeps them, and copies long text some thirty times faster than a loop.
import { reserve, setWord, wire, wordAt } from "./wire.js";

const LONGEST_LOOPED_UNITS = 128;
/** Each argument of a call takes stack. */
const MOST_ARGUMENTS = 2048;

/** @type {(out: Writer, start: number, length: number) => Value} */
const bufferOver = (out, start, length) =>
  length > LONGEST_LOOPED_UNITS
    ? Reflect.get(globalThis, "Buffer")?.from(out.bytes.buffer, start, 2 * length)
    : undefined;

/**
 * Four at a time, in the way of `writeAscii`.
 * @type {(view: DataView, start: number, text: string) => void}
 */
function writeUnits(view, start, text) {
  const { length } = text;
  for (let i = 0; i < length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt((i + 1) & ((i + 1 - length) >> 31));
    const c = text.charCodeAt((i + 2) & ((i + 2 - length) >> 31));
    const d = text.charCodeAt((i + 3) & ((i + 3 - length) >> 31));
    view.setInt32(start + 2 * i, a | (b << 16), true);
    view.setInt32(start + 2 * i + 4, c | (d << 16), true);
  }
}

/** @type {(at: number, text: string, out: Writer) => void} */
export function putUnits(at, text, out) {
  const { length } = text;
  const start = reserve(2 * length, out);
  const { view } = out;
  const buffer = bufferOver(out, start, length);
  if (buffer) buffer.write(text, "utf16le");
  else writeUnits(view, start, text);
  setWord(at, start, out);
  setWord(at + 4, length, out);
}

/** @type {(start: number, length: number) => string} */
export function decodeUnits(start, length) {
  const buffer = bufferOver(wire, start, length);
  if (buffer) return buffer.toString("utf16le");
  let text = "";
  for (let done = 0; done < length; done += MOST_ARGUMENTS) {
    const units = new Uint16Array(wire.bytes.buffer, start + 2 * done, Math.min(length - done, MOST_ARGUMENTS));
    text += Reflect.apply(String.fromCharCode, undefined, units);
  }
  return text;
}

/** @param {number} at */
export const getUnits = (at) => decodeUnits(wordAt(at), wordAt(at + 4));
