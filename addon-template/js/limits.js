// What `.with({ timeout, signal })` is given, and how a synchronous call is held to it.
import { INTERRUPTED } from "./fault-codes.js";
import { errorOf } from "./faults.js";
import { refusal } from "./refusals.js";

/** @type {Limits} */
export const NO_LIMITS = { timeout: Infinity, signal: undefined };

/** @param {Value} value */
const isSignal = (value) => typeof value?.aborted === "boolean" && typeof value.addEventListener === "function";

/** @type {(name: string, options: Value) => Limits} */
export const checkLimits = (name, options) => {
  const where = `${name}.with: options`;
  if (typeof options !== "object" || options === null || Array.isArray(options) || isSignal(options))
    throw refusal(TypeError, "an object with a timeout or a signal", options, where);
  const { timeout = Infinity, signal } = options;
  const unknown = Object.keys(options).find((key) => key !== "timeout" && key !== "signal");
  if (unknown !== undefined) throw new TypeError(`${where}.${unknown} is unknown: there are timeout and signal`);
  const isNumber = typeof timeout === "number";
  if (!isNumber || !(timeout >= 0))
    throw refusal(isNumber ? RangeError : TypeError, "0 or more milliseconds", timeout, `${where}.timeout`);
  if (signal !== undefined && signal !== null && !isSignal(signal))
    throw refusal(TypeError, "an AbortSignal", signal, `${where}.signal`);
  return { timeout, signal: signal ?? undefined };
};

/** The host knows a call that may be stopped by such a number. */
let lastTicket = 0;
export const newTicket = () => ++lastTicket;

/**
 * The calls that wait on each signal. They share one listener, since Node warns of more than ten.
 * @type {WeakMap<AbortSignal, { actions: Set<() => void>, hear(): void }>}
 */
const listeners = new WeakMap();

/**
 * Gives the function that stops listening.
 * @param {AbortSignal} signal
 * @param {() => void} action
 */
export function whenAborted(signal, action) {
  const listener = listeners.get(signal) ?? { actions: new Set(), hear };
  function hear() {
    for (const each of listener.actions) each();
  }
  listeners.set(signal, listener);
  if (listener.actions.add(action).size === 1) signal.addEventListener("abort", listener.hear);
  return () => {
    listener.actions.delete(action);
    if (listener.actions.size === 0) signal.removeEventListener("abort", listener.hear);
  };
}

/**
 * For a call whose time was up before it started.
 * @param {Signature} signature
 */
export const timedOut = ({ at }) => errorOf(INTERRUPTED, 0, at, "the call timed out", timedOut);

/**
 * Only a callback can abort the signal while `call` runs.
 * @param {Signature} signature
 * @param {Limits} limits
 * @param {() => unknown} call
 */
export function callWithin(signature, { timeout, signal }, call) {
  if (signal?.aborted) throw signal.reason;
  if (timeout === 0) throw timedOut(signature);
  const ticket = newTicket();
  const stopListening = signal && whenAborted(signal, () => $addon.stop(ticket));
  /** @type {Value} */
  let outcome;
  let hasThrown = false;
  // Thrown through the host, an uncaught error would be shown as coming from here.
  const action = () => {
    try {
      outcome = call();
    } catch (error) {
      outcome = error;
      hasThrown = true;
    }
  };
  try {
    $addon.within(action, timeout, ticket);
  } finally {
    stopListening?.();
  }
  if (hasThrown) throw signal?.aborted && outcome?.code === "ZPY_INTERRUPTED" ? signal.reason : outcome;
  return outcome;
}
