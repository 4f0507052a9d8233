import * as tree from "../tree.js";
import { arithmetic, cast, choice, int, literal, read } from "../tree.js";
import {
  arrayOf,
  BOOL,
  C_TEXT,
  CURSOR,
  commonType,
  F32,
  F64,
  I32,
  I64,
  INNER_SCALARS,
  INTEGERS,
  INTS,
  isScalar,
  isWhole,
  LINK,
  NODE,
  NUMBERS,
  OPERATION,
  RELINK,
  TEXT,
  U32,
} from "../types.js";
import { bitwise, fromBytes } from "./bytes.js";
import { functionValue } from "./functions.js";
import { genericCall } from "./generics.js";
import { limitOn, position } from "./indexes.js";
import { isAssignable, isCopyable, isResizable, ownerOf, place } from "./places.js";
import { freshText, fromText, textPointer } from "./text.js";
import { compoundValue, enumPosition, equality, methodCall, partOfResult } from "./values.js";

export const COMPARISONS = ["<", "<", ">", "<=", ">=", "=", "!="];

function constant({ choose, theme }) {
  if ((!theme.numbers || theme.parallel) && choose.chance(85)) return int(choose.between(1, 9));
  const type = choose.pick([...NUMBERS, I32, BOOL]);
  const value = choose.edge(type);
  if (type.kind !== "float" || Number.isFinite(value)) return literal(type, value);
  return arithmetic("/", literal(type, Math.sign(value) || 0), literal(type, 0));
}

export function whole(scope, depth) {
  const value = number(scope, depth);
  return isWhole(value.type) ? value : cast(scope.choose.pick(INTEGERS), value);
}

export function condition(scope, depth) {
  const { choose, theme } = scope;
  const inner = () => condition(scope, depth - 1);
  const equalArrays = () =>
    tree.compare(choose.pick(["=", "!="]), valueOfType(INTS, scope, 0), valueOfType(INTS, scope, 0));
  return choose.weighted(
    [6, () => tree.compare(choose.pick(COMPARISONS), number(scope, depth - 1), number(scope, depth - 1))],
    [theme.loops ? 10 : 0, () => limitOn(scope)],
    [depth > 0 ? 2 : 0, () => tree.logical(choose.pick(["and", "or"]), inner(), inner())],
    [depth > 0 ? 1 : 0, () => tree.not(inner())],
    [1, () => number(scope, depth - 1)],
    [theme.memory ? 2 : 0, () => place(scope, (type) => type === LINK, 0)],
    [theme.memory ? 1 : 0, equalArrays],
    [theme.values ? 4 : 0, () => equality(scope)],
  );
}

/** An expression of any scalar type. */
export function number(scope, depth) {
  const { choose, theme } = scope;
  const leaf = () => choose.weighted([3, () => place(scope, isScalar, depth)], [1, () => constant(scope)]);
  if (depth <= 0) return leaf();
  const inner = () => number(scope, depth - 1);
  const innerWhole = () => whole(scope, depth - 1);
  const rare = theme.numbers ? 2 : 0;
  const division = () => {
    const [left, right] = [inner(), inner()];
    const isSafe = isWhole(right.type) && choose.chance(theme.parallel ? 90 : 60);
    return arithmetic(choose.pick(["/", "%"]), left, isSafe ? arithmetic("|", right, int(1)) : right);
  };
  const run = () => {
    const operator = choose.pick(["+", "*"]);
    const operands = choose.times(3, 10, () => number(scope, choose.chance(20) ? depth - 1 : 0));
    return operands.reduce((left, right) => ({ ...arithmetic(operator, left, right), isRun: true }));
  };
  // An operand beside a call that may change it.
  const race = () => {
    const shared = place(scope, isScalar, depth - 1, ({ variable }) => !variable || variable.isGlobal);
    const change = choose.weighted([4, () => helperCall(scope, isScalar, 1)], [1, () => popFrom(scope, isScalar)]);
    return shared && change && arithmetic("-", ...(choose.chance(70) ? [shared, change] : [change, shared]));
  };
  const valueCall = () => {
    const callee = place(
      scope,
      (type) => type === OPERATION,
      0,
      ({ kind }) => kind === "variable" || choose.chance(15),
    );
    return callee && tree.callValue(callee, inner());
  };
  return choose.weighted(
    [theme.numbers ? 2 : 12, leaf],
    [8, () => arithmetic(choose.pick(["+", "-", "*"]), inner(), inner())],
    [1 + rare, division],
    [1, run],
    [1 + rare, () => arithmetic(choose.pick(["&", "|", "^", "<<", ">>"]), innerWhole(), innerWhole())],
    [1 + rare, () => cast(choose.pick(INNER_SCALARS), inner())],
    [1 + rare, () => choice(condition(scope, depth - 1), inner(), inner())],
    [1 + rare, () => asNumber(condition(scope, depth - 1))],
    [rare, () => (choose.chance(50) ? tree.negate(inner()) : tree.complement(innerWhole()))],
    [rare / 2, () => arithmetic("**", innerWhole(), innerWhole())],
    [rare / 2, () => (choose.chance(50) ? arithmetic("/.", inner(), inner()) : tree.squareRoot(inner()))],
    [5, () => helperCall(scope, isScalar, depth)],
    [scope.helpers.length > 0 ? 4 : 0, race],
    [theme.memory ? 4 : 0, valueCall],
    [theme.numbers ? 0 : 1, () => popFrom(scope, isScalar)],
    [1 + rare, () => extreme(choose, inner)],
    [theme.bytes ? 8 : rare, () => bitwise(scope, inner)],
    [theme.bytes ? 10 : 0, () => fromBytes(scope)],
    [theme.text ? 12 : 0, () => fromText(scope, depth)],
    [theme.values ? 2 : 0, () => enumPosition(scope)],
    [theme.values ? 4 : 0, () => partOfResult(scope, isScalar, depth)],
    [theme.values ? 3 : rare / 4, () => genericCall(scope, choose.pick(NUMBERS), depth)],
  );
}

export function extreme(choose, operand) {
  const name = choose.pick(["min", "max", "clamp", "abs"]);
  if (name === "abs") {
    const type = choose.pick([I32, I32, I64, U32, F32, F64]);
    return tree.builtin(name, type === U32 ? I32 : type, [cast(type, operand())]);
  }
  const operands = choose.times(name === "clamp" ? 3 : 2, 3, operand);
  return tree.builtin(name, operands.map(({ type }) => type).reduce(commonType), operands);
}

const asNumber = (value) => (isScalar(value.type) ? value : tree.not(value));

function popFrom(scope, accepts) {
  const array = place(scope, (type) => type.kind === "array" && accepts(type.of), 1, isResizable);
  return array && tree.pop(array);
}

export function helperCall(scope, accepts, depth) {
  const callee = scope.choose.pick(scope.helpers.filter(({ result }) => accepts(result)));
  if (!callee) return undefined;
  const operands = callee.parameters.map(({ type, isFuel }) =>
    isFuel ? int(scope.choose.between(0, 4)) : valueOfType(type, scope, depth - 1),
  );
  if (operands.includes(undefined)) return undefined;
  return callee.owner ? methodCall(scope, callee, operands) : tree.call(callee, operands);
}

/** An expression that converts to `type`. For a struct, or a pointer other than `Node*`, there may be none. */
export function valueOfType(type, scope, depth) {
  if (isScalar(type)) return number(scope, depth);
  const { choose } = scope;
  const isWanted = (other) => other === type;
  const deeper = depth > 0 ? 1 : 0;
  const either = () => {
    const sides = [valueOfType(type, scope, depth - 1), valueOfType(type, scope, depth - 1)];
    return sides.includes(undefined) ? undefined : choice(condition(scope, 0), ...sides);
  };
  const relinked = () => {
    const callee = place(scope, (other) => other === RELINK, 0);
    return callee && tree.callValue(callee, valueOfType(LINK, scope, depth - 1));
  };
  const isLikelySet = (node) => type.kind === "struct" || node.kind !== "field" || choose.chance(50);
  return choose.weighted(
    [6, () => place(scope, isWanted, depth, (node) => isCopyable(node) && isLikelySet(node))],
    [6, () => freshValue(type, scope, depth)],
    [16 * deeper, () => helperCall(scope, isWanted, depth)],
    [deeper, either],
    [type === LINK ? 12 * deeper : 0, relinked],
    [deeper, () => popFrom(scope, isWanted)],
    [scope.theme.values && !type.to && !type.result ? 4 * deeper : 0, () => genericCall(scope, type, depth)],
    [scope.theme.values ? 3 * deeper : 0, () => partOfResult(scope, isWanted, depth)],
  );
}

function freshValue(type, scope, depth) {
  if (type.kind === "function") return functionValue(scope, type);
  if (type === LINK) {
    const nodes = scope.choose.pick(scope.variables.filter((variable) => variable.type === arrayOf(NODE)));
    return nodes && scope.choose.chance(30) ? tree.address(tree.index(read(nodes), int(0))) : tree.newNode();
  }
  if (type === C_TEXT) return textPointer(scope, depth);
  if (type === TEXT && scope.choose.chance(70)) return freshText(scope, depth);
  if (type.kind === "array") return freshArray(type, scope, depth);
  if (type.kind !== "pointer") return compoundValue(type, scope, depth);
  if (type === CURSOR || (isScalar(type.to) && scope.choose.chance(30))) {
    const start = tree.conversion(type, valueOfType(arrayOf(type.to), scope, depth - 1));
    return scope.choose.chance(40) ? tree.offset(start, int(scope.choose.between(0, 2))) : start;
  }
  if ((type.to.defaults || type.to.variants) && scope.choose.chance(50)) {
    const value = compoundValue(type.to, scope, depth);
    if (value?.kind === "record" || value?.kind === "variant") return tree.boxed(value);
  }
  const moved = scope.choose.chance(25) && isScalar(type.to) && place(scope, (other) => other === type, 0);
  if (moved) return tree.offset(moved, int(scope.choose.pick([1, 1, -1, 2])));
  const isAddressable = (node) => isAssignable(node) && node.kind !== "dereference" && !ownerOf(node)?.isCounter;
  const target = place(scope, (other) => other === type.to, 0, isAddressable);
  const isMoved = target?.kind === "index" && target.object.kind === "variable" && target.object.type.of;
  if (isMoved && scope.choose.chance(30)) return tree.offset(tree.address(target), position(scope, 0));
  return target && tree.address(target);
}

function freshArray(type, scope, depth) {
  const { choose } = scope;
  const inner = () => valueOfType(type, scope, depth - 1);
  const part = () => {
    const source = place(scope.child({ loopDepth: 0 }), (other) => other === type, 0, isCopyable);
    if (!source) return undefined;
    const end = choose.chance(70) ? tree.length(copyOfPlace(source)) : position(scope, 1);
    return tree.slice(type, source, choose.chance(85) ? int(choose.between(0, 1)) : position(scope, 0), end);
  };
  const count = () => (choose.chance(85) ? int(choose.between(3, 6)) : position(scope, 1));
  return choose.weighted(
    [4, () => tree.newArray(type, count())],
    [scope.theme.loops ? 8 : 2, part],
    [depth > 0 ? 1 : 0, () => tree.concat(inner(), inner())],
  );
}

/** A copy of a place, since each node has one line. */
export function copyOfPlace(node) {
  const copy = { ...node };
  for (const part of ["object", "pointer"]) if (node[part]) copy[part] = copyOfPlace(node[part]);
  return copy;
}
