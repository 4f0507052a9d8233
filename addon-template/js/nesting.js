// A result may nest more deeply than JavaScript's stack allows. So what holds others is made empty and then filled:
// at once near the top, and from a list further down.

const DEEPEST_FILL = 64;

let fillDepth = 0;
/** @type {(() => void)[]} */
const unfilled = [];

/** @param {() => void} fill */
export function fillNested(fill) {
  if (fillDepth === DEEPEST_FILL) {
    unfilled.push(fill);
    return;
  }
  fillDepth++;
  try {
    fill();
    while (fillDepth === 1 && unfilled.length > 0) unfilled.pop()?.();
  } finally {
    if (--fillDepth === 0 && unfilled.length > 0) unfilled.length = 0;
  }
}
