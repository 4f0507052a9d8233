// The engine collects handles when it feels the need, and does not feel what they hold in WebAssembly's memory. So it
// is given as much in ArrayBuffers, which it does count. They are never touched, and so take addresses but no memory.

/** So large that an allocator asks the system for it, and need not zero it. */
const BALLAST_BYTES = 32 * 1024 * 1024;

/** @type {ArrayBuffer[]} */
const ballast = [];

/** @param {number} heapBytes */
export function weigh(heapBytes) {
  const count = Math.floor(heapBytes / BALLAST_BYTES);
  if (count < ballast.length) ballast.length = count;
  try {
    while (ballast.length < count) ballast.push(new ArrayBuffer(BALLAST_BYTES));
  } catch {
    // An engine that is out of addresses has collected what it could.
  }
}
