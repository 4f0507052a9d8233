import { arithmetic, dereference, field, index, int, length, read } from "../tree.js";
import { isScalar } from "../types.js";
import { position } from "./indexes.js";

const LONGEST_PATH = 3;

/** The types one step inside a type, each with the function that takes that step. */
function stepsFrom(type, scope, depth) {
  const struct = type.kind === "pointer" ? type.to : type;
  const steps = Object.entries(struct.fields ?? {}).map(([name, inner]) => [inner, (object) => field(object, name)]);
  const element = (object) => index(object, elementPosition(object, scope, depth));
  if (type.of) steps.push([type.of, element]);
  if (type.to) {
    const isIndexed = () => isScalar(type.to) && scope.choose.chance(50);
    steps.push([type.to, (object) => (isIndexed() ? element(object) : dereference(object))]);
  }
  return steps;
}

function elementPosition(object, scope, depth) {
  const { choose, theme } = scope;
  if (theme.loops && scope.loopDepth > 0 && choose.chance(85)) return position(scope, depth);
  if (choose.chance(depth > 0 ? 75 : 100)) return int(choose.pick([0, 0, 0, 1, 1, 2]));
  const wanted = position(scope, depth - 1);
  if (object.kind === "variable" && object.type.of && choose.chance(40))
    return arithmetic("%", arithmetic("&", wanted, int(127)), length(read(object.variable)));
  return choose.chance(85) ? arithmetic("&", wanted, int(1)) : wanted;
}

function canReach(type, accepts, steps) {
  if (accepts(type)) return true;
  const struct = type.to ?? type;
  const inner = [...Object.values(struct.fields ?? {}), type.of ?? type.to].filter(Boolean);
  return steps > 0 && inner.some((part) => canReach(part, accepts, steps - 1));
}

/** A place whose type `accepts` takes, and that `isAllowed` takes too. Gives nothing if it finds none. */
export function place(scope, accepts, depth, isAllowed = () => true) {
  const { choose } = scope;
  const roots = scope.variables.filter(({ type }) => canReach(type, accepts, LONGEST_PATH));
  for (let attempt = 0; attempt < 4 && roots.length > 0; attempt++) {
    // Recent variables are likelier, so that what is made gets used.
    let node = read(choose.pick(choose.chance(40) ? roots.slice(-3) : roots));
    for (let left = LONGEST_PATH; left > 0 && !(accepts(node.type) && choose.chance(80)); left--) {
      // `*p` cannot be followed by a further step, and `next` is often NULL.
      const steps = stepsFrom(node.type, scope, depth).filter(
        ([type]) =>
          canReach(type, accepts, left - 1) &&
          (type !== node.type.to || (accepts(type) && node.kind === "variable")) &&
          (accepts(type) || type.kind !== "pointer" || node.type.of || choose.chance(10)),
      );
      if (steps.length === 0 || node.kind === "dereference") break;
      node = choose.pick(steps)[1](node);
    }
    if (accepts(node.type) && isAllowed(node)) return node;
  }
}

/** The variable whose own storage holds a place, if one does. */
export function ownerOf(node) {
  if (node.kind === "variable") return node.variable;
  return node.kind === "field" || node.object?.type.kind === "fixed" ? ownerOf(node.object) : undefined;
}

/** The elements of a constant's arrays are constant too, but not what it points to. */
export const isConstant = (node) =>
  node.variable?.isConstant ?? (node.object && !node.object.type.to && isConstant(node.object));

export const isWritable = (node) => !ownerOf(node)?.isReadOnly && !isConstant(node);
export const isAssignable = (node) => isWritable(node) && !node.variable?.isPinned && !node.variable?.isBorrowed;
export const isResizable = (node) => isWritable(node) && !node.variable?.isParameter;
export const isCopyable = (node) => !node.variable?.isBorrowed;
