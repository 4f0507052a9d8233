// Decoding a string costs ten times what slicing one does. So a text that lies within an argument comes as a place in
// that, and many short texts come side by side in a pool, which is decoded once. `texts.c` describes their slots.
import { markUntidy, SUBJECT, setWord, sharedInReply, wordAt } from "./wire.js";

const POOLED = 1;
const POOL_HEADER = 8;

/** @type {(pool: number, decode: Decoder) => string} */
function poolAt(pool, decode) {
  // Its first word comes as 0, and is ours to remember it by.
  if (wordAt(pool) === 0) {
    setWord(pool, sharedInReply.pools.push(decode(pool + POOL_HEADER, wordAt(pool + 4))));
    markUntidy();
  }
  return sharedInReply.pools[wordAt(pool) - 1];
}

/**
 * `getAlone` reads a text that is no slice.
 * @type {(at: number, decode: Decoder, getAlone: (at: number) => string | null) => string | null}
 */
export function getSlice(at, decode, getAlone) {
  const first = wordAt(at);
  const second = wordAt(at + 4);
  if (first < 0) return sharedInReply.source.slice(~first, second);
  return first & POOLED ? poolAt(first - POOLED, decode).slice(second & 0xffff, second >>> 16) : getAlone(at);
}

/**
 * Comes before a reply is read that may have slices of one of these arguments. It is for `finish` to let go of it.
 * @param {Value[]} values
 */
export function offerSource(values) {
  sharedInReply.source = values[wordAt(SUBJECT)];
  markUntidy();
}
