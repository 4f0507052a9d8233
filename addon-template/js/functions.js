import { around, checkAll, invoke, send, uncallable } from "./calls.js";
import { adopt, Handle } from "./handles.js";
import { getPointer, putPointer } from "./pointers.js";
import { KEPT, References } from "./references.js";
import { pathOf, refusal } from "./refusals.js";
import { putText } from "./text.js";
import { keepThrown, messageOfThrown, thrown } from "./thrown.js";
import { turns } from "./turns.js";
import { begin, events, forgetReply, SLOTS, setWord, wire, wordAt } from "./wire.js";

/** In UTF-16 units, so that it fits in the bytes that `zpy_run_callback` has for it. */
const LONGEST_MESSAGE = 1000;

/**
 * The JavaScript functions that native code holds, by number.
 * @type {Map<number, Callback>}
 */
const callbacks = new Map();
let lastCallback = 0;
/** @param {number} id */
const callbackOf = (id) => /** @type {Callback} */ (callbacks.get(id));

/**
 * The handle behind each JavaScript function that stands for a Zippy one.
 * @type {WeakMap<Function, { codec: Codec, handle: Closure }>}
 */
const closures = new WeakMap();

class Closure extends Handle {
  /** @type {AnyFunction | undefined} */
  call;

  /** @param {unknown[]} values */
  constructor(...values) {
    super({ name: "function", readable: [] }, undefined, values);
  }
}

/**
 * Those that native code has let go of. A reply may still name one, so they stay until all that are due have been read.
 * @type {number[]}
 */
const forgotten = [];

function dropForgotten() {
  for (const id of forgotten.splice(0)) callbacks.delete(id);
}

/** @param {Callback} callback */
function register(callback) {
  if (forgotten.length > 0 && turns.waiting === 0) dropForgotten();
  do lastCallback = (lastCallback % 0x7fff_ffff) + 1;
  while (callbacks.has(lastCallback));
  callbacks.set(lastCallback, callback);
  callback.id = lastCallback;
  return lastCallback;
}

around.releaseCallbacks = (references) => {
  for (const { id, mode } of references.callbacks) if (!(mode & KEPT)) callbacks.delete(id);
};

events.forget = (id) => {
  if (forgotten.push(id) === 1) turns.last.then(dropForgotten);
};

events.call = (id) => {
  try {
    runCallback(id);
    thrown.latest = 0;
    return false;
  } catch (error) {
    const message = messageOfThrown(error).slice(0, LONGEST_MESSAGE);
    begin(0, SLOTS + 16);
    setWord(SLOTS, keepThrown(error));
    putText(SLOTS + 8, message, wire);
    return true;
  }
};

/** @param {number} id */
function runCallback(id) {
  const { $source: target, type, where } = callbackOf(id);
  let at = SLOTS;
  const values = type.parameters.map((codec) => {
    at += codec.size;
    return codec.get(at - codec.size);
  });
  forgetReply();
  around.writeOutput();
  const value = target(...values);
  const { result } = type;
  if (!result) return;
  const parameters = [{ where: `${where}'s result`, codec: result, mode: KEPT }];
  const reply = { operation: 0, parameters, end: SLOTS + result.size };
  const references = new References();
  send(reply, checkAll(reply, [value], references), references);
}

/**
 * `typeOf` gives `{ parameters, result }` as codecs, and `signatureOf` how to call a Zippy function of this type.
 * Either is absent where the type cannot cross that way.
 * @type {(parts: { number: number, typeOf?: () => FunctionType, signatureOf?: () => Signature }) => Codec}
 */
export function callable({ number, typeOf, signatureOf }) {
  const type = { name: "function", readable: [], isFunction: true };
  /** @param {number} at */
  const wrap = (at) => {
    const handle = adopt(Closure, type, at);
    if (handle.call) return handle.call;
    /** @type {AnyFunction} */
    const call = (...values) =>
      signatureOf
        ? invoke(signatureOf(), [call, ...values])
        : uncallable("This Zippy function's parameters cannot cross from JavaScript");
    closures.set(call, { codec, handle });
    handle.call = call;
    return call;
  };
  /** @type {Codec} */
  const codec = {
    size: 16,
    check(value, where, index, field, references) {
      if ((value === null || value === undefined) && (field || index !== undefined)) return null;
      if (typeof value !== "function") throw refusal(TypeError, "a function", value, where, index, field);
      const closure = closures.get(value);
      if (closure?.codec === codec) return references.hold(value, closure.handle, number);
      if (!typeOf) throw refusal(TypeError, "a function that came from Zippy", value, where, index, field);
      const callback = {
        $source: value,
        type: typeOf(),
        where: pathOf(where, index, field),
        mode: references.mode,
        id: 0,
      };
      references.callbacks.push(callback);
      return callback;
    },
    put(at, value) {
      putPointer(at, value);
      setWord(at + 4, value?.id === undefined ? 0 : register(value));
    },
    get: (at) => (wordAt(at + 4) === 0 ? getPointer(at, wrap) : callbackOf(wordAt(at + 4)).$source),
  };
  return codec;
}
