import { around } from "./calls.js";
import { readFault } from "./faults.js";
import { decodeUtf8 } from "./utf8.js";
import { events } from "./wire.js";

/**
 * Keeps what Zippy prints in order with `console.log`, and tells whether it must be captured for that. A worker's
 * console goes by way of the main thread, so ours does too. The main thread's writes to a pipe may be queued, and C's
 * may fail, unless the pipe blocks. WebAssembly has no output of its own.
 */
export function orderOutput() {
  const { process } = globalThis;
  if (!$addon.isWebAssembly && (process.getBuiltinModule?.("node:worker_threads").isMainThread ?? true)) {
    /** @type {Value[]} */
    const streams = [process.stdout, process.stderr];
    for (const stream of streams) stream?._handle?.setBlocking?.(true);
    return false;
  }
  /** @type {Uint8Array[]} */
  const printed = [];
  events.print = (buffer) => printed.push(new Uint8Array(buffer));
  around.writeOutput = () => {
    if (printed.length === 0) return;
    for (const bytes of printed.splice(0)) {
      if (process?.stdout?.write) process.stdout.write(bytes);
      else for (const line of decodeUtf8(bytes).replace(/\n$/, "").split("\n")) console.log(line);
    }
  };
  return true;
}

/**
 * Ends the short way of a call that may have printed, once its reply has been read.
 * @type {<T>(outcome: T) => T}
 */
export function afterOutput(outcome) {
  around.writeOutput();
  return outcome;
}

/** Stands for `fault` in such a call. */
export function faultAfterOutput() {
  return afterOutput(readFault())(faultAfterOutput);
}
