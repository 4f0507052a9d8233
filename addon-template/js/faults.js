import { BUFFER_LOST, THROWN } from "./fault-codes.js";
import { getText } from "./text.js";
import { thrown } from "./thrown.js";
import { SLOTS, wordAt } from "./wire.js";

/** By the numbers of `zpy_fault_code`. */
const CODES = [
  "",
  "DIVIDE_BY_ZERO",
  "OUT_OF_BOUNDS",
  "NULL_POINTER",
  "STACK_OVERFLOW",
  "OUT_OF_MEMORY",
  "ERROR",
  "EXIT",
  "THROWN",
  "BUFFER_LOST",
  "INTERRUPTED",
];

class ZippyError extends Error {}
Object.defineProperty(ZippyError.prototype, "name", { value: "ZippyError", writable: true, configurable: true });

/**
 * Reads the fault from the wire, and gives a function that makes what is to be thrown.
 * The stack that it makes leaves out `entrance`, and all that this has called.
 * @type {() => (entrance: Function) => unknown}
 */
export function readFault() {
  const code = wordAt(SLOTS);
  const exitCode = wordAt(SLOTS + 4);
  const location = getText(SLOTS + 8) ?? "";
  const message = getText(SLOTS + 16) ?? "";
  // A callback that both threw and lost a buffer has ended the call, and its own value says most about why.
  const id = code === THROWN ? exitCode : code === BUFFER_LOST ? thrown.latest : 0;
  const [isThrown, value] = [thrown.values.has(id), thrown.values.get(id)];
  // Making an error may run a user's `prepareStackTrace`, so it waits until all else has been read.
  return (entrance) => (isThrown ? value : errorOf(code, exitCode, location, message, entrance));
}

export function fault() {
  return readFault()(fault);
}

/** @type {(code: number, exitCode: number, location: string, message: string, entrance: Function) => Error} */
export function errorOf(code, exitCode, location, message, entrance) {
  /** @type {Error & { code?: string, file?: string, line?: number, exitCode?: number }} */
  const error =
    code === BUFFER_LOST
      ? new TypeError(message)
      : Object.assign(new ZippyError(message), { code: `ZPY_${CODES[code]}` });
  const colon = location.lastIndexOf(":");
  error.file = location.slice(0, colon);
  error.line = Number(location.slice(colon + 1));
  if (error.code === "ZPY_EXIT") error.exitCode = exitCode;
  /** @type {{ stack?: string }} */
  const trace = {};
  Error.captureStackTrace?.(trace, entrance);
  const frames = String(trace.stack).replace(/^.*/, "");
  error.stack = `${error.name}: ${message}\n    at ${location}:1${frames}`;
  return error;
}
