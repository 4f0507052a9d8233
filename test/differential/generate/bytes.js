/** The forms for bytes and bits. */
import * as tree from "../tree.js";
import { builtin, cast, int } from "../tree.js";
import { arrayOf, BYTES, I32, INTEGERS, NUMBERS, TEXT, U16, unsignedOf, VOID } from "../types.js";
import { number, valueOfType, whole } from "./expressions.js";
import { position } from "./indexes.js";
import { isConstant, place } from "./places.js";

export function bitwise({ choose }, operand) {
  const type = choose.pick(INTEGERS);
  const typed = (wanted = type) => cast(wanted, operand());
  const count = () => (choose.chance(50) ? int(choose.between(0, 70)) : typed(choose.pick(INTEGERS)));
  const reinterpreted = () => {
    const [from, to] = choose.times(2, 2, () => choose.pick(NUMBERS.filter(({ bits }) => bits === type.bits)));
    return builtin("bitcast", to, [typed(from)], to.name);
  };
  return choose.weighted(
    [3, () => builtin(choose.pick(["popcount", "clz", "ctz"]), I32, [typed()])],
    [1, () => builtin("bswap", type, [typed()])],
    [2, () => builtin(choose.pick(["rotl", "rotr"]), type, [typed(), count()])],
    [1, () => builtin("mulhi", type, [typed(), typed()])],
    [2, () => builtin(">>>", unsignedOf(type), [typed(), count()])],
    [2, reinterpreted],
  );
}

const someArray = (scope, accepts = ({ of }) => NUMBERS.includes(of) || of.name.startsWith("char")) =>
  place(
    scope,
    (type) => type.kind === "array" && accepts(type),
    0,
    (node) => !isConstant(node),
  );

function access(scope, name, more = () => []) {
  const { choose } = scope;
  const [bytes, accessed] = [someArray(scope, (type) => type === BYTES || type === TEXT), choose.pick(NUMBERS)];
  if (!bytes) return undefined;
  const at = choose.chance(scope.loopDepth > 0 ? 15 : 70) ? int(choose.between(0, 9)) : position(scope, 1);
  return { ...builtin(name, name === "load" ? accessed : VOID, [bytes, at, ...more()], accessed.name), accessed };
}

/** Often a part of it, so that two may overlap or differ in length. */
function part(scope, array) {
  const from = scope.choose.between(0, 4);
  return scope.choose.chance(40)
    ? array
    : tree.slice(array.type, array, int(from), int(from + scope.choose.pick([0, 1, 2, 4, 8])));
}

function pair(scope) {
  const first = someArray(scope);
  return (
    first &&
    [first, someArray(scope, (type) => type === first.type) ?? valueOfType(first.type, scope, 0)].map((array) =>
      part(scope, array),
    )
  );
}

export function fromBytes(scope) {
  const compared = () => {
    const operands = pair(scope);
    return operands && builtin("mismatch", I32, operands);
  };
  return scope.choose.weighted([4, () => access(scope, "load")], [1, compared]);
}

function view(scope) {
  const { choose } = scope;
  const [type, of] = [choose.pick(NUMBERS), choose.pick(NUMBERS)];
  const statements = [];
  let source =
    choose.chance(50) && someArray(scope, (array) => NUMBERS.includes(array.of) && array.of.bits >= type.bits);
  if (!source) {
    const own = scope.declare("v", arrayOf(of));
    statements.push(tree.define(own, tree.newArray(own.type, int(16))));
    source = tree.read(own);
  }
  const value = builtin("view", arrayOf(type), [part(scope, source)], type.name);
  // It counts as a parameter so that nothing resizes it, which the reference could not follow.
  return [
    ...statements,
    tree.define(scope.declare("view", value.type, { isBorrowed: true, isParameter: true }), value),
  ];
}

/** Reads a byte beside the call of a helper whose only effect is a `store` to it. */
function race(scope) {
  const bytes = someArray(scope, (type) => type === BYTES);
  if (bytes?.kind !== "variable") return undefined;
  const [target, value] = [scope.fresh("p", BYTES), scope.fresh("a", I32)];
  const storing = { ...builtin("store", VOID, [tree.read(target), int(0), tree.read(value)], "u16"), accessed: U16 };
  const body = [tree.evaluate(storing), tree.give(int(1))];
  const callee = {
    name: `helper${scope.id}_store${scope.names.count++}`,
    parameters: [target, value],
    result: I32,
    body,
  };
  const byte = () => tree.index(tree.read(bytes.variable), int(0));
  const difference = tree.arithmetic("-", byte(), tree.call(callee, [bytes, int(scope.choose.between(1, 999))]));
  return [tree.define(scope.declare("x", I32), tree.arithmetic("+", difference, byte()))];
}

export function byteStatement(scope) {
  const doing = (value) => value && [tree.evaluate(value)];
  const copying = () => {
    const operands = pair(scope);
    return operands && doing(builtin("copy", VOID, operands));
  };
  const filling = () => {
    const array = someArray(scope);
    return array && doing(builtin("fill", VOID, [part(scope, array), number(scope, 1)]));
  };
  const stored = () => [scope.choose.chance(70) ? whole(scope, 2) : number(scope, 2)];
  return scope.choose.weighted(
    [5, () => doing(access(scope, "store", stored))],
    [2, copying],
    [2, filling],
    [1, () => race(scope)],
    [2, () => view(scope)],
  );
}
