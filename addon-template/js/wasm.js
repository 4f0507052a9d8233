import { weigh } from "./ballast.js";
import { now } from "./clock.js";
import { BUFFER_LOST, STACK_OVERFLOW, THROWN } from "./fault-codes.js";
import { bytesOf, classOf, isShared, layOut, writeChanges } from "./overlaps.js";
import { typedLength } from "./refusals.js";
import { growWire, HINTS, LONGEST_LOOPED_COPY, wire, wordAt, writtenBit } from "./wire.js";

/**
 * Stands in for the Node-API host, so that the rest of the module cannot tell the two apart.
 * @type {(module: WebAssembly.Module | ((imports: WebAssembly.Imports) => WebAssembly.Instance), systemImports?: typeof import("./wasi.js").wasiImports) => WebAssemblyHost}
 */
export function hostWebAssembly(module, systemImports) {
  // As in `zpy_event`.
  const EVENT_CALL = 0;
  // As in `interrupts.c`.
  const GRACE = 100;
  const REQUESTED = -Infinity;
  const unwinding = Symbol("fault");
  /** @type {Listener} */
  let tell;
  /** @type {BorrowedArray[]} */
  let borrowed = [];
  /**
   * By ticket, when each call that may be stopped is due: those that are running, and those about to.
   * @type {Map<number, number>[]}
   */
  const [running, queued] = [new Map(), new Map()];
  /** Until then, a call that has been stopped runs what it deferred. */
  let graceEnd = 0;
  /** How many calls are under way, and whether the engine has thrown through the runtime in one that no longer is. */
  let depth = 0;
  let isTorn = false;

  /** It waits for the next step that needs it, since right after a tear there is no stack to do it with. */
  function mend() {
    if (!isTorn) return;
    native.mend(depth);
    if (depth === 0) native.emptyStack();
    isTorn = false;
  }

  let memoryBytes = new Uint8Array(0);
  let memoryWords = new Int32Array(0);
  /** Growing the memory empties the views of it. */
  const memory = () => {
    if (memoryBytes.length === 0) {
      memoryBytes = new Uint8Array(native.memory.buffer);
      memoryWords = new Int32Array(native.memory.buffer);
    }
    return memoryBytes;
  };
  /** @param {number} address */
  const allocated = (address) => {
    if (address === 0) throw new RangeError("WebAssembly's memory has no room for these arguments");
    return address;
  };
  /** @param {number} length */
  const sendWire = (length) => {
    const address = allocated(native.wire(length));
    const bytes = memory();
    if (length > LONGEST_LOOPED_COPY) bytes.set(wire.bytes.subarray(0, length), address);
    else for (let at = 0; at < length; at += 4) memoryWords[(address + at) >>> 2] = wire.view.getInt32(at, true);
  };
  /** @param {number} length */
  const fetchWire = (length) => {
    if (length > wire.bytes.length) growWire(length);
    const address = native.wire(0);
    const bytes = memory();
    if (length > LONGEST_LOOPED_COPY) wire.bytes.set(bytes.subarray(address, address + length));
    else for (let at = 0; at < length; at += 4) wire.view.setInt32(at, memoryWords[(address + at) >>> 2], true);
  };

  /** @type {Record<string, (...values: number[]) => unknown>} */
  const zippy = {
    try(run, call) {
      try {
        native.enter(run, call);
        return false;
      } catch (error) {
        mend();
        try {
          if (error !== unwinding) native.raise(!(error instanceof WebAssembly.RuntimeError));
        } catch (second) {
          if (second !== unwinding) throw error;
        }
        return true;
      }
    },
    throw() {
      throw unwinding;
    },
    // Arguments take stack, and these take more than the engine needs to compile a function that it is about to run.
    needStack: () => Reflect.apply(Boolean, undefined, Array(12_000)),
    clock: now,
    isDue(time) {
      for (const deadline of running.values()) if (time >= deadline) return time >= graceEnd;
      return false;
    },
    interrupt() {
      graceEnd ||= now() + GRACE;
      return [...running.values()].includes(REQUESTED);
    },
    notify(event, number, text, used) {
      if (event !== EVENT_CALL)
        return tell(event, text ? memory().slice(text, text + number).buffer : number) ? THROWN : 0;
      const parts = borrowed;
      let fault = STACK_OVERFLOW;
      try {
        fetchWire(used);
        wire.used = 0;
        const hasThrown = tell(event, number);
        mend();
        sendWire(wire.used);
        fault = hasThrown ? THROWN : 0;
      } catch {
        mend();
      }
      return parts.some(isLost) ? BUFFER_LOST : fault;
    },
  };
  /** @type {(part: BorrowedArray) => boolean} */
  const isLost = ({ array, length }) => typedLength.call(array) < length;

  /** @type {Value} */
  const imports = { zippy, wasi_snapshot_preview1: systemImports?.(() => native.memory) };
  // A module too large to instantiate synchronously comes as a function, which ties its instance to the imports.
  const instance = typeof module === "function" ? module(imports) : new WebAssembly.Instance(module, imports);
  const native = /** @type {WebAssemblyExports} */ (instance.exports);
  native._initialize();

  /** @type {(used: number, views: number, viewCount: number) => number} */
  function enter(used, views, viewCount) {
    const outerGraceEnd = graceEnd;
    depth++;
    try {
      return native.run(used, views, viewCount);
    } catch (error) {
      isTorn = true;
      throw error;
    } finally {
      depth--;
      graceEnd = outerGraceEnd;
    }
  }

  /** @type {(part: BorrowedArray) => TypedArray} */
  const copyOf = ({ array, start, length }) => new (classOf(array))(memory().buffer, start, length);

  /** @param {BorrowedArray} part */
  function copyBack(part) {
    const { array, before, start, size } = part;
    if (before) writeChanges(array, before, copyOf(part));
    else if (!isLost(part)) bytesOf(array).set(memory().subarray(start, start + size));
  }

  /**
   * Copies the arrays in, and back those that `hints` says may be written. Arrays that overlap still do.
   * @type {(used: number, arrays: TypedArray[], hints: number) => number}
   */
  function enterWithArrays(used, arrays, hints) {
    // Another thread may grow a shared array, so its length is read before its bytes are.
    const lengths = arrays.map((array) => typedLength.call(array));
    const { size, parts } = layOut(arrays);
    const table = Math.ceil(arrays.length / 2) * 16;
    const views = allocated(size < 2 ** 31 ? native.allocate(table + size) : 0);
    const outer = borrowed;
    /** @type {BorrowedArray[]} */
    let written = [];
    try {
      borrowed = parts.map(({ bytes, offset }, index) => {
        const start = views + table + offset;
        memory().set(bytes, start);
        memoryWords[(views >>> 2) + 2 * index] = start;
        memoryWords[(views >>> 2) + 2 * index + 1] = lengths[index];
        return { array: arrays[index], length: lengths[index], start, size: bytes.length };
      });
      written = borrowed.filter((_, index) => hints & writtenBit(index));
      for (const part of written) if (isShared(part.array)) part.before = copyOf(part).slice();
      return enter(used, views, arrays.length);
    } finally {
      written.forEach(copyBack);
      borrowed = outer;
      native.release(views);
    }
  }

  /** @type {(arrays?: TypedArray[], used?: number, hints?: number) => Outcome} */
  function run(arrays, used = wire.used, hints = wordAt(HINTS)) {
    mend();
    sendWire(used);
    const reply = arrays?.length ? enterWithArrays(used, arrays, hints) : enter(used, 0, 0);
    weigh(native.heapBytes());
    wire.used = Math.abs(reply);
    fetchWire(wire.used);
    return reply < 0 || undefined;
  }

  const watchClock = () => native.watch(Math.min(...running.values()) < Infinity);

  /** @type {<T>(deadline: number, ticket: number, action: () => T) => T} */
  function runUntil(deadline, ticket, action) {
    running.set(ticket, deadline);
    watchClock();
    try {
      return action();
    } finally {
      running.delete(ticket);
      watchClock();
    }
  }

  return {
    isWebAssembly: true,
    open(listener) {
      tell = listener;
      if (!native.open()) throw new RangeError("There is not enough memory for this Zippy module's globals");
    },
    attach() {},
    run: () => run(),
    runUnguarded: () => run(undefined, wire.used, 0),
    runWithArray: (...arrays) => run(arrays),
    runWithArrays: (...arrays) => run(arrays),
    runWithList: (arrays) => run(arrays),
    // There is no thread pool, so the call runs on this thread, once the caller has had its promise.
    start(message, arrays, done, timeout, ticket) {
      queued.set(ticket, now() + timeout);
      Promise.resolve().then(() => {
        const deadline = queued.get(ticket) ?? REQUESTED;
        queued.delete(ticket);
        if (now() >= deadline) return done(undefined, true);
        try {
          if (message.length > wire.bytes.length) growWire(message.length);
          wire.bytes.set(message);
          const hasFaulted = runUntil(deadline, ticket, () => run(arrays, message.length));
          done(wire.bytes.buffer.slice(0, wire.used), hasFaulted === true);
        } catch {
          done();
        }
      });
    },
    within: (action, timeout, ticket) => runUntil(now() + timeout, ticket, action),
    stop(ticket) {
      for (const calls of [queued, running]) if (calls.has(ticket)) calls.set(ticket, REQUESTED);
      watchClock();
    },
  };
}
