// One text at a time, as UTF-8. Its slot holds where its bytes start, and their number.
import { decodeUtf8, encodeByHand, encodeUtf8 } from "./utf8.js";
import { reserve, setWord, wire, wordAt } from "./wire.js";

/** Up to here, a loop in JavaScript beats a call to the encoder or the decoder. */
const LONGEST_SHORT_TEXT = 32;

/**
 * Writes four characters at a time, and says whether they were all ASCII. Past the end it reads the first again, with no
 * branch: a second loop for the last few would be mispredicted.
 * @type {(view: DataView, start: number, text: string) => boolean}
 */
function writeAscii(view, start, text) {
  const { length } = text;
  let all = 0;
  for (let i = 0; i < length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt((i + 1) & ((i + 1 - length) >> 31));
    const c = text.charCodeAt((i + 2) & ((i + 2 - length) >> 31));
    const d = text.charCodeAt((i + 3) & ((i + 3 - length) >> 31));
    all |= a | b | c | d;
    view.setInt32(start + i, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  return all < 0x80;
}

/**
 * Gives false, having taken no room, if the text is not ASCII or does not fit.
 * @type {(at: number, text: string, out: Writer) => boolean}
 */
export function putAscii(at, text, out) {
  const { view, used: start } = out;
  const end = start + ((text.length + 7) & ~7);
  if (end > out.capacity || !writeAscii(view, start, text)) return false;
  view.setInt32(at, start, true);
  view.setInt32(at + 4, text.length, true);
  out.used = end;
  return true;
}

/**
 * All from `start` on. Making a view costs as much as encoding a line, and a function's text starts in one place.
 * @type {(start: number, out: Writer) => Uint8Array}
 */
function tailOf(start, out) {
  if (out.tailStart !== start) out.tail = out.bytes.subarray(start);
  out.tailStart = start;
  return out.tail;
}

/** @type {(at: number, text: string, out: Writer) => void} */
function putEncoded(at, text, out) {
  const isShort = text.length <= LONGEST_SHORT_TEXT;
  const start = reserve(isShort ? 3 * text.length : text.length, out);
  let { read, written } = isShort ? encodeByHand(text, out.bytes, start) : encodeUtf8(text, tailOf(start, out));
  if (read < text.length) {
    out.used = start;
    reserve(written + 3 * (text.length - read), out);
    written += encodeUtf8(text.slice(read), tailOf(start + written, out)).written;
  }
  out.used = start + written + (-written & 7);
  setWord(at, start, out);
  setWord(at + 4, written, out);
}

/** @type {(at: number, text: string | null, out: Writer) => void} */
export function putText(at, text, out) {
  if (text === null) setWord(at, 0, out);
  else if (text.length > LONGEST_SHORT_TEXT || !putAscii(at, text, out)) putEncoded(at, text, out);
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
