import * as tree from "../tree.js";
import { arithmetic, compare, int, read, set } from "../tree.js";
import { I16, I32, I64, INTS, U8, U32, U64 } from "../types.js";
import { condition } from "./expressions.js";
import { counter, limitOn, position, steady } from "./indexes.js";
import { place } from "./places.js";
import { shortHelperValue } from "./short-helpers.js";
import { loopBody } from "./statements.js";

const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "!=": "!=" };

/** As a bound, it holds only while the loop writes to no array that overlaps it. */
function element({ choose, variables }) {
  const array = choose.pick(variables.filter(({ type }) => type === INTS));
  return array && tree.index(read(array), int(choose.between(0, 1)));
}

/** Where a loop starts and ends, as `[low, high]`. */
function span(scope) {
  const { choose } = scope;
  if (!scope.theme.loops) return [int(0), int(choose.between(2, 4))];
  const low = choose.weighted(
    [8, () => int(choose.pick([0, 0, 0, 0, 1, 1, 2]))],
    [2, () => counter(scope)],
    [1, () => position(scope, 1)],
  );
  const high = choose.weighted(
    [8, () => steady(scope)],
    [2, () => arithmetic(choose.pick(["-", "-", "+", "/"]), steady(scope), int(choose.between(1, 2)))],
    [2, () => counter(scope)],
    [1, () => position(scope, 1)],
    [2, () => shortHelperValue(scope, 0)],
    [2, () => element(scope)],
  );
  return [low, high];
}

/** Gives the statements of a loop, which may have a second counter that takes a step of its own in the body. */
export function loop(scope) {
  const { choose, theme } = scope;
  if (!theme.loops || choose.chance(70)) return countedLoop(scope);
  if (choose.chance(30)) return approachingLoop(scope);
  const amount = () => (choose.chance(70) ? int(choose.between(1, 2)) : position(scope, 0));
  const isUpward = choose.chance(70);
  const [start, stride] = [isUpward ? span(scope)[0] : arithmetic("-", steady(scope), int(1)), amount()];
  const follower = scope.declare("j", choose.chance(80) ? I32 : choose.pick([I64, U32]), { isCounter: true });
  const statements = choose.chance(15) ? wrappingLoop(scope) : countedLoop(scope);
  const { body } = statements.at(-1);
  const step = set(read(follower), arithmetic(isUpward ? "+" : "-", read(follower), stride));
  body.splice(choose.between(0, body.length), 0, step);
  return [tree.define(follower, start), ...statements];
}

/** Its counter passes the end of `int` for some arguments. It is not used in the body, so only the guard sees that. */
function wrappingLoop(scope) {
  const inside = scope.child({ loopDepth: scope.loopDepth + 1, depth: scope.depth + 1 });
  const variable = inside.fresh("i", I32);
  const last = arithmetic("-", int(2 ** 31 - 1), arithmetic("%", steady(scope), int(2)));
  const test = compare("<=", read(variable), last);
  return [tree.forLoop(variable, int(2 ** 31 - 3), test, int(1), loopBody(inside))];
}

/** Two counters that move towards each other, perhaps not both each time round. */
function approachingLoop(scope) {
  const { choose } = scope;
  const [low, high] = span(scope);
  const someType = () => (choose.chance(70) ? I32 : choose.pick([I64, U32, U8]));
  const [up, down] = ["i", "j"].map((stem) => scope.declare(stem, someType(), { isCounter: true }));
  const inside = scope.child({ loopDepth: scope.loopDepth + 1, depth: scope.depth + 1 });
  const body = loopBody(inside);
  for (const [variable, operator] of [
    [up, "+"],
    [down, "-"],
  ]) {
    const step = set(read(variable), arithmetic(operator, read(variable), int(choose.pick([1, 1, 2, 3]))));
    const at = choose.chance(70) ? body.length : choose.between(0, body.length);
    body.splice(at, 0, choose.chance(20) ? tree.when(limitOn(scope), [step]) : step);
  }
  const operator = choose.pick(["<", "<="]);
  const test = choose.chance(70)
    ? compare(operator, read(up), read(down))
    : compare(MIRRORED[operator], read(down), read(up));
  return [tree.define(up, low), tree.define(down, arithmetic("-", high, int(1))), tree.whileLoop(test, body)];
}

/** A counter as a condition sees it: as it is, or with an offset, which may make it wrap. */
function tested(scope, variable) {
  const { choose, theme } = scope;
  if (!theme.loops || choose.chance(80)) return read(variable);
  const offset = choose.weighted(
    [5, () => int(choose.between(1, 2))],
    [3, () => steady(scope)],
    [2, () => int(2 ** 31 - choose.between(1, 4))],
  );
  return choose.chance(20)
    ? arithmetic("+", offset, read(variable))
    : arithmetic(choose.pick(["+", "+", "-"]), read(variable), offset);
}

/** A `for`, a range or a `while`, going up or down. */
function countedLoop(scope) {
  const { choose, theme } = scope;
  const [low, high] = span(scope);
  const inside = scope.child({ loopDepth: scope.loopDepth + 1, depth: scope.depth + 1 });
  const form = choose.pick(["for", "for", "for", "range", "while", "each", "each", "array"]);
  const array = form === "array" && place(scope, (type) => type.kind === "array", 0);
  if (array) {
    const item = inside.declare("e", array.type.of, { isReadOnly: true, isConstant: true });
    return [tree.eachLoop(item, array, loopBody(inside))];
  }
  if (form === "each") {
    const type = choose.chance(80) ? I32 : choose.pick([I64, U32, U64]);
    const bounds = [low, high].map((bound) => (bound.type === type ? bound : tree.cast(type, bound)));
    const size =
      choose.chance(25) && choose.pick(scope.variables.filter((other) => other.isSize && other.type === I32));
    if (choose.chance(35)) bounds.push(size ? read(size) : int(choose.pick([1, 2, 3, -1, -2])));
    if (bounds[2]?.value < 0) bounds.unshift(...bounds.splice(1, 1));
    const variable = inside.declare("i", type, { isCounter: true, isReadOnly: true });
    return [tree.eachInRange(variable, bounds, loopBody(inside))];
  }
  if (form === "range") {
    const variable = inside.declare("i", I32, { isCounter: true, isReadOnly: true });
    return [tree.rangeLoop(variable, low, choose.chance(70) ? arithmetic("-", high, int(1)) : high, loopBody(inside))];
  }
  const type = choose.chance(75) ? I32 : choose.pick([I64, U32, U64, U8, I16]);
  const variable = inside.declare("i", type, { isCounter: true });
  const isUpward = choose.chance(70);
  const start = isUpward ? low : arithmetic("-", high, int(1));
  const operator = choose.pick(isUpward ? ["<", "<", "<", "<", "<=", "!="] : [">=", ">=", ">", ">", "!="]);
  const limit = isUpward ? high : low;
  const side = tested(scope, variable);
  let test = choose.chance(85) ? compare(operator, side, limit) : compare(MIRRORED[operator], limit, side);
  if (theme.loops && choose.chance(15)) {
    const sides = [test, choose.chance(50) ? limitOn(inside) : condition(inside, 1)];
    test = tree.logical("and", ...(choose.chance(30) ? sides.reverse() : sides));
  }
  const stride = choose.weighted(
    [12, () => int(1)],
    [theme.loops ? 4 : 0, () => int(choose.between(2, 3))],
    [theme.loops ? 2 : 0, () => position(scope, 0)],
  );
  const body = loopBody(inside);
  if (form === "for") return [tree.forLoop(variable, start, test, isUpward ? stride : tree.negate(stride), body)];
  const step = set(read(variable), arithmetic(isUpward ? "+" : "-", read(variable), stride));
  body.splice(choose.chance(60) ? body.length : choose.between(0, body.length), 0, step);
  scope.variables.push(variable);
  return [tree.define(variable, start), tree.whileLoop(test, body)];
}
