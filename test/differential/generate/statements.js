import * as tree from "../tree.js";
import { arithmetic, define, field, index, int, read, set } from "../tree.js";
import {
  arrayOf,
  fixedOf,
  I32,
  INNER_SCALARS,
  INTS,
  isScalar,
  isWhole,
  LINK,
  NODE,
  OPERATION,
  PAIR,
  pointerTo,
  RELINK,
  VOID,
} from "../types.js";
import { byteStatement } from "./bytes.js";
import { deferred, guarded } from "./catching.js";
import { digest, mixed } from "./digests.js";
import { condition, copyOfPlace, helperCall, number, valueOfType, whole } from "./expressions.js";
import { genericSwap } from "./generics.js";
import { idiom } from "./idioms.js";
import { clamp, limitOn, position, sizeLike, steady } from "./indexes.js";
import { loop } from "./loops.js";
import { isAssignable, isCopyable, isResizable, isWritable, place } from "./places.js";
import { shortHelperCall } from "./short-helpers.js";
import { textStatement } from "./text.js";
import { matching } from "./values.js";

const DEEPEST_BLOCK = 3;
const TOO_LARGE_FOR_STACK = fixedOf(I32, 1030);

export const HOLDERS = [INTS, INTS, LINK, LINK, OPERATION, RELINK, arrayOf(INTS), arrayOf(LINK), arrayOf(NODE), NODE];
const PLAIN = [
  PAIR,
  arrayOf(PAIR),
  pointerTo(I32),
  pointerTo(I32),
  pointerTo(PAIR),
  fixedOf(I32, 6),
  TOO_LARGE_FOR_STACK,
];

const depthOf = ({ theme }) => (theme.numbers ? 3 : 2);

/** Often a type that a helper takes or gives, so that the helper can be called. */
function compoundType({ choose, helpers, holders, plain = PLAIN }) {
  const used = helpers.flatMap(({ parameters, result }) => [result, ...parameters.map(({ type }) => type)]);
  const wanted = choose.chance(60) && choose.pick(used.filter((type) => !isScalar(type) && type !== VOID));
  return wanted || choose.pick(choose.chance(75) ? holders : plain);
}

/** A bound for a loop, or else a value that differs from round to round. */
const telling = (scope) => (scope.theme.loops ? steady(scope) : arithmetic("+", position(scope, 0), int(1)));

/** Declares a variable of a type that is not scalar, and puts something in it that is not zero. */
export function compound(scope, type = compoundType(scope), isNew = false) {
  const { choose } = scope;
  if (type === INTS && choose.chance(scope.theme.loops ? 20 : 50)) {
    const values = choose.times(3, 4, () => number(scope, 0));
    return [tree.defineList(scope.declare("v", type), values)];
  }
  const isZero = type.kind === "fixed" || (type.kind === "struct" && choose.chance(type.defaults ? 30 : 70));
  const source = isNew ? scope.child({ variables: scope.variables.filter(({ type }) => isScalar(type)) }) : scope;
  const value = isZero ? undefined : valueOfType(type, source, 1);
  if (!value && type.kind === "pointer") return undefined;
  const variable = scope.fresh("v", type);
  const fill = (target) => {
    const content = target.type === I32 ? telling(scope) : valueOfType(target.type, scope, 0);
    return content ? [set(target, content)] : [];
  };
  const statements = [define(variable, value)];
  if (isZero || value?.kind === "newNode" || value?.kind === "newArray") {
    if (type.of) statements.push(...fill(index(read(variable), int(0))));
    else if (type === PAIR) statements.push(...fill(field(read(variable), "count")));
    else if (type === NODE || type === LINK)
      statements.push(...["value", "items"].flatMap((name) => fill(field(read(variable), name))));
  }
  scope.variables.push(variable);
  if (type.kind === "fixed" && type.of === I32 && choose.chance(40)) {
    const view = tree.slice(INTS, read(variable), int(choose.between(0, 1)), int(6));
    statements.push(define(scope.declare("view", INTS, { isBorrowed: true }), view));
  }
  return statements;
}

function accessAt(scope, variable) {
  const array = scope.choose.pick(scope.variables.filter(({ type, isConstant }) => type === INTS && !isConstant));
  return array && [set(index(read(array), read(variable)), number(scope, 0))];
}

/** A new name for an array, or for a pointer. */
function alias(scope) {
  const value = place(scope, (type) => type === INTS || type === LINK, 1, isCopyable);
  if (!value) return undefined;
  const variable = scope.declare("v", value.type, { isPinned: true });
  const [at, array] = [position(scope, 1), value.type === INTS ? read(variable) : field(read(variable), "items")];
  return [define(variable, value), set(index(array, at), number(scope, 0))];
}

function scalar(scope) {
  const { choose, theme } = scope;
  if (theme.loops && choose.chance(70)) {
    const value = position(scope, 2);
    const variable = scope.declare("k", I32, { isCounter: true });
    const branches = choose.times(0, 2, () => {
      const [isPast, last] = clamp(scope, variable);
      return { condition: isPast, body: [set(read(variable), last)] };
    });
    const use = branches.length > 0 ? [tree.branch(branches), ...(accessAt(scope, variable) ?? [])] : [];
    return [define(variable, value), ...use];
  }
  const value = number(scope, depthOf(scope));
  return [define(scope.declare("x", choose.pick(INNER_SCALARS)), value)];
}

function assignment(scope, accepts, isAllowed = () => true) {
  const target = place(scope, accepts, 2, (node) => isAssignable(node) && isAllowed(node));
  const value = target && valueOfType(target.type, scope, depthOf(scope));
  if (!value || !isScalar(target.type) || scope.choose.chance(70)) return value && [set(target, value)];
  const bitwise = isWhole(target.type) && isWhole(value.type) ? ["&", "|", "^", "<<", ">>"] : [];
  return [tree.update(scope.choose.pick(["+", "+", "-", "*", "/", "%", ...bitwise]), target, value)];
}

function resize(scope) {
  const array = place(scope, (type) => type.kind === "array", 1, isResizable);
  if (!array) return undefined;
  if (scope.choose.chance(scope.theme.loops ? 50 : 15)) return [tree.evaluate(tree.pop(array))];
  const value = valueOfType(array.type.of, scope, 1);
  return value && [tree.push(array, value)];
}

/** Changes a bound, a counter or an index. */
function disturbance(scope) {
  const target = sizeLike(scope);
  if (!target || !isWritable(target)) return undefined;
  const nudged = () => arithmetic(scope.choose.pick(["+", "+", "-"]), copyOfPlace(target), int(1));
  return [set(target, scope.choose.chance(65) ? nudged() : position(scope, 1))];
}

function conditional(scope) {
  const { choose } = scope;
  const body = () => block(scope.child({ depth: scope.depth + 1 }), 2);
  const branches = choose.times(1, choose.chance(20) ? 3 : 1, () => ({ condition: condition(scope, 2), body: body() }));
  return [tree.branch(branches, choose.chance(35) ? body() : undefined)];
}

export function exit(scope) {
  const { choose } = scope;
  const result = () => {
    if (scope.isDeferred) return undefined;
    if (scope.result === VOID) return tree.give();
    const value = valueOfType(scope.result, scope, 1);
    return value && tree.give(value);
  };
  const leave = choose.weighted(
    [scope.loopDepth > 0 ? 12 : 0, () => tree.jump(choose.pick(["break", "continue"]))],
    [2, result],
    [1, () => tree.raise()],
  );
  return [tree.when(scope.theme.loops ? limitOn(scope) : condition(scope, 1), [leave])];
}

function observation(scope) {
  const { choose, hash, theme } = scope;
  if (!hash) return undefined;
  if (theme.memory && choose.chance(70)) {
    const variable = choose.pick(scope.variables.filter(({ type }) => !isScalar(type)));
    if (variable) return digest(() => read(variable), hash, scope);
  }
  const element = theme.loops && place(scope, isScalar, 2, ({ kind }) => kind === "index");
  return [mixed(hash, element?.type?.kind === "integer" ? element : whole(scope, depthOf(scope)))];
}

function callStatement(scope) {
  const value = shortHelperCall(scope, 1) ?? helperCall(scope, () => true, 2);
  return value && [tree.evaluate(value)];
}

/** One statement, or a few that belong together. */
export function statement(scope) {
  const { choose, theme, loopDepth } = scope;
  const nests = scope.depth < DEEPEST_BLOCK ? 1 : 0;
  const isHolder = (type) => !isScalar(type) && type.kind !== "fixed";
  const isElement = ({ kind }) => kind === "index";
  return choose.weighted(
    [theme.numbers ? 10 : theme.loops ? 4 : 2, () => scalar(scope)],
    [theme.numbers ? 6 : 2, () => assignment(scope, isScalar, ({ variable }) => !variable?.isCounter)],
    [theme.loops ? 10 : 3, () => assignment(scope, isScalar, isElement)],
    [theme.loops ? 6 : 3, () => observation(scope)],
    [theme.memory ? 6 : 0, () => compound(scope)],
    [theme.loops ? 3 : 0, () => alias(scope)],
    [theme.memory ? 12 : theme.loops ? 1 : 0, () => assignment(scope, isHolder)],
    [theme.memory ? 5 : theme.loops ? 1 : 0, () => resize(scope)],
    [theme.loops ? 3 : 0, () => disturbance(scope)],
    [theme.memory ? 14 : 5, () => callStatement(scope)],
    [nests * (theme.loops ? 4 : 2), () => conditional(scope)],
    [nests * (theme.loops ? 5 : theme.memory && loopDepth === 1 ? 1 : 0), () => loop(scope)],
    [theme.loops && loopDepth > 0 ? 3 : 1, () => exit(scope)],
    [nests * (theme.catching ? 14 : 0.5), () => guarded(scope)],
    [nests * (theme.catching ? 8 : 0.3), () => deferred(scope)],
    [nests * (theme.values ? 8 : theme.loops && loopDepth > 0 ? 2.5 : 0.7), () => matching(scope)],
    [theme.values ? 2 : 0, () => genericSwap(scope)],
    [theme.text ? 14 : 0, () => textStatement(scope)],
    [theme.idioms ? 150 : theme.loops ? 1 : 0, () => idiom(scope)],
    [theme.bytes ? 25 : 0, () => byteStatement(scope)],
  );
}

export function block(scope, most = scope.theme.memory ? 4 : 3) {
  const statements = scope.choose.times(1, most, () => statement(scope)).flat();
  // An empty body would be read as the start of a block with an end marker.
  return statements.length > 0 ? statements : scalar(scope);
}

/** Allocates, looks at what earlier rounds left, and often keeps what is new: the pattern that shows an early free. */
export function loopBody(scope) {
  const { choose, theme, hash } = scope;
  if (!theme.memory || choose.chance(20)) return block(scope);
  const outer = scope.child();
  const kept = place(outer, (type) => scope.holders.includes(type), 0, isAssignable);
  if (!kept) return block(scope);
  const body = compound(scope, kept.type, true);
  if (!body) return block(scope);
  const made = scope.variables.at(-1);
  let root = kept;
  while (root.kind !== "variable") root = root.object ?? root.pointer;
  if (hash) body.push(...digest(() => read(root.variable), hash, scope));
  if (choose.chance(70)) body.push(...block(scope, 2));
  // Only the new variable is offered, so that it flows through whatever form the value takes.
  const offered = scope.child({ variables: [made, ...scope.variables.filter(({ type }) => isScalar(type))] });
  const list = place(outer, (type) => type === arrayOf(kept.type), 0, isResizable);
  const value = (choose.chance(50) && valueOfType(kept.type, offered, 1)) || read(made);
  if (choose.chance(70)) body.push(list ? tree.push(list, value) : set(kept, value));
  return body;
}

/** Calls a helper on variables, where what it leaves in them will be seen. */
export function callOnVariables(scope, callee) {
  const statements = [];
  const operands = callee.parameters.map(({ type, isFuel }) => {
    if (isScalar(type)) return isFuel ? int(2) : number(scope, 0);
    const find = () => scope.variables.findLast((variable) => variable.type === type && !variable.isBorrowed);
    if (!find()) statements.push(...(compound(scope, type) ?? []));
    return find() && read(find());
  });
  if (operands.includes(undefined)) return statements;
  if (callee.owner) statements.push(...compound(scope, callee.owner));
  const value = callee.owner
    ? tree.methodCall(read(scope.variables.at(-1)), callee, operands)
    : tree.call(callee, operands);
  statements.push(callee.result === VOID ? tree.evaluate(value) : define(scope.declare("r", callee.result), value));
  return statements;
}
