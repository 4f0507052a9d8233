import type { CFunction, Expression, ExpressionOf, Global } from "../tree.ts";
import { holdsPointers } from "../types.ts";

/** What evaluating something may do, as bits. A function pays only for those that it has. */
export type Effects = number;

export const READS = 1;
export const FAULTS = 2;
/** Changes memory or the outside world. */
export const WRITES = 4;
/** Needs the runtime's context: for globals, memory or the stack's limit. */
export const CONTEXT = 8;
/** Touches what lasts between calls, so that two threads must not run it at once. */
export const STATEFUL = 16;
/** Asks the heap whose memory a pointer is, which is stateful only in a program that has a heap. */
export const CONSULTS_HEAP = 32;
export const PRINTS = 64;
/** Calls a function value or C code, and so perhaps any function that was ever made a value. */
export const CALLS_UNKNOWN = 128;
/** Asks what memory an address lies in. */
export const TRACES = 256;
/** A collection may run. Only the emitter's values carry it. */
export const COLLECTS = 512;
/** Can be stopped from outside. That may come at any moment, so unlike a fault it orders no operands. */
export const POLLS = 1024;

/** The effects that decide whether two operands may be evaluated in either order. */
export const ORDERED = READS | FAULTS | WRITES;

const FINDS_BOUNDS = TRACES | CONTEXT | CONSULTS_HEAP;
const UNKNOWN_C = READS | FAULTS | WRITES | PRINTS | CALLS_UNKNOWN;
/** These hand out an address that `free` or `fclose` may have been given before. */
export const ACQUIRES = /^(malloc|calloc|aligned_alloc|strn?dup|fopen|tmpfile)$/;
const PRINTERS = /^(v?f?w?printf|f?puts|f?putw?c|putw?char|fputws|fwrite|perror|fflush|system)$/;

function effectsOfC({ name, origin, header, type, libraryFile }: CFunction): Effects {
  if (libraryFile) return READS | FAULTS | WRITES;
  if (origin !== "library") return UNKNOWN_C;
  const takes = (kind: string): boolean => type?.parameters.some((parameter) => parameter.kind === kind) ?? true;
  if ((header === "math.h" || header === "ctype.h" || /^l*abs$/.test(name)) && !takes("pointer")) return 0;
  if (/^(strlen|strn?cmp|strr?chr|strstr|strc?spn|strpbrk|memcmp|memchr)$/.test(name)) return READS;
  if (name === "fclose") return ORDERED | CONTEXT;
  if (ACQUIRES.test(name)) return READS | WRITES | CONTEXT;
  return READS | WRITES | (PRINTERS.test(name) ? PRINTS : 0) | (takes("function") ? FAULTS | CALLS_UNKNOWN : 0);
}

/** A global that keeps the value that it got at load can be read from any thread. */
function isFrozen({ type, isAssigned, isAddressed, isConstant }: Global): boolean {
  if (isConstant && type.kind === "array") return !holdsPointers(type.element);
  return !isAssigned && (!isAddressed || isConstant === true) && !holdsPointers(type);
}

export function canDivideByZero({ operator, type, right }: ExpressionOf<"arithmetic">): boolean {
  if (type.kind === "float" || (operator !== "/" && operator !== "%" && operator !== "**")) return false;
  return right.kind !== "constant" || (operator === "**" ? right.value < 0 : Number(right.value) === 0);
}

/** The effects of a node itself, apart from those of its operands, its allocation and a Zippy function that it calls. */
export function ownEffects(expression: Expression): Effects {
  switch (expression.kind) {
    case "global":
      return READS | CONTEXT | (isFrozen(expression.global) ? 0 : STATEFUL);
    case "cName":
      return READS;
    case "dereference":
    case "index":
      if (expression.kind === "index" && expression.bounds === "found") return READS | FAULTS | FINDS_BOUNDS;
      return expression.isProven ? READS : READS | FAULTS;
    case "arithmetic":
      return canDivideByZero(expression) ? FAULTS : 0;
    case "comparison":
      return expression.left.type.kind === "array" || expression.left.type.kind === "struct" ? READS : 0;
    case "callC":
      return effectsOfC(expression.callee) | (expression.checks ? FAULTS : 0);
    case "callValue":
      return expression.callee.type.kind === "foreign" ? UNKNOWN_C : ORDERED | CONTEXT | CALLS_UNKNOWN;
    case "intrinsic":
      return effectsOfIntrinsic(expression);
    default:
      return 0;
  }
}

function effectsOfIntrinsic({ name }: ExpressionOf<"intrinsic">): Effects {
  switch (name) {
    case "length":
    case "decay":
    case "elements":
    case "ownClosure":
    case "unsignedBits":
    case "boundsOf":
    case "boundsOfArray":
    case "boundsOfTerminated":
    case "noBounds":
    case "popcount":
    case "clz":
    case "ctz":
    case "bswap":
    case "rotl":
    case "rotr":
    case "mulhi":
    case "bitcast":
      return 0;
    case "boundsOfString":
    case "sealed":
    case "mismatch":
      return READS;
    case "findBounds":
      return READS | FINDS_BOUNDS;
    // It is on the heap only if the call keeps it, and the call is then stateful anyway.
    case "findArgumentBounds":
      return READS | TRACES | CONTEXT;
    case "step":
    case "stray":
    case "whole":
    case "enoughFor":
    case "alloc":
    case "newArray":
    case "arrayOf":
    case "slice":
    case "reinterpret":
    case "position":
    case "nonNull":
    case "plainFunction":
      return FAULTS;
    case "load":
    case "concat":
    case "format":
    case "terminated":
    case "measured":
    case "measuredWithin":
    case "textWithin":
    case "checkedFormat":
    case "copiedString":
    case "error":
    case "exit":
      return READS | FAULTS;
    case "push":
    case "pop":
    case "storeFixed":
    case "store":
    case "copy":
      return ORDERED;
    case "free":
    case "realloc":
      return ORDERED | FINDS_BOUNDS;
  }
}
