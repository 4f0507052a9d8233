/** A graph of where pointers flow. Facts about a pointer's origin travel along it, and facts about its uses against it. */

/** It may stand at the end of its memory, with no whole element behind it. */
export const MAY_BE_AT_END = 1;
/** No NUL is sure to follow the text that it points into. */
export const MAY_LACK_NUL = 2;
const OF_ORIGIN = MAY_BE_AT_END | MAY_LACK_NUL;

export const WRITTEN = 4;
/** It reaches a slot where it has to be C's bare pointer. */
export const STORED = 8;
/** C that we cannot see gets it, and may keep it. */
export const GIVEN_TO_C = 16;
export const NEEDS_BOUNDS = 32;
/** Its bounds will be found from its address, so its memory must be in a region or on the heap. */
export const LOOKED_UP = 64;
export const FREED = 128;
/** It is taken for a pointer to another type, which is listed as unchecked. */
export const RETYPED = 256;
export const COMPARED = 512;
/** Something looks for its NUL. */
export const READ_AS_STRING = 1024;
/** It is taken for a `char*`, though it points to other bytes. */
export const TAKEN_FOR_TEXT = 2048;
/** It is put in a variable, and so may outlast the statement that makes it. */
export const HELD = 4096;
/** Pointers may be stored through it, whatever it was made from. */
export const STORES_POINTERS = 8192;
const OF_USE =
  STORES_POINTERS |
  HELD |
  READ_AS_STRING |
  TAKEN_FOR_TEXT |
  RETYPED |
  COMPARED |
  WRITTEN |
  STORED |
  GIVEN_TO_C |
  NEEDS_BOUNDS |
  LOOKED_UP |
  FREED;

/** Something that holds a pointer: an expression, a variable, a result, or all the memory of one field or type. */
export class Slot {
  #facts = 0;
  readonly #sources: Slot[] = [];
  readonly #targets: Slot[] = [];
  /** It has C's layout or C's signature, and so no room for bounds. */
  readonly isBare: boolean;

  constructor(isBare = false) {
    this.isBare = isBare;
    if (isBare) this.#facts = STORED;
  }

  has(facts: number): boolean {
    return (this.#facts & facts) !== 0;
  }

  /** With `keepsOrigin` false, the source is known to be whole where it arrives. */
  receive(source: Slot, keepsOrigin = true): void {
    this.#sources.push(source);
    if (keepsOrigin) source.#targets.push(this);
    source.add(this.#facts & OF_USE);
    if (keepsOrigin) this.add(source.#facts & OF_ORIGIN);
  }

  add(facts: number): void {
    const pending: [Slot, number][] = [[this, facts]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [slot, given] = next;
      // Whatever bare pointer is not plainly whole may have its bounds asked for by JavaScript's side too.
      const isLookedUp = slot.isBare && given & (NEEDS_BOUNDS | OF_ORIGIN);
      const added = (given | (isLookedUp ? LOOKED_UP | NEEDS_BOUNDS : 0)) & ~slot.#facts;
      slot.#facts |= added;
      if (added & OF_USE) for (const source of slot.#sources) pending.push([source, added & OF_USE]);
      if (added & OF_ORIGIN) for (const target of slot.#targets) pending.push([target, added & OF_ORIGIN]);
    }
  }
}
