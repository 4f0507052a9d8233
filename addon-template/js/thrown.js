// What a callback throws stays here, and Zippy knows it by number, so that a `catch` can raise the very same value again.
// No one is told when a caught problem is done with, so values are kept until the next microtask.

/** A call may catch millions. Of those, this many of the first are kept, and as many of the latest. */
const MOST_THROWN = 1000;

/** `latest` is the number of what the last callback to end threw, or 0. */
export const thrown = { values: new Map(), latest: 0 };
let lastThrownId = 0;

/** @param {unknown} value */
export function keepThrown(value) {
  const { values } = thrown;
  if (values.size === 0) Promise.resolve().then(() => values.clear());
  lastThrownId = (lastThrownId % 0x7fff_ffff) + 1;
  if (values.size >= 2 * MOST_THROWN) values.delete(lastThrownId - MOST_THROWN);
  values.set(lastThrownId, value);
  thrown.latest = lastThrownId;
  return lastThrownId;
}

/** @param {Value} value */
export function messageOfThrown(value) {
  try {
    return String(value?.message ?? value);
  } catch {
    return "a callback threw a value that has no text";
  }
}
