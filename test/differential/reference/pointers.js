/**
 * A pointer reaches its `items`. One that `isLoose` may reach further, as one that has been stored does, so what it
 * finds outside them is not judged. One that has `seen` points into text: see `text.js`.
 */
import { Fault, Unjudged } from "./outcomes.js";
import { load, store } from "./storage.js";

function outside({ isLoose }, node) {
  return isLoose ? new Unjudged("it may reach further") : new Fault("ZPY_OUT_OF_BOUNDS", node);
}

export function nonNull(pointer, node) {
  if (pointer === null) throw new Fault("ZPY_NULL_POINTER", node);
  return pointer;
}

/** The storage that a pointer stands at. */
export function pointee(pointer, node) {
  const { items, at, seen } = pointer;
  if (!seen) {
    if (!items[at]) throw outside(pointer, node);
    return items[at];
  }
  if (at < 0 || at > items.length) throw outside(pointer, node);
  return {
    get value() {
      if (at === items.length) return 0n;
      if (load(items[at]) !== seen[at]) throw new Unjudged("the pointer may be to a copy");
      return seen[at];
    },
    set value(character) {
      if (at === items.length && character !== 0n)
        throw pointer.isLiteral ? new Unjudged("a literal's copy may have a NUL of its own") : outside(pointer, node);
      if (at === items.length) return;
      store(items[at], character);
      seen[at] = character;
    },
  };
}

/** It may stand just past the end, which for text is past its NUL. */
export function stepped(pointer, amount, node) {
  if (!pointer) throw new Unjudged("a step from NULL");
  const at = pointer.at + Number(BigInt.asIntN(64, amount));
  if (at < 0 || at > pointer.items.length + (pointer.seen ? 1 : 0)) throw outside(pointer, node);
  return { ...pointer, at };
}
