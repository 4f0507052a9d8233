import type { Span } from "../../../diagnostics/source.ts";
import { constant, intrinsic, variableOf } from "../../nodes.ts";
import type { Expression, ExpressionOf, Statement } from "../../tree.ts";
import {
  BOOL,
  BOUNDS,
  CHAR,
  holdsPointers,
  I32,
  I64,
  isNumber,
  type PointerType,
  pointerTo,
  SIZE,
  TEXT,
} from "../../types.ts";
import { isIntrinsic, isPointedTo } from "../../walk.ts";
import { held, pointee, sizeOf } from "../builders.ts";
import type { UncheckedPlace } from "../unchecked.ts";
import { allocatesBlock, givesOwnString } from "./c-contracts.ts";
import {
  FREED,
  GIVEN_TO_C,
  LOOKED_UP,
  NEEDS_BOUNDS,
  READ_AS_STRING,
  RETYPED,
  type Slot,
  STORED,
  STORES_POINTERS,
  TAKEN_FOR_TEXT,
  WRITTEN,
} from "./slots.ts";

/** Where pointers come from: what each kind of origin must become for the uses that it has, and what its bounds are. */

/** A pointer, and its bounds. `bounds` may be evaluated at any time after `pointer`, and more than once. */
export interface Bounded {
  pointer: Expression;
  bounds: Expression;
}

/** An origin's pointer, after `steps`. It builds its bounds from a variable that holds it. */
export interface Origin {
  steps: Statement[];
  pointer: Expression;
  boundsFrom(held: () => Expression): Expression;
}

/** The flags of `bounds.h`. */
const [ENDS_TEXT, HAS_SPARE_BYTE] = [1n, 2n];

function extent(start: Expression, bytes: Expression, end: bigint): Expression {
  return intrinsic("boundsOf", BOUNDS, start.span, start, bytes, constant(I32, end, start.span));
}

/** The pointer in place if a NUL ends its text there, and otherwise a copy that has one. */
export function terminatedWithin(
  { pointer, bounds }: Bounded,
  mustEnd: boolean,
  limits: { most?: Expression; stop?: Expression } = {},
): Expression {
  const { span, type } = pointer;
  const { most = constant(SIZE, 2n ** 64n - 1n, span), stop = constant(I32, 0n, span) } = limits;
  const text = intrinsic("textWithin", TEXT, span, pointer, bounds, most, stop, constant(BOOL, BigInt(mustEnd), span));
  return intrinsic("terminated", type, span, text);
}

export class Origins {
  /** Where a pointer is stored whose bounds cannot be found again. */
  readonly lostBounds: UncheckedPlace[] = [];
  /** Slices that are written through a pointer, but may have had to be copied for it. */
  readonly copiedSlices: Span[] = [];
  /** Whether pointers may be kept in memory that is taken to hold only numbers, as in an arena of bytes. */
  hidesPointers = false;

  /** Gives nothing for an expression that only passes a pointer on. Its operands have been lowered. */
  of(node: Expression, slot: Slot): Origin | undefined {
    const { span } = node;
    const plain = (boundsFrom: Origin["boundsFrom"], pointer = node): Origin => ({ steps: [], pointer, boundsFrom });
    if (node.kind === "constant" || node.kind === "zero") return plain(() => ({ kind: "zero", type: BOUNDS, span }));
    if (node.kind === "string") {
      const length = constant(I64, BigInt(node.bytes.length), span);
      const isCopied = slot.has(LOOKED_UP | FREED | WRITTEN) && !slot.has(GIVEN_TO_C);
      const copy = intrinsic("elements", node.type, span, intrinsic("concat", TEXT, span, { ...node, type: TEXT }));
      return plain((start) => extent(start(), length, ENDS_TEXT | HAS_SPARE_BYTE), isCopied ? copy : node);
    }
    if (node.kind === "address" || isIntrinsic(node, "elements", "terminated"))
      this.hidesPointers ||= slot.has(STORES_POINTERS) && !holdsPointers((node.type as PointerType).to);
    if (node.kind === "address") return this.#address(node, slot);
    if (isIntrinsic(node, "elements", "terminated")) return this.#elements(node, slot);
    if (isIntrinsic(node, "alloc", "realloc") || (node.kind === "callC" && allocatesBlock(node.callee)))
      return this.#block(node, slot);
    if (node.kind === "callC" && givesOwnString(node.callee)) {
      // glibc frees the message for an unknown number when it is asked for the next.
      const isCopied = slot.has(LOOKED_UP | FREED | WRITTEN) || node.callee.name === "strerror";
      const pointer = isCopied ? intrinsic("copiedString", node.type, span, node) : node;
      return plain((start) => intrinsic("boundsOfString", BOUNDS, span, start()), pointer);
    }
    if (node.kind === "callC" && /^(gm|local)time$/.test(node.callee.name))
      return plain((start) => extent(start(), sizeOf((node.type as PointerType).to, span), 0n));
    return undefined;
  }

  /** A variable moves into a region, where it can be found. Nothing says where a field or a global begins and ends. */
  keepFindable(place: Expression, span: Span): void {
    let root = place;
    while (root.kind === "index" && root.object.type.kind === "fixed") root = root.object;
    if (root.kind === "variable") root.variable.isLookedUp = true;
    else {
      const owner = variableOf(root);
      if (owner && root.kind === "field") owner.isLookedUp = true;
      const what = root.kind === "global" ? "a global" : "a field";
      const reason = `A pointer into ${what} is stored in memory or passed to a function value, where it loses its bounds`;
      this.#lose(span, reason);
    }
  }

  #lose(span: Span, reason: string): void {
    this.lostBounds.push({ span, reason });
  }

  #address(node: ExpressionOf<"address">, slot: Slot): Origin {
    const { place, span } = node;
    const steps: Statement[] = [];
    const whole = wholeOf(place);
    const isElement = whole === place && place.kind === "index";
    if (slot.has(LOOKED_UP) && !isElement) this.keepFindable(place, span);
    if (!slot.has(NEEDS_BOUNDS)) return { steps, pointer: node, boundsFrom: unbounded };
    if (slot.has(RETYPED) && whole.kind === "field") {
      this.#lose(span, "This field is taken for another type, perhaps for the struct that it starts");
      return { steps, pointer: node, boundsFrom: unbounded };
    }
    if (isElement) {
      const array = held(place.object, "array", steps);
      const pointer = { ...node, place: { ...place, object: array() } };
      return { steps, pointer, boundsFrom: () => intrinsic("boundsOfArray", BOUNDS, span, array()) };
    }
    const size = sizeOf(whole.type, span);
    if (whole === place) return { steps, pointer: node, boundsFrom: (start) => extent(start(), size, 0n) };
    const start = held({ kind: "address", type: pointerTo(whole.type), span, place: whole }, "whole", steps);
    const within = (part: Expression): Expression =>
      part !== whole && (part.kind === "index" || part.kind === "field")
        ? { ...part, object: within(part.object) }
        : pointee(start(), span);
    const end = place.type === CHAR && place.kind === "index" ? ENDS_TEXT : 0n;
    return { steps, pointer: { ...node, place: within(place) }, boundsFrom: () => extent(start(), size, end) };
  }

  /** A pointer made from an array. The manual has a table of when that is a copy. */
  #elements(node: ExpressionOf<"intrinsic">, slot: Slot): Origin {
    const { type, span } = node;
    let [source] = node.arguments;
    const isText = source.type.key === TEXT.key;
    const viewed = viewedPlace(source);
    if (viewed && isOpenEnded(viewed) && slot.has(NEEDS_BOUNDS)) {
      this.#lose(span, "Nothing checks how far an array of one element goes on past the end of its struct");
      return { steps: [], pointer: intrinsic("elements", type, span, source), boundsFrom: unbounded };
    }
    // What is only read can be a copy, which ends in NUL and can be found.
    const isCopy =
      node.name === "terminated"
        ? !slot.has(WRITTEN)
        : isText && !viewed && slot.has(LOOKED_UP | FREED) && !slot.has(WRITTEN);
    if (viewed && slot.has(LOOKED_UP) && !isCopy) this.keepFindable(viewed, span);
    if (!isText && !viewed && slot.has(STORED) && slot.has(TAKEN_FOR_TEXT))
      this.#lose(span, "These bytes are stored as a `char*`, and nothing checks that JavaScript finds a NUL in them");
    // A global is padded with NULs, and so is a variable once it can be found. Nothing else ends where its text does.
    const isPadded = isIntrinsic(source, "decay") && (viewed?.kind === "variable" || viewed?.kind === "global");
    const isPaddedForC = isPadded && isText && slot.has(GIVEN_TO_C);
    if (isPaddedForC && viewed.kind === "variable") this.keepFindable(viewed, span);
    const mayCopy =
      !isCopy &&
      !isPadded &&
      isText &&
      slot.has(STORED) &&
      slot.has(READ_AS_STRING) &&
      (node.name === "terminated" || viewed !== undefined);
    if (mayCopy && slot.has(WRITTEN) && !slot.has(GIVEN_TO_C) && isIntrinsic(source, "slice"))
      this.copiedSlices.push(span);
    const steps: Statement[] = [];
    const array = slot.has(NEEDS_BOUNDS) || mayCopy ? held(source, "array", steps) : () => source;
    source = isText && !viewed && slot.has(STORED) ? intrinsic("sealed", TEXT, span, array()) : array();
    const length = (): Expression => intrinsic("length", I32, span, array());
    const bounds = (): Expression => intrinsic("boundsOfArray", BOUNDS, span, array());
    const pointer = intrinsic(isCopy ? "terminated" : "elements", type, span, source);
    if (isCopy || isPaddedForC)
      return { steps, pointer, boundsFrom: (start) => extent(start(), length(), ENDS_TEXT | HAS_SPARE_BYTE) };
    if (!mayCopy) return { steps, pointer, boundsFrom: bounds };
    // A bare `char*` has only its NUL to say where it ends.
    return {
      steps,
      pointer: terminatedWithin({ pointer, bounds: bounds() }, true),
      boundsFrom: (start) => intrinsic("boundsOfTerminated", BOUNDS, span, start(), array()),
    };
  }

  #block(node: ExpressionOf<"intrinsic"> | ExpressionOf<"callC">, slot: Slot): Origin {
    const { span } = node;
    const steps: Statement[] = [];
    const isOwn = node.kind === "intrinsic" && node.name === "alloc";
    if (!slot.has(NEEDS_BOUNDS)) return { steps, pointer: node, boundsFrom: unbounded };
    const operands = node.arguments.map((operand) => held(operand, "operand", steps));
    const last = operands[operands.length - 1];
    const isCounted = node.kind === "callC" && node.callee.name === "calloc";
    const bytes = (): Expression =>
      isCounted ? { kind: "arithmetic", type: SIZE, span, operator: "*", left: operands[0](), right: last() } : last();
    const pointer = { ...node, arguments: operands.map((operand) => operand()) };
    return { steps, pointer, boundsFrom: (start) => extent(start(), bytes(), isOwn ? HAS_SPARE_BYTE : 0n) };
  }
}

function unbounded(start: () => Expression): Expression {
  return intrinsic("noBounds", BOUNDS, start().span, start());
}

/**
 * What the address of a place may be moved within, as in C: all the rows of a table, or a struct of numbers of one type.
 * A lone `char` stays alone, so that it is not taken for text.
 */
export function wholeOf(place: Expression): Expression {
  let whole = place;
  while (whole.kind === "index" && whole.object.type.kind === "fixed") whole = whole.object;
  if (place.kind !== "field" || place.object.type.kind !== "struct" || !isNumber(place.type) || place.type === CHAR)
    return whole;
  const isVector = [...place.object.type.fields.values()].every(({ type }) => type === place.type);
  return isVector && place.object.type.fields.size > 1 && !place.object.type.library ? place.object : whole;
}

/** C's way to end a struct in an array of any length. */
function isOpenEnded(place: Expression): boolean {
  if (place.kind !== "field" || !isPointedTo(place.object) || place.object.type.kind !== "struct") return false;
  return (
    place.type.kind === "fixed" && place.type.length === 1 && [...place.object.type.fields.keys()].at(-1) === place.name
  );
}

/** The array that this one is, or is a slice of. */
export function unsliced(array: Expression): Expression {
  if (array.kind === "sequence") return unsliced(array.value);
  return isIntrinsic(array, "slice") ? unsliced(array.arguments[0]) : array;
}

/** The fixed array that an array is all of, or a slice of. */
function viewedPlace(array: Expression): Expression | undefined {
  const whole = unsliced(array);
  return isIntrinsic(whole, "decay") ? whole.arguments[0] : undefined;
}
