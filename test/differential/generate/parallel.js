/** Bodies of `parallel`, with all that lanes must mask: branches, inner loops, early returns, gathers and faults. */
import * as tree from "../tree.js";
import { arithmetic, builtin, cast, compare, define, give, index, int, length, read, set, when } from "../tree.js";
import {
  arrayOf,
  BOOL,
  duoOf,
  F32,
  F64,
  fixedOf,
  I32,
  I64,
  INTS,
  isWhole,
  NUMBERS,
  pointerTo,
  U8,
  U16,
  U32,
  U64,
  VOID,
} from "../types.js";
import { condition, number, whole } from "./expressions.js";

const COMMON = [I32, I32, F32, F32, F64, U8, U32, I64];
const someType = (choose) => choose.pick(choose.chance(80) ? COMMON : NUMBERS);
const counterOf = (scope) => read(scope.counters.at(-1));
const deeper = (scope, changes) => scope.child({ depth: scope.depth + 1, ...changes });

/** The index that belongs to this iteration alone. */
function ownIndex({ counters: [outer, inner], width }) {
  return inner ? arithmetic("+", arithmetic("*", read(outer), read(width)), read(inner)) : read(outer);
}

function indexInto(array, scope) {
  const { choose, counters } = scope;
  const wrapped = () => arithmetic("%", cast(U32, whole(scope, 1)), length(read(array)));
  if (!counters) return wrapped();
  return choose.weighted(
    [12, () => ownIndex(scope)],
    [2, () => counterOf(scope)],
    [2, () => arithmetic(choose.pick(["+", "+", "-"]), ownIndex(scope), int(1))],
    [1, () => arithmetic("*", ownIndex(scope), int(2))],
    [1, () => arithmetic("-", arithmetic("-", length(read(array)), int(1)), ownIndex(scope))],
    [1, () => int(choose.between(0, 2))],
    [3, wrapped],
    [2, () => index(read(scope.picks), ownIndex(scope))],
  );
}

function element(scope) {
  const { choose, inputs, output } = scope;
  if (output && choose.chance(12))
    return index(read(output), choose.chance(85) ? ownIndex(scope) : indexInto(output, scope));
  const array = choose.pick(inputs);
  if (array?.type.of === U8 && choose.chance(25)) {
    const accessed = choose.pick([U16, U32]);
    return { ...builtin("load", accessed, [read(array), indexInto(array, scope)], accessed.name), accessed };
  }
  return array && index(read(array), indexInto(array, scope));
}

function value(scope) {
  const { choose } = scope;
  const helped = () => {
    const callee = choose.pick(
      scope.laneHelpers.filter(({ parameters }) => scope.inputs[0] || !parameters.at(-1).type.of),
    );
    const operand = ({ type }) => (type.of ? read(scope.inputs[0]) : number(scope, 0));
    return callee && tree.call(callee, callee.parameters.map(operand));
  };
  const loaded = (make) => () => {
    const found = element(scope);
    return found && make(found);
  };
  return choose.weighted(
    [4, () => number(scope, 2)],
    [3, loaded((found) => arithmetic(choose.pick(["+", "*", "-"]), found, number(scope, 1)))],
    [2, loaded((found) => tree.choice(condition(scope, 1), found, number(scope, 0)))],
    [4, helped],
  );
}

function local(scope, made = value(scope)) {
  return [
    define(scope.declare("x", scope.choose.chance(60) ? made.type : someType(scope.choose), { isOwn: true }), made),
  ];
}

function assignment(scope) {
  const target = scope.choose.pick(scope.variables.filter(({ isOwn }) => isOwn));
  return (
    target && [scope.choose.chance(50) ? set(read(target), value(scope)) : tree.update("+", read(target), value(scope))]
  );
}

/** Writes by way of a helper, which the analysis of overlap must see through. */
function storeByHelper(scope, at) {
  const { choose, output, id, names } = scope;
  const [cells, position, given] = [
    scope.fresh("cells", output.type),
    scope.fresh("at", I32),
    scope.fresh("a", output.type.of),
  ];
  const moved = arithmetic("+", read(position), int(1));
  const shift = choose.chance(30) ? [when(compare(">", read(given), int(20)), [set(read(position), moved)])] : [];
  const body = [...shift, set(index(read(cells), read(position)), read(given))];
  const callee = { name: `helper${id}_put${names.count++}`, parameters: [cells, position, given], result: VOID, body };
  return [tree.evaluate(tree.call(callee, [read(output), at, value(scope)]))];
}

/** Writes a stretch that starts at this iteration's place, and that may reach into the next one's. */
function storeStretch(scope) {
  const { choose, output } = scope;
  const stride = choose.between(1, 2);
  const size = choose.chance(75) ? stride : stride + 1;
  const from = () => arithmetic("*", ownIndex(scope), int(stride));
  const stretchOf = (array) => tree.slice(array.type, read(array), from(), arithmetic("+", from(), int(size)));
  const [row, pointer, k] = [
    scope.fresh("row", output.type),
    scope.fresh("at", pointerTo(output.type.of)),
    scope.fresh("k", I32),
  ];
  const through = (variable, start) => [
    define(variable, start),
    tree.eachInRange(k, [int(size)], [tree.update("+", index(read(variable), read(k)), value(scope))]),
  ];
  const source = scope.inputs.find(({ type }) => type === output.type);
  const word = () => ({ ...builtin("store", VOID, [read(output), from(), whole(scope, 1)], "u16"), accessed: U16 });
  return choose.weighted(
    [2, () => through(row, stretchOf(output))],
    [2, () => through(pointer, tree.address(index(read(output), from())))],
    [1, () => [tree.evaluate(builtin("fill", VOID, [stretchOf(output), value(scope)]))]],
    [source ? 2 : 0, () => [tree.evaluate(builtin("copy", VOID, [stretchOf(output), stretchOf(source)]))]],
    [output.type.of === U8 ? 4 : 0, () => [tree.evaluate(word())]],
  );
}

function store(scope) {
  const { choose, output } = scope;
  const at = choose.chance(80) ? ownIndex(scope) : indexInto(output, scope);
  return choose.weighted(
    [10, () => [set(index(read(output), at), value(scope))]],
    [3, () => [tree.update("+", index(read(output), at), value(scope))]],
    [2, () => storeByHelper(scope, at)],
    [2, () => storeStretch(scope)],
  );
}

/** A struct or a fixed array of the iteration's own, whose parts are then used as variables are. */
function aggregate(scope) {
  const { choose } = scope;
  const [first, second] = choose.times(2, 2, () => value(scope));
  const isFixed = choose.chance(12);
  const own = scope.fresh("v", isFixed ? fixedOf(first.type, 4) : duoOf(first.type, second.type));
  const at = () =>
    choose.chance(50) ? int(choose.between(0, 3)) : arithmetic("&", cast(I32, whole(scope, 0)), int(3));
  const part = () => (isFixed ? index(read(own), at()) : tree.field(read(own), choose.pick(["first", "second"])));
  const start = isFixed ? [define(own), set(part(), first)] : [define(own, tree.record(own.type, [first, second]))];
  const changes = [when(condition(scope, 1), [set(part(), value(scope))])];
  if (!isFixed && choose.chance(50))
    changes.push(when(condition(scope, 1), [set(read(own), tree.record(own.type, [value(scope)]))]));
  return [...start, ...changes, ...local(scope, arithmetic("+", part(), part()))];
}

/** Has a helper change one of the iteration's variables through a pointer. */
function changeByHelper(scope) {
  const { choose, id, names } = scope;
  const target = choose.pick(scope.variables.filter(({ isOwn }) => isOwn));
  if (!target) return undefined;
  const inside = scope.child({ variables: [], inputs: [], laneHelpers: [], output: undefined, counters: undefined });
  const [pointer, given] = [scope.fresh("to", pointerTo(target.type)), inside.declare("a", someType(choose))];
  const change = tree.update("+", tree.dereference(read(pointer)), value(inside));
  const body = [when(condition(inside, 1), [give(read(given))]), change, give(tree.dereference(read(pointer)))];
  const callee = { name: `helper${id}_change${names.count++}`, parameters: [pointer, given], result: given.type, body };
  const changing = tree.call(callee, [tree.address(read(target)), value(scope)]);
  return local(scope, arithmetic("-", read(target), changing));
}

function matching(scope) {
  const subject = arithmetic("&", cast(I32, whole(scope, 1)), int(7));
  const arms = scope.choose.times(1, 3, (at) => ({
    patterns: scope.choose.chance(30) ? [int(at), int(at + 4)] : [int(at)],
    bindings: [],
    body: block(deeper(scope), 1),
  }));
  return [tree.match(subject, arms, scope.choose.chance(50) ? block(deeper(scope), 1) : undefined)];
}

/** Memory of the iteration's own. */
function scratch(scope) {
  const list = scope.fresh("list", arrayOf(someType(scope.choose)));
  const pushes = scope.choose.times(1, 2, () => tree.push(read(list), value(scope)));
  return [define(list), ...pushes, ...local(scope, index(read(list), int(0)))];
}

function reduce(scope) {
  const reduction = scope.choose.pick(scope.reductions);
  if (!reduction) return undefined;
  const { variable, operator } = reduction;
  const own = scope.choose.chance(50) && scope.variables.find(({ isOwn }) => isOwn);
  const operand = cast(variable.type, own ? read(own) : value(scope));
  const statement = /min|max/.test(operator)
    ? set(read(variable), builtin(operator, variable.type, [read(variable), operand]))
    : tree.update(operator, read(variable), operand);
  return [statement];
}

/** Each lane goes round its own number of times. */
function innerLoop(scope) {
  const { choose } = scope;
  const rounds = choose.chance(40)
    ? int(choose.between(2, 4))
    : arithmetic("&", cast(I32, whole(scope, 1)), int(choose.pick([3, 7])));
  const inside = deeper(scope, { isInLoop: true });
  const counter = inside.declare("k", I32);
  if (choose.chance(15)) return [tree.rangeLoop(counter, int(1), rounds, block(inside))];
  if (choose.chance(45)) return [tree.eachInRange(counter, [rounds], block(inside))];
  const isLeft = compare(">", read(counter), int(0));
  const test = choose.chance(50) ? isLeft : tree.logical("and", isLeft, condition(inside, 1));
  scope.variables.push(counter);
  return [define(counter, rounds), tree.whileLoop(test, [tree.update("-", read(counter), int(1)), ...block(inside)])];
}

function leaving(scope) {
  const { choose, isInLoop, counters, result } = scope;
  const leave = choose.weighted(
    [isInLoop ? 6 : 0, () => tree.jump("break")],
    [isInLoop || counters ? 4 : 0, () => tree.jump("continue")],
    [counters ? 0 : 10, () => give(cast(result, value(scope)))],
  );
  return [when(condition(scope, 1), [leave])];
}

function failing(scope) {
  const isChosen = compare("=", cast(I32, whole(scope, 1)), int(scope.choose.pick([5, 17, 40, 300])));
  return [when(isChosen, [tree.raise()])];
}

function block(scope, most = 2) {
  const { choose } = scope;
  const nests = scope.depth < 3 ? 1 : 0;
  const branching = () => {
    const branches = choose.times(1, choose.chance(20) ? 2 : 1, () => ({
      condition: condition(scope, 1),
      body: block(deeper(scope)),
    }));
    return [tree.branch(branches, choose.chance(50) ? block(deeper(scope)) : undefined)];
  };
  const statement = () =>
    choose.weighted(
      [2, () => local(scope)],
      [6, () => assignment(scope)],
      [scope.output ? 2 : 0, () => store(scope)],
      [3, () => reduce(scope)],
      [4 * nests, branching],
      [3 * nests, () => innerLoop(scope)],
      [2, () => leaving(scope)],
      [0.6, () => failing(scope)],
      [0.2, () => scratch(scope)],
      [1, () => aggregate(scope)],
      [1, () => changeByHelper(scope)],
      [nests, () => matching(scope)],
    );
  return choose.times(1, most, statement).flat();
}

function helper(outer, name) {
  const { choose } = outer;
  const result = choose.chance(10) ? BOOL : someType(choose);
  const scope = outer.child({ variables: [], result, depth: 1, reductions: [], inputs: [] });
  const parameters = choose.times(1, 2, () => scope.declare("a", someType(choose), { isOwn: true }));
  if (choose.chance(30)) scope.inputs = [scope.fresh("table", outer.inputs[0].type)];
  const body = [...(choose.chance(70) ? leaving(scope) : []), ...block(scope), give(value(scope))];
  const definition = { name, parameters: [...parameters, ...scope.inputs], result, body };
  if (scope.inputs.length > 0 || choose.chance(75)) return definition;
  // A call in tail position is a loop.
  const fuel = scope.fresh("fuel", U8);
  const left = arithmetic("&", read(fuel), int(3));
  const again = tree.call(definition, [...parameters.map(() => value(scope)), arithmetic("-", left, int(1))]);
  definition.parameters.push(fuel);
  body.splice(-1, 0, when(arithmetic("&", read(fuel), int(3)), [give(again)]));
  return definition;
}

function iteration(scope) {
  const body = [...local(scope, element(scope)), ...block(scope, 3)];
  // All that it has worked out goes into one value, or a wrong lane might not show.
  const own = scope.variables.filter(({ isOwn }) => isOwn);
  body.push(...own.slice(1).map((variable) => tree.update("+", read(own[0]), read(variable))));
  if (scope.output)
    body.push(
      ...(scope.choose.chance(50) ? store(scope) : [set(index(read(scope.output), ownIndex(scope)), read(own[0]))]),
    );
  for (const reduction of scope.reductions) body.push(...reduce(scope.child({ reductions: [reduction] })));
  return body;
}

function loopOf(scope, count, word, makeBody) {
  const { choose } = scope;
  const inside = deeper(scope, { isInLoop: false });
  const type = choose.chance(80) ? I32 : choose.pick([I64, U32, U64]);
  const counter = inside.declare("i", type);
  inside.counters = [...(scope.counters ?? []), counter];
  const [from, to, ...step] = choose.weighted(
    [10, () => [int(0), count]],
    [2, () => [int(choose.between(1, 3)), count]],
    [1, () => [int(0), count, int(choose.between(2, 3))]],
    [type.isSigned ? 1 : 0, () => [arithmetic("-", count, int(1)), int(-1), int(-1)]],
  );
  const bounds = [...[from, to].map((bound) => (type === I32 ? bound : cast(type, bound))), ...step];
  return { ...tree.eachInRange(counter, bounds, makeBody(inside), word), reductions: scope.reductions };
}

function reductionOf(scope) {
  const { choose } = scope;
  const type = choose.pick([I32, I64, U32, U64, F32, F32, F64, F64]);
  const operator = choose.pick(["+", "+", "+", "*", "min", "max", ...(isWhole(type) ? ["&", "|", "^"] : [])]);
  return { variable: scope.fresh("total", type), operator };
}

function body(entry) {
  const { choose, hash, id } = entry;
  const [count, width, picks, first, second, output] = entry.variables;
  const scope = entry.child({ variables: [count, width], inputs: [first, second], laneHelpers: [] });
  for (let left = choose.between(0, 2); left > 0; left--)
    scope.laneHelpers = [...scope.laneHelpers, helper(scope, `helper${id}_${left}`)];
  const reductions = choose.times(0, choose.chance(70) ? 2 : 0, () => reductionOf(scope));
  Object.assign(scope, {
    picks,
    width,
    reductions,
    output: reductions.length === 0 || choose.chance(60) ? output : undefined,
  });
  const rows = () => arithmetic("/", read(count), read(width));
  const nested = (outer, inner) => () =>
    loopOf(scope, rows(), outer, (row) => [loopOf(row, read(width), inner, iteration)]);
  const loop = choose.weighted(
    [7, () => loopOf(scope, read(count), "parallel", iteration)],
    [2, nested("parallel", "parallel")],
    [1, nested("parallel", "each")],
    [1, nested("each", "parallel")],
  );
  // A float is seen by its bits, unless it is NaN, whose bits are the processor's choice.
  const seen = ({ variable }) => {
    const { type } = variable;
    const bits = () => builtin("bitcast", type === F32 ? U32 : U64, [read(variable)], type === F32 ? "u32" : "u64");
    const total = isWhole(type)
      ? read(variable)
      : tree.choice(compare("=", read(variable), read(variable)), bits(), int(1));
    return set(read(hash), arithmetic("+", arithmetic("*", read(hash), int(31)), total));
  };
  return [
    ...reductions.map(({ variable }) => define(variable, int(choose.between(1, 7)))),
    loop,
    ...reductions.map(seen),
  ];
}

/** Around the widths of vectors, and around the pieces that threads and reductions work in. */
const COUNTS = [0, 3, 31, 32, 33, 40, 64, 65, 70, 96, 129, 260];
const LARGE_COUNTS = [1024, 1100, 8192, 8300];

function argumentsOf(parameters, choose) {
  const count = choose.pick(choose.chance(2) ? LARGE_COUNTS : COUNTS);
  const buffers = [];
  const arrays = parameters.slice(2).map(({ type: { of } }, at) => {
    const shared = buffers.findLastIndex(({ type }) => type === of);
    if (shared >= 0 && choose.chance(15))
      return { buffer: shared, from: Math.min(choose.pick([0, 0, 1, 5]), buffers[shared].values.length) };
    const ordinary = () => (isWhole(of) ? BigInt(choose.between(0, 99)) : Math.fround(choose.between(-400, 999) / 371));
    const element =
      at === 0 ? () => BigInt(choose.between(0, count)) : choose.chance(15) ? () => choose.edge(of) : ordinary;
    const length = choose.pick([
      Math.max(count - 2, 0),
      count,
      ...Array(8).fill(count + 6),
      2 * count + 6,
      2 * count + 6,
    ]);
    buffers.push({ type: of, values: Array.from({ length }, element) });
    return { buffer: buffers.length - 1, from: 0 };
  });
  return { operands: [BigInt(count), BigInt(choose.pick([1, 3, 32, 33, 64])), ...arrays], buffers };
}

export function parallelPlan(choose) {
  const first = someType(choose);
  const others = choose.times(2, 2, () => (choose.chance(50) ? first : someType(choose)));
  return {
    traits: { numbers: true },
    globals: [],
    helpers: [],
    parameters: [I32, I32, INTS, ...[first, ...others].map(arrayOf)],
    result: U64,
    body,
    argumentsOf,
  };
}
