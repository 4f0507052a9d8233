import { quoted } from "../../../diagnostics/source.ts";
import { Unsuited } from "../../analyse/lanes/unsuited.ts";
import { constant } from "../../nodes.ts";
import type { Expression } from "../../tree.ts";
import { I32, type IntegerType, isScalar, type Type } from "../../types.ts";
import { isIntrinsic } from "../../walk.ts";
import { bytesOf } from "../../widths.ts";
import { elementsWithin } from "../guards.ts";
import { suffixOf } from "../operators.ts";
import { isAlwaysInBounds } from "../places.ts";
import { laneValue } from "./expressions.ts";
import { firstOf, signedConstant } from "./progressions.ts";
import type { LaneState, LaneValue, Progression } from "./state.ts";
import { LOADS } from "./writer.ts";

/** Loads and stores in lanes. No check raises a fault: where one fails, the group is left. */

/** Up to this stride, the C compiler loads whole vectors and shuffles them. */
const LONGEST_SHUFFLED_STRIDE = 8n;

/** An element that differs from lane to lane. */
interface Element {
  readonly data: string;
  readonly spelledType: string;
  /** The first index that is too large, unless the pointer has no bounds. */
  readonly length: string | undefined;
  readonly index: LaneValue;
  /** That it is in range in the live lanes. */
  readonly isProven: boolean;
  /** The fields that lead on from it. */
  readonly path: string;
}

/** The C of a place that is the same for all lanes, or else an element. */
function resolve(place: Expression, lanes: LaneState): string | Element {
  const { types } = lanes.body.unit;
  if (place.kind === "global") return lanes.code(lanes.emit(place, false));
  if (place.kind === "field") {
    const owner = resolve(place.object, lanes);
    const path = `.${types.fieldName(place.object.type, place.name)}`;
    return typeof owner === "string" ? owner + path : { ...owner, path: owner.path + path };
  }
  const isProven =
    lanes.proofs.unchecked.has(place) ||
    (place.kind === "index" ? isAlwaysInBounds(place) : place.kind === "dereference" && !!place.isProven);
  if (place.kind === "dereference") {
    const pointer = lanes.code(lanes.settled(laneValue(place.pointer, lanes), "pointer"));
    lanes.needLiveLane();
    if (!isProven) lanes.leaveIf(`!${pointer}`);
    return `(*${pointer})`;
  }
  if (place.kind !== "index" && place.kind !== "intrinsic") return lanes.code(laneValue(place, lanes));
  const [object, position] = place.kind === "index" ? [place.object, place.index] : place.arguments;
  const { data, length } = containerOf(place, object, lanes);
  const index = laneValue(position, lanes);
  if (!isProven && length) lanes.checked.push(place);
  if (index.varies) {
    const spelledType = types.declare(
      place.kind === "index" ? place.type : (object.type as Type & { element: Type }).element,
      "*",
    );
    if (place.type.kind === "fixed")
      throw new Unsuited(place.span, `${quoted(place.span)} is another array in each iteration`);
    return { data, spelledType, length, index, isProven, path: "" };
  }
  lanes.needLiveLane();
  if (isProven || !length) return `${data}[${lanes.code(index)}]`;
  const at = lanes.code(lanes.settled(index, "at"));
  lanes.leaveIf(`!zpy_lanes_fit(${at}, 0, ${length})`);
  return `${data}[${at}]`;
}

function containerOf(
  place: Expression,
  object: Expression,
  lanes: LaneState,
): { data: string; length: string | undefined } {
  if (object.type.kind === "fixed") {
    const data = resolve(object, lanes);
    if (typeof data !== "string")
      throw new Unsuited(object.span, `${quoted(object.span)} is another array in each iteration`);
    return { data, length: String(object.type.length) };
  }
  const holder = lanes.code(lanes.settled(laneValue(object, lanes), "array"));
  if (object.type.kind === "array") {
    const extra = place.kind === "intrinsic" ? bytesOf((place.arguments[2] ?? place).type) - 1 : 0;
    return { data: `${holder}.data`, length: extra ? `zpy_most(0, ${holder}.len - ${extra})` : `${holder}.len` };
  }
  const bounds = place.kind === "index" ? place.bounds : undefined;
  lanes.needLiveLane();
  if (!bounds) lanes.leaveIf(`!${holder}`);
  const within =
    bounds && (bounds === "found" ? lanes.body.unit.findingBounds(holder) : lanes.code(laneValue(bounds, lanes)));
  return { data: holder, length: within && elementsWithin(holder, within) };
}

/** How a number is read from a place, or written to it. */
function accessed(node: Expression, place: string, stored?: string): string {
  if (!isIntrinsic(node, "load", "store")) return stored ? `${place} = ${stored};` : place;
  return stored
    ? `zpy_store_${suffixOf(node.arguments[2].type)}(&${place}, ${stored});`
    : `zpy_load_${suffixOf(node.type)}(&${place})`;
}

/** The C of its first index and its stride, and of the test that all the lanes' indexes are in range. */
function extentOf(
  { length }: Element,
  progression: Progression,
  lanes: LaneState,
): { first: string; stride: string; fits: string } {
  const first = lanes.code(lanes.settled({ node: firstOf(progression, lanes), varies: false }, "first"));
  const known = signedConstant(progression.stride);
  const stride =
    known === undefined
      ? `(int64_t)(int32_t)${lanes.code(lanes.settled({ node: progression.stride, varies: false }, "stride"))}`
      : String(known);
  return { first, stride, fits: `zpy_lanes_fit(${first}, ${stride}, ${length ?? "INT32_MAX"})` };
}

/** The element in the lane at hand, where those of all lanes are known to be in range. Neighbours share a pointer. */
function stridedPlace(
  element: Element,
  progression: Progression,
  first: string,
  stride: string,
  lanes: LaneState,
): { pointer: string; place: string } {
  const key = [element.data, lanes.code({ node: progression.start, varies: false }), stride].join(" ");
  let pointer = lanes.pointers.get(key);
  if (!pointer) {
    pointer = { name: lanes.body.claim("elements"), constant: progression.constant };
    lanes.ahead(`${element.spelledType}${pointer.name} = ${element.data} + ${first};`);
    lanes.pointers.set(key, pointer);
  }
  const offset = progression.constant - pointer.constant;
  const index = `zpy_lane${stride === "1" ? "" : ` * ${stride}`}${offset ? ` + ${offset}` : ""}`;
  return { pointer: pointer.name, place: `${pointer.name}[${index}]${element.path}` };
}

/** Lanes that each walk along a row are slower than one row at a time, which the C compiler vectorises. */
function refuseRowWalk(node: Expression, isStore: boolean, { innermost }: LaneState): void {
  if (!innermost || (!isStore && innermost.sumsFloats)) return;
  throw new Unsuited(
    node.span,
    `the lanes' ${quoted(node.span)} would lie far apart, so the inner loop is the one to make \`parallel\``,
  );
}

/** Whether the lanes lie too far apart for whole vectors. That is remarked on, or keeps the loop from having lanes. */
function isScattered({ stride }: Progression, node: Expression, isStore: boolean, lanes: LaneState): boolean {
  const known = signedConstant(stride);
  if (known !== undefined && -LONGEST_SHUFFLED_STRIDE <= known && known <= LONGEST_SHUFFLED_STRIDE) return false;
  refuseRowWalk(node, isStore, lanes);
  lanes.remark(`the lanes' ${quoted(node.span)} lie far apart`);
  return true;
}

/** The index of each lane, checked where the lane is live, and 0 where it is not. */
function checkedIndex({ index, length, isProven }: Element, lanes: LaneState): string {
  const type = index.node.type.kind === "integer" && index.node.type.bits >= 32 ? index.node.type : I32;
  const wide = lanes.of(lanes.code(index), type, true);
  lanes.needLiveLane();
  const live = lanes.mask
    ? lanes.blend(lanes.mask, wide, { node: constant(type, 0n, lanes.span), varies: false })
    : wide;
  const mention = lanes.define("at", lanes.storageOf(type), lanes.stored(live));
  if (length && !isProven) {
    const unsigned = `uint${(type as IntegerType).bits}_t`;
    const limit = lanes.body.claim("limit");
    lanes.ahead(`${unsigned} ${limit} = (${unsigned})zpy_least(${length}, INT32_MAX);`);
    lanes.leaveIfAnyLane(`(${unsigned})${mention} >= ${limit}`);
  }
  return mention;
}

/** A lane that is not live may be out of range though the others are proven not to be. */
function needsFit(element: Element, lanes: LaneState): boolean {
  return !element.isProven || lanes.mask !== undefined;
}

export function load(node: Expression, lanes: LaneState): LaneValue {
  const { type } = node;
  const element = resolve(node, lanes);
  if (typeof element === "string") return lanes.of(accessed(node, element), type, false);
  // `laneValue` refuses this.
  if (!isScalar(type)) return lanes.of("", type, true);
  const { progression } = element.index;
  const loaded = (place: string): LaneValue => lanes.of(LOADS + accessed(node, place), type, true);
  const mention = lanes.variable("loaded", lanes.storageOf(type));
  const fill = (place: string): void => lanes.initialise(mention, lanes.stored(loaded(place)));
  const gatherAt = (index: string): void => lanes.alone(() => fill(`${element.data}[${index}]${element.path}`));
  if (progression) {
    if (needsFit(element, lanes)) lanes.needLiveLane();
    const { first, stride, fits } = extentOf(element, progression, lanes);
    const isApart = isScattered(progression, node, false, lanes);
    const place = (): string => stridedPlace(element, progression, first, stride, lanes).place;
    // After a store, it is better not to leave for the sake of a lane that is not live.
    if (needsFit(element, lanes) && element.isProven && lanes.hasStored) {
      lanes.nested(`if (ZPY_LIKELY(${fits})) {`, () => fill(place()), "");
      lanes.nested("} else {", () => gatherAt(checkedIndex(element, lanes)));
      return lanes.held(mention, type);
    }
    if (needsFit(element, lanes)) lanes.leaveIf(`!${fits}`);
    if (!isApart) return loaded(place());
    lanes.alone(() => fill(place()));
    return lanes.held(mention, type);
  }
  const index = checkedIndex(element, lanes);
  const gather = (): void => gatherAt(index);
  if (element.index.isMostlyContiguous) {
    lanes.flush();
    const first = `${lanes.arrayOf(index)}[0]`;
    const differs = lanes.any(`-(${lanes.maskType})(${index} - zpy_lane != ${first})`);
    lanes.nested(`if (${differs}) {`, gather, "");
    lanes.nested("} else {", () => fill(`(${element.data} + ${first})[zpy_lane]${element.path}`));
  } else {
    lanes.remark(`${quoted(node.span)} is gathered`);
    gather();
  }
  return lanes.held(mention, type);
}

/** Checks a place whose address is taken. */
export function touch(place: Expression, lanes: LaneState): void {
  const element = resolve(place, lanes);
  if (typeof element !== "string" && !element.isProven) checkedIndex(element, lanes);
}

export function store(node: Expression, source: Expression, lanes: LaneState): void {
  const element = resolve(node, lanes);
  if (typeof element === "string" || !isScalar(source.type))
    throw new Unsuited(node.span, "it stores an array or a pointer");
  const value = laneValue(source, lanes);
  const { mask } = lanes;
  const { progression } = element.index;
  const stored = (from: LaneValue): string => (from.mask ? `${from.mask} & 1` : lanes.code(from));
  const ifLive = (place: string, from: LaneValue): void =>
    lanes.each(`${mask ? `if (${mask}) ` : ""}${accessed(node, place, stored(from))}`);
  const scatter = (index: string, from: LaneValue): void =>
    lanes.alone(() => ifLive(`${element.data}[${index}]${element.path}`, from), true);
  if (!progression) {
    refuseRowWalk(node, true, lanes);
    const settled = lanes.settled(value, "value");
    scatter(checkedIndex(element, lanes), settled);
  } else {
    if (needsFit(element, lanes)) lanes.needLiveLane();
    const { first, stride, fits } = extentOf(element, progression, lanes);
    if (!element.isProven) lanes.leaveIf(`!${fits}`);
    const isApart = isScattered(progression, node, true, lanes) || mask !== undefined;
    const settled = isApart ? lanes.settled(value, "value") : value;
    const write = (): void => {
      const { pointer, place } = stridedPlace(element, progression, first, stride, lanes);
      if (isApart) lanes.alone(() => ifLive(place, settled));
      else lanes.store(pointer, accessed(node, place, stored(value)));
    };
    if (mask && element.isProven) {
      lanes.nested(`if (ZPY_LIKELY(${fits})) {`, write, "");
      lanes.nested("} else {", () => scatter(lanes.code(element.index), settled));
    } else write();
  }
  lanes.hasStored = true;
}
