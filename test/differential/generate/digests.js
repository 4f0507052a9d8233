/** Folds all that a function has made into one number, so that a wrong or a freed value shows in its result. */
import {
  arithmetic,
  call,
  callValue,
  cast,
  compare,
  conversion,
  define,
  eachLoop,
  field,
  forLoop,
  give,
  index,
  int,
  length,
  literal,
  logical,
  match,
  newArray,
  newNode,
  read,
  set,
  when,
} from "../tree.js";
import { C_TEXT, F64, I32, I64, INTS, isScalar, LINK, NODE, OPERATION, PAIR, RELINK, TEXT, U64 } from "../types.js";

export const mixed = (hash, value) => set(read(hash), arithmetic("+", arithmetic("*", read(hash), int(31)), value));

function digestFunction(name, type, loop) {
  const [subject, hash, at] = [
    { name: "subject", type },
    { name: "hash", type: U64 },
    { name: "at", type: I32 },
  ];
  const { condition, body } = loop(subject, hash, at);
  return {
    name,
    parameters: [subject],
    result: U64,
    body: [define(hash, int(1)), forLoop(at, int(0), condition, int(1), body), give(read(hash))],
  };
}

const DIGEST_INTS = digestFunction("digestInts", INTS, (ints, hash, at) => ({
  condition: compare("<", read(at), length(read(ints))),
  body: [mixed(hash, index(read(ints), read(at)))],
}));

const DIGEST_TEXT = digestFunction("digestText", TEXT, (text, hash, at) => ({
  condition: compare("<", read(at), length(read(text))),
  body: [mixed(hash, index(read(text), read(at)))],
}));

const DIGEST_LIST = digestFunction("digestList", LINK, (node, hash, at) => ({
  condition: logical("and", read(node), compare("<", read(at), int(5))),
  body: [
    mixed(hash, field(read(node), "value")),
    mixed(hash, call(DIGEST_INTS, [field(read(node), "items")])),
    set(read(node), field(read(node), "next")),
  ],
}));

const junk = { name: "junk", type: INTS };

/** Reuses the memory that was freed last, so that what still points there reads wrongly. */
export const OVERWRITE = {
  name: "overwrite",
  parameters: [],
  result: I32,
  body: [define(junk, newArray(INTS, int(56))), give(length(read(junk)))],
};

export const DIGESTS = { globals: [], functions: [DIGEST_INTS, DIGEST_TEXT, DIGEST_LIST, OVERWRITE] };

/** Statements that mix a place into `hash`. `named` makes a new node for the place each time. */
export function digest(named, hash, scope, depth = 3) {
  const { type } = named();
  const part = (make) => digest(make, hash, scope, depth - 1);
  if (type.kind === "float") return [mixed(hash, cast(I64, arithmetic("*", named(), literal(F64, 1048576))))];
  if (isScalar(type)) return [mixed(hash, named())];
  if (type === INTS) return [mixed(hash, call(DIGEST_INTS, [named()]))];
  if (type === TEXT) return [mixed(hash, call(DIGEST_TEXT, [named()]))];
  if (type === C_TEXT) return part(() => conversion(TEXT, named()));
  if (depth <= 0) return [];
  if (type.kind === "enum") {
    const arms = type.variants.map(({ fields }, tag) => {
      const bindings = fields.map((inner) => scope.fresh("b", inner));
      return {
        patterns: [tag],
        bindings,
        body: [mixed(hash, int(tag)), ...bindings.flatMap((bound) => part(() => read(bound)))],
      };
    });
    return [match(named(), arms)];
  }
  if (type === LINK) return [mixed(hash, call(DIGEST_LIST, [named()]))];
  if (type === OPERATION) return [when(named(), [mixed(hash, callValue(named(), int(1)))])];
  if (type === RELINK) return [when(named(), [mixed(hash, call(DIGEST_LIST, [callValue(named(), newNode())]))])];
  if (type.kind === "pointer") {
    const inside = type.to === PAIR || type.to.of || type.to.to ? [] : part(() => index(named(), int(0)));
    return inside.length > 0 ? [when(named(), inside)] : [];
  }
  if (type.kind === "fixed") return part(() => index(named(), int(scope.choose.between(0, type.length - 1))));
  if (type.kind === "struct") {
    const names = type === NODE ? ["next", "items"] : type === PAIR ? ["count", "cells"] : Object.keys(type.fields);
    return names.flatMap((name) => part(() => field(named(), name)));
  }
  if (type.of.kind === "integer" || type.of.variants || type.of.defaults) {
    const item = scope.fresh("e", type.of);
    const body = part(() => read(item));
    return body.length > 0 ? [eachLoop(item, named(), body)] : [];
  }
  const last = () => index(named(), arithmetic("-", length(named()), int(1)));
  const ends = [...part(() => index(named(), int(0))), ...part(last)];
  return ends.length > 0 ? [when(length(named()), ends)] : [];
}
