import { openDraft, sendDraft } from "./drafts.js";
import { pathOf } from "./refusals.js";
import { COPIES, reserve, setWord, wire, wordAt, writtenBit } from "./wire.js";

/** What native code does with an argument's memory. */
export const WRITTEN = 1;
export const KEPT = 2;

/**
 * The copies, views and handles of the call whose reply is being read, which its slots may refer to.
 * @type {{ originals: Reference[] }}
 */
export const reading = { originals: [] };

/** @param {Copy} copy */
const isWritten = ({ mode }) => (mode & WRITTEN) !== 0;

/** @type {(at: number, first: number, second: number) => number} */
function putPair(at, first, second) {
  setWord(at, first);
  setWord(at + 4, second);
  return at + 8;
}

/** An Array, an object or a typed array that goes in, and perhaps back, as its `kind` knows how. */
export class Copy {
  mode = 0;
  /**
   * Its elements as they were checked, unless they went straight to the draft.
   * @type {Value}
   */
  items = null;
  start = 0;
  length = 0;

  /**
   * @param {Value} source
   * @param {Kind} kind
   * @param {number} word
   * @param {number} type
   * @param {Copy | undefined} earlier Another copy of the same source, as another kind.
   * @param {Where} where
   * @param {number | undefined} index
   * @param {string | undefined} field
   */
  constructor(source, kind, word, type, earlier, where, index, field) {
    this.$source = source;
    this.kind = kind;
    this.word = word;
    this.type = type;
    this.earlier = earlier;
    this.where = where;
    this.index = index;
    this.field = field;
  }

  /** Its path, which is spelt out only when it is asked for, and then once. The way may be too long for recursion. */
  toString() {
    /** @type {Copy[]} */
    const unspelt = [];
    for (let step = /** @type {Where} */ (this); typeof step !== "string"; step = step.where) unspelt.push(step);
    let path = String(unspelt[unspelt.length - 1].where);
    for (const step of unspelt.reverse()) {
      step.where = path = pathOf(path, step.index, step.field);
      step.index = step.field = undefined;
    }
    return path;
  }
}

/**
 * All that one call takes by reference. A view is a typed array that native code uses in place.
 */
export class References {
  /** @type {View[]} */
  views = [];
  /** @type {Copy[]} */
  copies = [];
  /**
   * The handles among the arguments, which may come back in a copy.
   * @type {Held[]}
   */
  handles = [];
  /**
   * The JavaScript functions among the arguments.
   * @type {Callback[]}
   */
  callbacks = [];
  mode = 0;
  /** @type {Map<object, Copy> | undefined} */
  #bySource;
  /** @type {Writer | undefined} */
  #draft;

  /** @type {(array: TypedArray, kind: Kind) => View} */
  view(array, kind) {
    const view = { $source: array, word: this.views.length + 1, type: kind.number, mode: this.mode };
    this.views.push(view);
    return view;
  }

  /**
   * `word` is left for whoever writes the handle to fill in.
   * @type {(source: unknown, handle: Held["handle"], type: number) => Held}
   */
  hold(source, handle, type) {
    const held = { $source: source, handle, word: 0, type };
    this.handles.push(held);
    return held;
  }

  /**
   * One object is copied once, so what is shared or cyclic here is so in native code too.
   * @type {(source: object, kind: Kind, where: Where, index?: number, field?: string, type?: number) => Copy}
   */
  copy(source, kind, where, index, field, type = kind.number) {
    // Most calls have one copy, which needs no map.
    if (this.copies.length === 1) this.#bySource ??= new Map().set(this.copies[0].$source, this.copies[0]);
    const earlier = this.#bySource?.get(source);
    let copy = earlier;
    while (copy && copy.kind !== kind) copy = copy.earlier;
    if (!copy) {
      copy = new Copy(source, kind, ~this.copies.length, type, earlier, where, index, field);
      this.copies.push(copy);
      this.#bySource?.set(source, copy);
    }
    copy.mode |= this.mode;
    return copy;
  }

  /**
   * Reading one copy may add others. There is no recursion, so a list may be as long as it likes. Those that add none
   * come last, when it is known whether they go back. `end` is where the message's slots end.
   * @param {number} end
   */
  readCopies(end) {
    for (const copy of this.copies) if (!copy.kind.draft) this.#read(copy);
    for (const copy of this.copies) {
      if (!copy.kind.draft) continue;
      if (copy.mode & WRITTEN) {
        this.#read(copy);
        continue;
      }
      this.#draft ??= openDraft(end);
      copy.kind.draft(copy, this.#draft);
    }
  }

  /** @param {Copy} copy */
  #read(copy) {
    this.mode = copy.mode;
    copy.items = copy.kind.read(copy.$source, copy, this);
    copy.length = copy.items.length;
  }

  putDraft() {
    if (this.#draft) sendDraft(this.#draft);
  }

  /** Which views may be written, as `begin` takes it. */
  hints() {
    return this.views.reduce((bits, { mode }, index) => bits | (mode & WRITTEN ? writtenBit(index) : 0), 0);
  }

  /** `copies.c` describes the table. */
  putCopies() {
    const { copies } = this;
    if (copies.length === 0) return;
    for (const copy of copies) if (copy.items) copy.start = copy.kind.put(copy.items);
    const others = copies.some(isWritten) ? [...this.views, ...this.handles] : [];
    let at = reserve(8 + 24 * copies.length + 8 * others.length);
    setWord(COPIES, at);
    at = putPair(at, copies.length, others.length);
    for (const { kind, length, start, mode, type } of copies) {
      at = putPair(at, kind.number, length);
      at = putPair(at, start, mode & WRITTEN);
      at = putPair(at, type, 0);
    }
    for (const { word, type } of others) at = putPair(at, word, type);
  }

  /** Reads what the copies hold now. Gives the function, if any, that writes it back, which may run setters. */
  getCopies() {
    const table = this.copies.some(isWritten) ? wordAt(COPIES) : 0;
    if (table === 0) return undefined;
    reading.originals = [...this.copies, ...this.views, ...this.handles];
    const contents = this.copies.map(({ kind, length }, index) => {
      const start = wordAt(table + 8 * index);
      return start === 0 ? undefined : kind.get(start, length);
    });
    reading.originals = [];
    return () => {
      const updated = new Set();
      this.copies.forEach(({ kind, $source, items }, index) => {
        if (contents[index]) kind.restore($source, items, contents[index], updated);
      });
    };
  }
}

/**
 * Assigns only what native code has changed, so that a frozen object may be read, and an object keeps its identity.
 * @type {(codec: Codec, ...change: Parameters<Restore>) => void}
 */
export function restore(codec, holder, key, before, after, updated) {
  if (codec.restore) codec.restore(holder, key, before, after, updated);
  else if (!Object.is(before?.$source === undefined ? before : before.$source, after)) holder[key] = after;
}

/**
 * How what a pointer points to is copied: as an array of one, which `update` changes in place.
 * @type {(number: number, codecOf: () => Codec, update: ContentCodec["update"]) => Kind<unknown[]>}
 */
export function single(number, codecOf, update) {
  return {
    number,
    read: (source, where, references) => [codecOf().check(source, where, undefined, "", references)],
    put([item]) {
      const start = reserve(codecOf().size);
      codecOf().put(start, item, wire);
      return start;
    },
    get: (start) => codecOf().get(start),
    restore: (_source, [before], after, updated) => update(before, after, updated),
  };
}
