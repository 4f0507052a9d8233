import { typedBuffer, typedLength, typedName, typedOffset } from "./refusals.js";

/**
 * This realm's, and no subclass.
 * @type {(array: TypedArray) => TypedArrayClass}
 */
export const classOf = (array) => Reflect.get(globalThis, typedName.call(array));

/**
 * The bytes that a typed array covers now.
 * @type {(array: TypedArray) => Uint8Array}
 */
export function bytesOf(array) {
  const length = typedLength.call(array) * classOf(array).BYTES_PER_ELEMENT;
  return length === 0 ? new Uint8Array(0) : new Uint8Array(typedBuffer.call(array), typedOffset.call(array), length);
}

/**
 * Lays typed arrays out side by side for copying, except that those which overlap still do.
 * Gives the size of the whole, and each array's bytes and offset. Offsets keep their alignment.
 * @param {TypedArray[]} arrays
 */
export function layOut(arrays) {
  const parts = arrays.map((array) => ({ bytes: bytesOf(array), offset: 0 }));
  if (parts.length === 1) return { size: parts[0].bytes.length, parts };
  /** @type {Map<ArrayBufferLike, typeof parts>} */
  const byBuffer = new Map();
  for (const part of parts) if (!byBuffer.get(part.bytes.buffer)?.push(part)) byBuffer.set(part.bytes.buffer, [part]);
  let size = 0;
  for (const sharing of byBuffer.values()) {
    let end = -1;
    let shift = 0;
    for (const part of sharing.sort((a, b) => a.bytes.byteOffset - b.bytes.byteOffset)) {
      const { byteOffset, length } = part.bytes;
      if (byteOffset >= end) shift = Math.ceil(size / 16) * 16 + (byteOffset % 16) - byteOffset;
      part.offset = byteOffset + shift;
      end = Math.max(end, byteOffset + length);
      size = end + shift;
    }
  }
  return { size, parts };
}

/**
 * Unlike `instanceof`, this holds across realms.
 * @param {TypedArray} array
 */
export function isShared(array) {
  try {
    Reflect.get(ArrayBuffer.prototype, "byteLength", typedBuffer.call(array));
    return false;
  } catch {
    return true;
  }
}

/**
 * Only changes go back from a copy, so that calls which fill different parts of one array do not undo each other.
 * @type {(array: TypedArray, before: TypedArray, after: TypedArray) => void}
 */
export function writeChanges(array, before, after) {
  for (let i = 0; i < after.length; i++) if (!Object.is(before[i], after[i])) array[i] = after[i];
}
