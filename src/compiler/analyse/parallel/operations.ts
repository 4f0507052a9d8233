import { quoted } from "../../../diagnostics/source.ts";
import { unconverted } from "../../lower/pointers/c-contracts.ts";
import type { ExpressionOf } from "../../tree.ts";
import { holdsPointers, type Type } from "../../types.ts";
import { bytesOf } from "../../widths.ts";
import { between } from "../intervals.ts";
import type { Evaluator } from "./accesses.ts";
import { mayWriteThrough, threadingOf } from "./c-effects.ts";
import { isZero, minus, ofInterval, plus } from "./linear.ts";
import {
  anywhereIn,
  elementTypeOf,
  firstOf,
  inside,
  linearOf,
  mayBeOwn,
  OWN,
  shifted,
  targetOf,
  UNKNOWN,
  type Value,
} from "./locations.ts";
import { anyOf, distance, integerOf, upTo } from "./numbers.ts";
import { loosened } from "./own-memory.ts";

/** What the intrinsics and C's functions read and write, for the walk through an iteration. */

type Intrinsic = ExpressionOf<"intrinsic">;

export function callC(call: ExpressionOf<"callC">, walk: Evaluator): Value {
  const { accesses, memory } = walk;
  const { callee, span } = call;
  const threading = threadingOf(call);
  if (threading === "prints")
    accesses.refuse(span, "print", "Keep what is to be printed in an array, and print it after the loop.");
  else if (threading === "has-state")
    accesses.refuse(
      span,
      "use files, the network, input or the state of `rand`",
      "Do that before or after the loop. For random numbers, hash the loop's counter.",
    );
  else if (threading === "unknown") accesses.keepInOrder(span, `nothing is known of what \`${callee.name}\` touches`);
  const operands = call.arguments.map((operand) => walk.value(operand));
  for (const [index, operand] of operands.entries()) {
    const source = unconverted(call.arguments[index]);
    const isWrite = mayWriteThrough(call, index);
    accesses.touchAll(operand, source.type, isWrite, span);
    // `memcpy` may move pointers, and `strtol` leaves one.
    const element = elementTypeOf(source.type);
    if (!isWrite || element === source.type) continue;
    memory.hold(UNKNOWN, element);
    memory.publish(UNKNOWN, element);
  }
  return holdsPointers(call.type) && operands.length > 0 ? loosened(operands[0]) : UNKNOWN;
}

export function intrinsicValue(node: Intrinsic, walk: Evaluator): Value {
  const { name, type, span, arguments: parts } = node;
  const { accesses, memory } = walk;
  if (name === "push" || name === "pop" || name === "storeFixed" || name === "decay") return onPlace(node, walk);
  const operands = parts.map((part) => walk.value(part));
  const [first] = operands;
  const readAll = (): void => {
    for (const [index, operand] of operands.entries()) accesses.touchAll(operand, parts[index].type, false, span);
  };
  switch (name) {
    case "length":
      return (first.kind === "reference" && first.length) || UNKNOWN;
    case "slice":
      return sliceOf(node, operands, walk);
    case "step":
    case "stray": {
      const count = linearOf(operands[1]);
      if (first.kind !== "reference") return first;
      return {
        kind: "reference",
        at: shifted(first.at, count && walk.linears.exact(count, parts[1].type), elementTypeOf(type)),
      };
    }
    case "reinterpret": {
      if (first.kind !== "reference") return first;
      const { at } = first;
      const isAll =
        at.base.kind === "array" && at.index && isZero(at.index) && !at.whole && !at.isInside && at.path.length === 0;
      return {
        kind: "reference",
        at: isAll ? { ...at, element: elementTypeOf(type), invariant: undefined } : inside(anywhereIn(at)),
      };
    }
    case "load":
    case "store": {
      const word = name === "load" ? type : parts[2].type;
      const bytes = plus(linearOf(operands[1]), ofInterval(between(0, bytesOf(word) - 1), false));
      const element = elementTypeOf(parts[0].type);
      if (first.kind !== "own")
        accesses.touch(shifted(targetOf(first, parts[0].type), bytes, element), element, name === "store", span);
      return anyOf(type) ?? UNKNOWN;
    }
    case "copy":
      accesses.touchAll(first, parts[0].type, true, span);
      accesses.touchAll(operands[1], parts[1].type, false, span);
      storeElements(first, operands[1], parts[0].type, walk);
      return UNKNOWN;
    case "concat":
      readAll();
      for (const operand of operands) storeElements(OWN, operand, type, walk);
      return OWN;
    case "arrayOf":
      for (const operand of operands) memory.hold(operand, elementTypeOf(type));
      return OWN;
    case "alloc":
    case "newArray":
    case "ownClosure":
      return OWN;
    case "format":
    case "copiedString":
    case "mismatch":
    case "error":
    case "boundsOfString":
      readAll();
      return holdsPointers(type) ? OWN : UNKNOWN;
    case "terminated":
    case "measured":
    case "measuredWithin":
    case "textWithin":
    case "checkedFormat":
      readAll();
      return first.kind === "reference" ? { kind: "reference", at: first.at } : first;
    case "elements":
    case "nonNull":
    case "whole":
      return first;
    case "sealed":
      if (first.kind !== "own")
        accesses.keepInOrder(span, "it stores a `char*` to text that other iterations may have too");
      return first;
    case "free":
    case "realloc":
      accesses.keepInOrder(span, `it calls \`${name}\``);
      return UNKNOWN;
    default:
      return anyOf(type) ?? UNKNOWN;
  }
}

/** The elements of `source` are copied into `target`. */
function storeElements(target: Value, source: Value, type: Type, { memory }: Evaluator): void {
  const element = elementTypeOf(type);
  if (target.kind !== "own") memory.publish(UNKNOWN, element);
  if (target.kind !== "reference" || mayBeOwn(target.at)) memory.hold(source.kind === "own" ? OWN : UNKNOWN, element);
}

function sliceOf({ type, arguments: parts }: Intrinsic, [array, start, end]: Value[], { linears }: Evaluator): Value {
  if (array.kind !== "reference") return array;
  const from = linearOf(start);
  const at = shifted(array.at, from, elementTypeOf(type));
  const most = from && end.kind === "integer" ? distance(from, end, parts[2].type, linears) : undefined;
  if (!most || end.kind !== "integer" || at.isInside) return { kind: "reference", at };
  const length = end.limits ? integerOf(upTo(most, 0)) : integerOf(minus(end.linear, from));
  return { kind: "reference", at: { ...at, whole: plus(at.index, upTo(most, 1)) ?? at.whole }, length };
}

function onPlace(node: Intrinsic, walk: Evaluator): Value {
  const { name, type, span } = node;
  const { accesses, memory } = walk;
  const [target, stored] = node.arguments;
  const element = elementTypeOf(target.type);
  if (name === "decay" || name === "storeFixed") {
    const place = walk.place(target);
    const all: Value = place === "own" ? OWN : { kind: "reference", at: firstOf(place, target.type) };
    if (name === "decay") return all;
    const source = walk.value(stored);
    accesses.touchAll(source, stored.type, false, span);
    storeElements(all, source, target.type, walk);
    accesses.store(place, OWN, target.type, target.span);
    return UNKNOWN;
  }
  const array = walk.value(target);
  if (stored) memory.hold(walk.value(stored), element);
  const place = target.kind === "variable" ? "own" : walk.place(target);
  const hint = "Make the array at its full length first, and set its elements.";
  if (place !== "own" && place.base.kind !== "unknown")
    accesses.refuse(span, `\`${name}\` on ${quoted(target.span)}`, hint);
  // Copies of an array share the count of its elements, and the room after them.
  else if (place !== "own" || array.kind !== "own")
    accesses.keepInOrder(span, `other iterations may have the array of this \`${name}\` too`);
  return memory.load(type);
}
