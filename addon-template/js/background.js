import { checkAll, receive, send } from "./calls.js";
import { now } from "./clock.js";
import { NO_LIMITS, newTicket, timedOut, whenAborted } from "./limits.js";
import { classOf, isShared, layOut, writeChanges } from "./overlaps.js";
import { References, WRITTEN } from "./references.js";
import { typedLength } from "./refusals.js";
import { inTurn, releaseNow } from "./turns.js";
import { growWire, wire } from "./wire.js";

/**
 * Node-API cannot keep a buffer from being transferred, so the thread pool gets copies. Shared memory cannot be
 * transferred or shrunk, and is used in place. Gives the arrays to use, and the function that copies changes back.
 * @type {(views: View[], name: string) => { arrays: TypedArray[], copyBack(): void }}
 */
function isolate(views, name) {
  const copied = views.filter(({ $source }) => !isShared($source));
  const { size, parts } = layOut(copied.map(({ $source }) => $source));
  const memory = new Uint8Array(size);
  for (const { bytes, offset } of parts) memory.set(bytes, offset);
  const arrays = views.map(({ $source }) => $source);
  /** @type {{ source: TypedArray, copy: TypedArray, before: TypedArray }[]} */
  const written = [];
  copied.forEach(({ $source, word, mode }, index) => {
    const copy = new (classOf($source))(memory.buffer, parts[index].offset, typedLength.call($source));
    arrays[word - 1] = copy;
    if (mode & WRITTEN) written.push({ source: $source, copy, before: copy.slice() });
  });
  const copyBack = () => {
    for (const { source, copy, before } of written) {
      if (typedLength.call(source) < copy.length)
        throw new TypeError(`${name}: a buffer was detached or shrunk before the call could write to it`);
      writeChanges(source, before, copy);
    }
  };
  return { arrays, copyBack };
}

const STOPPERS = Symbol.for("unplugin-zippy.stoppers");
let isStoppedAtExit = false;

/**
 * A process that exits first runs all that is on the thread pool's queue. One listener serves every module.
 * @param {() => void} stopBackground
 */
function stopAtExit(stopBackground) {
  isStoppedAtExit = true;
  /** @type {Value} */
  const process = globalThis.process;
  if (!process[STOPPERS]) {
    Object.defineProperty(process, STOPPERS, { value: [] });
    process.on("exit", () => {
      for (const stop of process[STOPPERS]) stop();
    });
  }
  process[STOPPERS].push(stopBackground);
}

/** `setTimeout` takes anything longer for 1. */
const LONGEST_TIMER = 0x7fff_ffff;

/**
 * @param {Signature} signature
 * @param {unknown[]} values
 * @param {Limits} limits
 */
export async function invokeInBackground(signature, values, limits) {
  const { name, isStateful } = signature;
  const { timeout, signal } = limits;
  const deadline = timeout < Infinity ? now() + timeout : timeout;
  const references = new References();
  const checked = checkAll(signature, values, references);
  if (references.callbacks.length > 0)
    throw new TypeError(`${name}.async takes no JavaScript function, which could not run on the thread pool`);
  if (signal?.aborted) throw signal.reason;
  const { arrays, copyBack } = isolate(references.views, `${name}.async`);
  send(signature, checked, references);
  const message = wire.bytes.slice(0, wire.used);
  const ticket = newTicket();
  let hasLeftLine = false;
  const step = async () => {
    if (hasLeftLine) return;
    hasLeftLine = true;
    if (!isStoppedAtExit && !$addon.isWebAssembly) stopAtExit($addon.stopBackground);
    const left = deadline < Infinity ? deadline - now() : deadline;
    /** @type {[reply?: ArrayBuffer, hasFaulted?: boolean]} */
    const [reply, hasFaulted] = await new Promise((resolve) =>
      $addon.start(message, arrays, (...outcome) => resolve(outcome), left, ticket),
    );
    if (!reply)
      throw hasFaulted ? timedOut(signature) : new RangeError(`${name}.async: there is no memory for the result`);
    if (reply.byteLength > wire.bytes.length) growWire(reply.byteLength);
    wire.bytes.set(new Uint8Array(reply));
    try {
      return receive(signature, values, references, hasFaulted, step, copyBack);
    } finally {
      // The heap is collected only on this thread.
      if (isStateful) releaseNow([]);
    }
  };
  const done = isStateful ? inTurn(step) : step();
  if (limits === NO_LIMITS) return done;

  // A call that has not started gives up at once. One that runs settles when it has stopped.
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  /** @type {(() => void) | undefined} */
  let stopListening;
  const givenUp = new Promise((_, reject) => {
    /** @param {Host["stop"]} tellHost */
    const giveUp = (tellHost) => () => {
      if (!hasLeftLine || tellHost(ticket)) reject(timedOut(signature));
      hasLeftLine = true;
    };
    stopListening = signal && whenAborted(signal, giveUp($addon.stop));
    if (timeout <= LONGEST_TIMER && !$addon.isWebAssembly) timer = setTimeout(giveUp($addon.withdraw), timeout);
  });
  return Promise.race([done, givenUp]).finally(() => {
    if (timer) clearTimeout(timer);
    stopListening?.();
    // Whether or not the call got to its end first, which its caller can neither tell nor arrange.
    if (signal?.aborted) throw signal.reason;
  });
}
