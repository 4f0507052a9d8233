/**
 * Generic functions. Each is a builder that takes a type, so that the printer gets it for `T` and the reference gets it
 * for each type that it is used with.
 */
import * as tree from "../tree.js";
import { arithmetic, cast, define, dereference, give, int, read, set } from "../tree.js";
import { arrayOf, BOOL, I32, isScalar, pointerTo, VOID } from "../types.js";
import { condition, number, valueOfType } from "./expressions.js";
import { isAssignable, place } from "./places.js";

const T = { kind: "parameter", name: "T" };
const named = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

/** Gives a builder of an expression, which means something else for each type of its operands. */
function formula(choose, depth) {
  const [which, constant] = [choose.between(0, 2), choose.between(1, 300)];
  if (depth === 0) return (variables) => (which < 2 ? read(variables[which]) : int(constant));
  const [left, right] = [formula(choose, depth - 1), formula(choose, choose.between(0, depth - 1))];
  const operator = choose.pick(["+", "-", "*", "/", "cast", "?"]);
  return (variables) => {
    if (operator === "cast") return cast(variables[0].type, left(variables));
    if (operator !== "?") return arithmetic(operator, left(variables), right(variables));
    return tree.choice(tree.compare("<", read(variables[0]), read(variables[1])), left(variables), right(variables));
  };
}

const BUILDERS = {
  calculate(choose) {
    const [first, second] = [formula(choose, 2), formula(choose, 2)];
    return (type) => {
      const [a, b, c] = named({ a: type, b: type, c: type });
      return { parameters: [a, b], result: type, body: [define(c, first([a, b])), give(second([c, b]))] };
    };
  },
  pick: () => (type) => {
    const [a, b, isFirst, both] = named({ a: type, b: type, isFirst: BOOL, both: arrayOf(type) });
    const body = [define(both), tree.push(read(both), read(b)), tree.push(read(both), read(a))];
    return {
      parameters: [a, b, isFirst],
      result: type,
      body: [...body, give(tree.index(read(both), cast(I32, read(isFirst))))],
    };
  },
  swap: () => (type) => {
    const [a, b, held] = named({ a: pointerTo(type), b: pointerTo(type), held: type });
    const [first, second] = [() => dereference(read(a)), () => dereference(read(b))];
    return {
      parameters: [a, b],
      result: VOID,
      body: [define(held, first()), set(first(), second()), set(second(), read(held))],
    };
  },
};

function callOf(scope, stem, type, operands) {
  const { generics, choose, id } = scope;
  const name = `generic${id}_${stem}`;
  if (!generics.has(stem)) {
    const build = BUILDERS[stem](choose);
    generics.set(stem, { build, generic: { ...build(T), name: `${name}<T>` }, instances: new Map() });
  }
  const { build, generic, instances } = generics.get(stem);
  if (!instances.has(type)) instances.set(type, { ...build(type), name: `${name}<${type.name}>`, generic });
  return { ...tree.call(instances.get(type), operands), isInferred: choose.chance(60) };
}

export function genericCall(scope, type, depth) {
  const operand = () => (isScalar(type) ? cast(type, number(scope, depth - 1)) : valueOfType(type, scope, depth - 1));
  const operands = [operand(), operand()];
  if (operands.includes(undefined)) return undefined;
  if (isScalar(type)) return callOf(scope, "calculate", type, operands);
  return callOf(scope, "pick", type, [...operands, tree.not(condition(scope, 0))]);
}

export function genericSwap(scope) {
  const isAddressable = (node) => isAssignable(node) && node.kind !== "dereference";
  const first = place(scope, (type) => scope.holders.includes(type), 0, isAddressable);
  const second = first && place(scope, (type) => type === first.type, 0, isAddressable);
  return second && [tree.evaluate(callOf(scope, "swap", first.type, [first, second].map(tree.address)))];
}
