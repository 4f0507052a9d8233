import { pathOf } from "./refusals.js";
import { COPIES, reserve, setWord, wordAt } from "./wire.js";

/** What native code does with an argument's memory. */
export const WRITTEN = 1;
export const KEPT = 2;

/**
 * The copies, views and handles of the call whose reply is being read, which its slots may refer to.
 * @type {{ originals: Reference[] }}
 */
export const reading = { originals: [] };

/**
 * All that one call takes by reference. A view is a typed array that native code uses in place. A copy is of an Array,
 * an object or a typed array, and goes in and back as its `kind` knows how.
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
   * @type {(source: object, kind: Kind, where: string, index?: number, field?: string, type?: number) => Copy}
   */
  copy(source, kind, where, index, field, type = kind.number) {
    this.#bySource ??= new Map();
    const earlier = this.#bySource.get(source);
    let copy = earlier;
    while (copy && copy.kind !== kind) copy = copy.earlier;
    if (!copy) {
      copy = {
        $source: source,
        word: ~this.copies.length,
        mode: 0,
        kind,
        type,
        earlier,
        where: pathOf(where, index, field),
        items: null,
      };
      this.copies.push(copy);
      this.#bySource.set(source, copy);
    }
    copy.mode |= this.mode;
    return copy;
  }

  /** Reading one copy may add others. There is no recursion, so a list may be as long as it likes. */
  readCopies() {
    for (const copy of this.copies) {
      this.mode = copy.mode;
      copy.items = copy.kind.read(copy.$source, copy.where, this);
    }
  }

  /** Which views may be written, as `begin` takes it. */
  hints() {
    return this.views.reduce((bits, { mode }, index) => bits | (mode & WRITTEN ? 2 << Math.min(index, 30) : 0), 0);
  }

  /** `copies.c` describes the table. */
  putCopies() {
    const { copies } = this;
    if (copies.length === 0) return;
    const starts = copies.map(({ kind, items }) => kind.put(items));
    const others = copies.some(({ mode }) => mode & WRITTEN) ? [...this.views, ...this.handles] : [];
    let at = reserve(8 + 24 * copies.length + 8 * others.length);
    setWord(COPIES, at);
    /** @type {(first: number, second: number) => void} */
    const putPair = (first, second) => {
      setWord(at, first);
      setWord(at + 4, second);
      at += 8;
    };
    putPair(copies.length, others.length);
    copies.forEach(({ kind, items, mode, type }, index) => {
      putPair(kind.number, items.length);
      putPair(starts[index], mode & WRITTEN);
      putPair(type, 0);
    });
    for (const { word, type } of others) putPair(word, type);
  }

  /** Reads what the copies hold now. Gives the function that writes it to their sources, which may run setters. */
  getCopies() {
    const table = this.copies.some(({ mode }) => mode & WRITTEN) ? wordAt(COPIES) : 0;
    if (table === 0) return () => {};
    reading.originals = [...this.copies, ...this.views, ...this.handles];
    const contents = this.copies.map(({ kind, items }, index) => {
      const start = wordAt(table + 8 * index);
      return start === 0 ? undefined : kind.get(start, items.length);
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
      codecOf().put(start, item);
      return start;
    },
    get: (start) => codecOf().get(start),
    restore: (_source, [before], after, updated) => update(before, after, updated),
  };
}
