// The private buffer that arguments and results cross in. `call.h` describes its layout.
// No user code runs between the first write of a message and the call, or between the call and the last read.

export const OPERATION = 0;
export const HINTS = 4;
export const COPIES = 8;
export const SLOTS = 16;
/** The most that a call by `runUnguarded` holds. */
export const UNGUARDED_BYTES = 256;
const USUAL_BYTES = 65536;
const MOST_KEPT_BYTES = 4 * 1024 * 1024;
const MOST_BYTES = 0x7fff_fff8;

export const { run, runUnguarded, runWithArray, runWithArrays, runWithList } = $addon;

export const wire = { view: new DataView(new ArrayBuffer(0)), bytes: new Uint8Array(0), used: 0 };

/** @type {(size: number, keepsContents: boolean) => void} */
function replaceWire(size, keepsContents) {
  const bytes = new Uint8Array(size);
  if (keepsContents) bytes.set(wire.bytes);
  $addon.attach(bytes.buffer);
  wire.view = new DataView(bytes.buffer);
  wire.bytes = bytes;
}

/** @param {number} size */
export function growWire(size) {
  if (size > MOST_BYTES)
    throw new RangeError("The values that one call copies must fit in 2 GiB. Typed arrays are not copied.");
  replaceWire(Math.min(Math.max(size + USUAL_BYTES, 2 * wire.bytes.length), MOST_BYTES), true);
}

/**
 * Room at the end of the message.
 * @param {number} size
 */
export function reserve(size) {
  const start = wire.used;
  const end = start + size + (-size & 7);
  if (end > wire.bytes.length) growWire(end);
  wire.used = end;
  return start;
}

/**
 * Starts a message whose slots end at `end`. The lowest bit of `hints` asks the host to return the result itself, as a
 * string. The others tell which typed arrays may be written, the highest for all the rest.
 * @type {(operation: number, end: number, hints?: number) => void}
 */
export function begin(operation, end, hints = 0) {
  if (end > USUAL_BYTES && end > wire.bytes.length) growWire(end);
  wire.used = end;
  wire.view.setInt32(OPERATION, operation, true);
  wire.view.setInt32(HINTS, hints, true);
  wire.view.setInt32(COPIES, 0, true);
}

/**
 * Lets go of the room that one large message needed.
 * @type {<T>(result: T) => T}
 */
export function finish(result) {
  if (wire.bytes.length > MOST_KEPT_BYTES) replaceWire(USUAL_BYTES, false);
  return result;
}

/** @type {(at: number) => number} */
export const wordAt = (at) => wire.view.getInt32(at, true);
/** @type {(at: number, word: number) => void} */
export const setWord = (at, word) => wire.view.setInt32(at, word, true);

/**
 * What native code may ask for, by the numbers of `zpy_event`. None may run user code but `call`, which gives
 * true if that has thrown.
 * @type {Record<string, ((detail: Value) => unknown) | null>}
 */
export const events = { call: null, forget: null, print: null, grow: growWire };

/** @param {boolean} capturesOutput */
export function openAddon(capturesOutput) {
  const names = Object.keys(events);
  $addon.open((event, detail) => {
    try {
      return events[names[event]]?.(detail) === true;
    } catch (error) {
      // `call` catches what the callback throws, so this is its own want of stack.
      if (names[event] === "call") throw error;
      return true;
    }
  }, capturesOutput);
  replaceWire(USUAL_BYTES, false);
}
