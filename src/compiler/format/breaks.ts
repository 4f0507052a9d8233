import { UPDATES } from "../syntax/keywords.ts";
import type { Gap, Node } from "./nodes.ts";
import { type Joint, type Line, TAB_WIDTH, WIDTH } from "./print.ts";

/** Where lines end. The author's breaks are kept, but for those just inside a parenthesis. */

/** Their last operand starts on their own line, and is broken inside. */
const ASSIGNMENTS = new Set(["let", "const", "set", "each", "parallel", ...UPDATES.keys()]);

/** Pulls each first item up to its `(`, and each `)` up to its last item, where no comment is in the way. */
export function hugParentheses({ items = [] }: Node): void {
  for (const item of items) {
    for (const gap of [item.items?.[0]?.before, item.last]) if (gap && !hasComment(gap)) join(gap);
    hugParentheses(item);
  }
}

function hasComment({ trailing, lines }: Gap): boolean {
  return trailing !== undefined || lines.some((line) => line !== "");
}

function join(gap: Gap): void {
  gap.isBreak = false;
  gap.lines = [];
}

/** A body starts on a line of its own if it has several, or end markers. Tells whether the list has several lines. */
export function breakBodies({ items = [], last }: Node): boolean {
  let isBroken = last?.isBreak ?? false;
  for (const [index, item] of items.entries()) {
    const previous = items[index - 1]?.level;
    if (previous !== undefined && previous !== item.level) item.before.isBreak = true;
    isBroken = breakBodies(item) || item.before.isBreak || isBroken;
  }
  const first = items.findIndex(({ level }) => level !== undefined);
  // What stood beside the head comes down one to a line.
  for (let at = first; isBroken && at > 0 && items[at]?.before.isBreak === false; at++) items[at].before.isBreak = true;
  return isBroken;
}

/** Breaks the outermost list of a line that is too long. Tells whether there was one to break. */
export function breakLine(line: Line): boolean {
  if (line.width <= WIDTH) return false;
  const joints = line.joints.filter(isBreakable);
  if (joints.length === 0) return false;
  const { list } = joints.reduce((outermost, joint) => (joint.depth < outermost.depth ? joint : outermost));
  const own = joints.filter((joint) => joint.list === list);
  const body = own.filter(isInBody);
  // A lambda that ends a call keeps its head on the call's line.
  const lambda = joints.filter((joint) => joint.list === list.items?.at(-1) && isInBody(joint));
  const chosen = body.length > 0 ? body : lambda[0]?.column <= WIDTH ? lambda : own;
  const areWords = chosen.every((joint) => !itemAt(joint).items);
  for (const joint of areWords ? filled(chosen, line) : chosen) itemAt(joint).before.isBreak = true;
  return true;
}

/** The joints at which words are wrapped like prose: always one at least. */
function filled(joints: Joint[], { width }: Line): Joint[] {
  let shift = 0;
  return joints.filter((joint, index) => {
    if ((joints[index + 1]?.column ?? width) - shift <= WIDTH) return false;
    shift = joint.column + 1 - joint.indentation * TAB_WIDTH;
    return true;
  });
}

function itemAt({ list: { items = [] }, index }: Joint): Node {
  return items[index];
}

function isInBody(joint: Joint): boolean {
  return itemAt(joint).level !== undefined;
}

function isBreakable(joint: Joint): boolean {
  const { list, index } = joint;
  const item = itemAt(joint);
  // At the start of a line, a path such as `/usr/lib/x.a` would be a comment.
  if (item.text.startsWith("/")) return false;
  if (isInBody(joint)) return true;
  const isOnlyValue = index === 2 && (list.items?.length === 3 || list.head === "each" || list.head === "parallel");
  return index > 1 && !(isOnlyValue && item.items && ASSIGNMENTS.has(list.head ?? ""));
}
