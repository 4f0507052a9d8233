// Stateful `.async` calls wait their turn here rather than on the thread pool, whose threads others need.
import { begin, run, SLOTS, setWord } from "./wire.js";

/** `RELEASE_INDEX` in `boundary.ts`. */
const RELEASE = 1;

/** `last` settles when every step so far has. `waiting` counts those that have yet to. */
export const turns = { last: /** @type {Promise<unknown>} */ (Promise.resolve()), waiting: 0 };

/** @type {<T>(step: () => T | Promise<T>) => Promise<T>} */
export function inTurn(step) {
  turns.waiting++;
  const done = turns.last.then(step).finally(() => turns.waiting--);
  turns.last = done.catch(() => {});
  return done;
}

/**
 * The heap may be collected after this, so handles that go together are released together.
 * @param {number[]} ids
 */
export function releaseNow(ids) {
  begin(RELEASE, SLOTS + 8 + 8 * ids.length);
  setWord(SLOTS, ids.length);
  for (let i = 0; i < ids.length; i++) setWord(SLOTS + 8 + 8 * i, ids[i]);
  run();
}

/**
 * A handle may be among the arguments of a call that has yet to run, so its release waits behind them.
 * @param {number[]} ids
 */
export function release(ids) {
  if (turns.waiting > 0) inTurn(() => releaseNow(ids));
  else releaseNow(ids);
}
