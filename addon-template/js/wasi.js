// As much of WASI as the C library needs where there are no files: the clock, standard error, and an empty input.

import { now } from "./clock.js";
import { decodeUtf8 } from "./utf8.js";

const NEWLINE = 10;
const BAD_FILE = 8;
const NOT_SUPPORTED = 52;
const CHARACTER_DEVICE = 2;

/** @type {(memoryOf: () => WebAssembly.Memory) => WebAssembly.ModuleImports} */
export function wasiImports(memoryOf) {
  const view = () => new DataView(memoryOf().buffer);
  /** @param {number[]} addresses */
  const setCounts = (...addresses) => {
    for (const address of addresses) view().setUint32(address, 0, true);
    return 0;
  };
  /**
   * By file, the bytes of the line that has yet to end.
   * @type {number[][]}
   */
  const unfinished = [];
  /** @type {Record<string | symbol, (...values: number[]) => number>} */
  const calls = {
    clock_time_get(clock, _precision, result) {
      view().setBigUint64(result, BigInt(Math.round(1e6 * (clock === 0 ? Date.now() : now()))), true);
      return 0;
    },
    args_sizes_get: setCounts,
    environ_sizes_get: setCounts,
    fd_read: (_file, _parts, _count, result) => setCounts(result),
    fd_prestat_get: () => BAD_FILE,
    // A terminal, so that the C library writes each line as it ends.
    fd_fdstat_get(_file, result) {
      new Uint8Array(memoryOf().buffer, result, 24).fill(0)[0] = CHARACTER_DEVICE;
      return 0;
    },
    fd_write(file, parts, count, result) {
      let written = 0;
      unfinished[file] ??= [];
      for (let at = parts; at < parts + 8 * count; at += 8) {
        const bytes = new Uint8Array(memoryOf().buffer, view().getUint32(at, true), view().getUint32(at + 4, true));
        for (const byte of bytes) {
          if (byte !== NEWLINE) unfinished[file].push(byte);
          else console[file === 2 ? "error" : "log"](decodeUtf8(Uint8Array.from(unfinished[file].splice(0))));
        }
        written += bytes.length;
      }
      view().setUint32(result, written, true);
      return 0;
    },
  };
  return new Proxy(calls, { get: (_, name) => calls[name] ?? (() => NOT_SUPPORTED) });
}
