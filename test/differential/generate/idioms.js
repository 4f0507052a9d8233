/** What the compiler turns into bulk copies, whole words and merged checks, and near misses that it must leave alone. */
import * as tree from "../tree.js";
import { arithmetic, cast, compare, define, index, int, length, literal, read, set } from "../tree.js";
import { I8, I16, I32, I64, INTEGERS, isWhole, U8, U16, U32, U64 } from "../types.js";
import { mixed } from "./digests.js";
import { number } from "./expressions.js";
import { position, steady } from "./indexes.js";

const plus = (value, amount) =>
  amount === 0 ? value : arithmetic(amount > 0 ? "+" : "-", value, int(Math.abs(amount)));
const counterType = (choose) => (choose.chance(70) ? I32 : choose.pick([I64, U32, U64, U8, I16]));
const observed = (scope, value) => (scope.hash ? [mixed(scope.hash, value)] : []);

function arrays(scope, accepts = () => true) {
  return scope.variables.filter(({ type, isConstant }) => type.of?.bits && !isConstant && accepts(type.of));
}

function start(scope) {
  const { choose } = scope;
  const value = choose.chance(70) ? int(choose.between(0, 5)) : position(scope, 1);
  const variable = scope.declare("at", counterType(choose), { isCounter: true });
  return [variable, define(variable, value)];
}

/** Copies elements one by one, or runs on while they are equal. */
function bulkLoop(scope) {
  const { choose } = scope;
  const first = choose.pick(arrays(scope));
  if (!first) return undefined;
  const second = choose.pick(arrays(scope, ({ bits }) => bits === first.type.of.bits));
  const limit = choose.weighted(
    [3, () => length(read(first))],
    [3, () => steady(scope)],
    [2, () => int(choose.between(8, 40))],
  );
  const [[i, defineI], [j, defineJ]] = [start(scope), start(scope)];
  const left = scope.declare("left", counterType(choose));
  const [isShared, countsDown] = [choose.chance(40), choose.chance(30)];
  const shift = choose.pick([0, 0, 0, 1, -1, 3]);
  const [a, b] = [index(read(first), read(i)), index(read(second), plus(read(isShared ? i : j), shift))];
  const widened = (element) => (choose.chance(25) ? cast(choose.pick(INTEGERS), element) : element);
  const step = (variable, operator) => tree.update(operator, read(variable), int(choose.chance(95) ? 1 : 2));
  const steps = [step(i, "+"), ...(isShared ? [] : [step(j, "+")]), ...(countsDown ? [step(left, "-")] : [])];
  const isLeft = countsDown
    ? compare(choose.pick([">", ">", ">="]), read(left), int(choose.pick([0, 0, 1])))
    : compare(choose.pick(["<", "<", "<="]), plus(read(i), choose.pick([0, 0, 0, 1])), read(left));
  const loop = choose.chance(50)
    ? tree.whileLoop(isLeft, [set(a, widened(b)), ...steps])
    : tree.whileLoop(tree.logical("and", isLeft, compare("=", widened(a), widened(b))), steps);
  const after = [i, j, left].flatMap((variable) => observed(scope, read(variable)));
  return [defineI, defineJ, define(left, limit), loop, ...after];
}

/** A word from adjacent bytes, in either order. */
function joinedBytes(scope) {
  const { choose } = scope;
  const bytes = choose.pick(arrays(scope, ({ bits }) => bits === 8));
  if (!bytes) return undefined;
  const [at, defineAt] = start(scope);
  const count = choose.pick([2, 4, 4, 8, 3]);
  const type = count === 8 ? choose.pick([U64, I64]) : choose.pick([I32, U32, U64, U16]);
  const [isBigEndian, operator, isMasked] = [choose.chance(50), choose.pick(["|", "|", "+", "^"]), choose.chance(40)];
  const parts = Array.from({ length: count }, (_, lane) => {
    const slip = choose.chance(4) ? 1 : 0;
    const byte = index(read(bytes), plus(read(at), (isBigEndian ? count - 1 - lane : lane) + slip));
    const value = cast(choose.chance(4) ? I8 : type, isMasked ? arithmetic("&", byte, int(255)) : byte);
    if (lane === 0) return value;
    return choose.chance(85)
      ? arithmetic("<<", value, int(8 * lane))
      : arithmetic("*", value, literal(U64, 256n ** BigInt(lane)));
  });
  const word = (choose.chance(50) ? parts : parts.reverse()).reduce((all, part) => arithmetic(operator, all, part));
  return [defineAt, define(scope.declare("x", word.type), word)];
}

/** Accesses at fixed distances from one place, which one check can cover, in a row or in a short loop. */
function neighbours(scope) {
  const { choose } = scope;
  const chosen = choose.times(1, 2, () => choose.pick(arrays(scope, isWhole)));
  if (!chosen[0]) return undefined;
  const [at, defineAt] = start(scope);
  const stride = choose.pick([1, 1, 2, 4]);
  const element = (counter) => {
    const base = stride === 1 ? read(at) : arithmetic("*", read(at), int(stride));
    const place = counter ? arithmetic(choose.pick(["+", "+", "+", "-"]), base, read(counter)) : base;
    return index(read(choose.pick(chosen)), plus(place, choose.pick([0, 0, 1, 1, 2, 3, 7, -1])));
  };
  const access = (counter) =>
    choose.weighted(
      [5, () => [set(element(counter), arithmetic("+", element(counter), int(1)))]],
      [3, () => [set(element(counter), number(scope, 0))]],
      [3, () => observed(scope, arithmetic("^", element(counter), element(counter)))],
      [1, () => [tree.update("+", read(at), choose.chance(70) ? int(1) : element(counter))]],
      [1, () => [tree.when(element(counter), [set(element(counter), int(9))])]],
    );
  const inRow = (counter) => [set(element(counter), int(3)), ...choose.times(1, 4, () => access(counter)).flat()];
  const counter = scope.fresh("k", I32);
  const short = () =>
    tree.eachInRange(counter, [int(choose.between(0, 1)), int(choose.pick([3, 4, 4, 8]))], inRow(counter));
  return [defineAt, ...(choose.chance(60) ? inRow() : [short()])];
}

export const idiom = (scope) =>
  scope.choose.weighted(...[bulkLoop, joinedBytes, neighbours].map((make) => [1, () => make(scope)]));
