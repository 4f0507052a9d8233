// New pages cost more than filling them does, so a large buffer serves the next large message, unless the collector has
// taken it. It cannot do that before the event loop turns. So none is passed over, and their sizes are powers of two:
// however long a loop runs, there are only a few.

/** @type {WeakRef<Uint8Array<ArrayBuffer>>[]} */
let spares = [];

/** @param {Uint8Array<ArrayBuffer>} bytes */
export function keepAsSpare(bytes) {
  if (globalThis.WeakRef) spares.push(new WeakRef(bytes));
}

/**
 * Of at least this size, and not zeroed.
 * @param {number} size
 */
export function takeBuffer(size) {
  const fitting = spares.findLast((spare) => (spare.deref()?.length ?? 0) >= size);
  spares = spares.filter((spare) => spare !== fitting && spare.deref());
  return fitting?.deref() ?? new Uint8Array(size);
}
