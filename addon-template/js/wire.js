// The private buffer that arguments and results cross in. `call.h` describes its layout.
// No user code runs between the first write of a message and the call, or between the call and the last read.
import { keepAsSpare, takeBuffer } from "./spares.js";

export const OPERATION = 0;
export const HINTS = 4;
export const COPIES = 8;
/** Which text a message is about. On the way in, the slot that the host fills. On the way out, the source of slices. */
export const SUBJECT = 12;
export const SLOTS = 16;
/** Up to this many bytes, a loop copies them sooner than a view of them is made. */
export const LONGEST_LOOPED_COPY = 256;
const USUAL_BYTES = 65536;
const MOST_KEPT_BYTES = 4 * 1024 * 1024;
const MOST_BYTES = 0x7fff_fff8;

export const { run, runUnguarded, runWithArray, runWithArrays, runWithList } = $addon;
/** WebAssembly has none. */
export const { fetchAndRun } = /** @type {NativeHost} */ ($addon);

/** @type {(bytes: Uint8Array<ArrayBuffer>) => Writer} */
export const writerOver = (bytes) => ({
  bytes,
  capacity: bytes.length,
  view: new DataView(bytes.buffer),
  typed: [],
  tail: bytes,
  tailStart: 0,
  used: 0,
});

export const wire = writerOver(new Uint8Array(0));

/**
 * JavaScript's stack may run out in any call. None stands between `attach` and the assignments, so both sides change
 * buffers or neither does, and one that is still in use never becomes a spare.
 * @type {(out: Writer, bytes: Uint8Array<ArrayBuffer>) => void}
 */
function replaceBuffer(out, bytes) {
  const outgrown = out.bytes;
  const { capacity, view, typed } = writerOver(bytes);
  if (out === wire) $addon.attach(bytes.buffer);
  out.bytes = out.tail = bytes;
  out.capacity = capacity;
  out.view = view;
  out.typed = typed;
  out.tailStart = 0;
  if (outgrown.length > MOST_KEPT_BYTES) keepAsSpare(outgrown);
}

/** @type {(size: number, out?: Writer) => void} */
export function growWire(size, out = wire) {
  if (size > MOST_BYTES)
    throw new RangeError("The values that one call copies must fit in 2 GiB. Typed arrays are not copied.");
  const bytes = takeBuffer(Math.min(2 ** Math.ceil(Math.log2(size + USUAL_BYTES)), MOST_BYTES));
  bytes.set(out.bytes);
  replaceBuffer(out, bytes);
  markUntidy();
}

/**
 * Lets go of the room that one large message needed.
 * @param {Writer} out
 */
export function shrink(out) {
  if (out.bytes.length > MOST_KEPT_BYTES) replaceBuffer(out, new Uint8Array(USUAL_BYTES));
}

/**
 * Room at the end of the message.
 * @type {(size: number, out?: Writer) => number}
 */
export function reserve(size, out = wire) {
  const start = out.used;
  const end = start + size + (-size & 7);
  if (end > out.capacity) growWire(end, out);
  out.used = end;
  return start;
}

/**
 * Starts a message whose slots end at `end`. The lowest bit of `hints` asks the host to return the result itself, as a
 * string. The others tell which typed arrays may be written, the highest for all the rest.
 * @type {(operation: number, end: number, hints?: number) => void}
 */
export function begin(operation, end, hints = 0) {
  if (end > wire.capacity) growWire(end);
  wire.used = end;
  wire.view.setInt32(OPERATION, operation, true);
  wire.view.setInt32(HINTS, hints, true);
  wire.view.setInt32(COPIES, 0, true);
}

/** @type {(viewIndex: number) => number} */
export const writtenBit = (viewIndex) => 2 << Math.min(viewIndex, 30);

/**
 * For a call by `runUnguarded`, whose slots the wire always has room for.
 * @type {(operation: number, end: number) => void}
 */
export function beginUnguarded(operation, end) {
  wire.used = end;
  wire.view.setInt32(OPERATION, operation, true);
}

/**
 * What several slots of the reply may refer to: the argument and the decoded pools that its strings are slices of
 * (`slices.js`), and the boxes that have been read (`boxes.js`).
 * @type {{ source: string, pools: string[], boxes: object[] }}
 */
export const sharedInReply = { source: "", pools: [], boxes: [] };

/** Whether there is anything for `finish` to let go of. */
let isUntidy = false;

export function markUntidy() {
  isUntidy = true;
}

/** @type {(() => void) | undefined} */
let chore;

/**
 * For work that uses the wire, and can wait for the next reply to have been read.
 * @param {() => void} work
 */
export function afterReply(work) {
  chore = work;
  markUntidy();
}

export function forgetReply() {
  sharedInReply.source = "";
  if (sharedInReply.pools.length > 0) sharedInReply.pools = [];
  if (sharedInReply.boxes.length > 0) sharedInReply.boxes = [];
}

function tidy() {
  isUntidy = false;
  forgetReply();
  shrink(wire);
  const work = chore;
  chore = undefined;
  work?.();
}

/**
 * Comes after the last read of a reply. It is small enough that V8 always inlines it.
 * @type {<T>(result: T) => T}
 */
export function finish(result) {
  if (isUntidy) tidy();
  return result;
}

/** @type {(at: number) => number} */
export const wordAt = (at) => wire.view.getInt32(at, true);
/** @type {(at: number, word: number, out?: Writer) => void} */
export const setWord = (at, word, out = wire) => out.view.setInt32(at, word, true);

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
  replaceBuffer(wire, new Uint8Array(USUAL_BYTES));
}
