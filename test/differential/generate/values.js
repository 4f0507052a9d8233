/** A program's own structs and enums: their values, their methods, and `match`. */
import * as tree from "../tree.js";
import { cast, conversion, int, literal } from "../tree.js";
import {
  arrayOf,
  CURSOR,
  duoOf,
  fixedOf,
  I32,
  I64,
  INNER_SCALARS,
  INTS,
  isComparable,
  isScalar,
  maybeOf,
  PAIR,
  TEXT,
  VOID,
} from "../types.js";
import { helperCall, number, valueOfType, whole } from "./expressions.js";
import { helper } from "./functions.js";
import { position } from "./indexes.js";
import { isWritable, place } from "./places.js";
import { block } from "./statements.js";
import { SAMPLES } from "./text.js";

function struct(choose, name, member) {
  const types = choose.times(2, 4, () => (choose.chance(12) ? fixedOf(I32, 3) : member()));
  const fields = Object.fromEntries(types.map((type, at) => [`f${at}`, type]));
  const defaults = {};
  for (const [field, type] of Object.entries(fields)) {
    if (isScalar(type) && choose.chance(50)) defaults[field] = literal(type, type.kind === "float" ? 1.5 : 1n);
    if (type === TEXT && choose.chance(50)) defaults[field] = tree.text(choose.pick(SAMPLES));
  }
  return { kind: "struct", name, fields, defaults, isLarge: choose.chance(40) };
}

function enumeration(choose, name, member) {
  const type = { kind: "enum", name };
  const most = choose.chance(20) ? 0 : 2;
  const fields = () => choose.times(0, most, () => (choose.chance(12) ? arrayOf(type) : member()));
  return Object.assign(type, { variants: choose.times(2, 4, (at) => ({ name: `case${at}`, fields: fields() })) });
}

/** Each may hold those before it. The first is never an instance of a generic. */
export function ownTypes(choose, id) {
  const types = [];
  const member = () =>
    choose.weighted(
      [5, () => choose.pick([I32, choose.pick(INNER_SCALARS)])],
      [3, () => choose.pick([INTS, TEXT, TEXT, CURSOR])],
      [3, () => choose.pick(types)],
    );
  const count = choose.between(1, 3);
  while (types.length < count)
    types.push(
      choose.weighted(
        [5, () => struct(choose, `Struct${id}_${types.length}`, member)],
        [4, () => enumeration(choose, `Enum${id}_${types.length}`, member)],
        [types.length * 2, () => (choose.chance(50) ? duoOf(member(), member()) : maybeOf(member()))],
      ),
    );
  return types;
}

export function withInit(module, type) {
  if (type.defaults && module.choose.chance(30)) type.init = helper(module, "init", [I32], VOID, type);
}

export function compoundValue(type, scope, depth) {
  const { choose } = scope;
  const valuesOf = (types) => types.map((inner) => valueOfType(inner, scope, depth - 1));
  if (type.variants) {
    const tag = choose.between(0, type.variants.length - 1);
    if (choose.chance(15)) return conversion(type, choose.chance(80) ? int(tag) : cast(I32, number(scope, 0)));
    return tree.variant(type, tag, valuesOf(type.variants[tag].fields));
  }
  if (type.init && choose.chance(40)) return tree.construct(type.init, valuesOf([I32]));
  if (type.kind !== "struct" || (!scope.theme.values && type !== PAIR)) return undefined;
  // A literal stops short of a fixed array, and of the padding before a large struct's last field.
  const types = Object.values(type.fields).slice(0, type.isLarge ? -1 : undefined);
  const fixed = types.findIndex(({ kind }) => kind === "fixed");
  const most = fixed < 0 ? types.length : fixed;
  return tree.record(type, valuesOf(types.slice(0, choose.chance(70) ? most : choose.between(0, most))));
}

export function methodCall(scope, callee, operands) {
  // The manual leaves open whether an element is checked before the arguments are evaluated, and they may move it.
  const areQuiet = operands.every(({ kind }) => kind === "literal" || kind === "variable");
  const isPlain = (node) => node.kind === "variable" || (node.kind === "field" && isPlain(node.object));
  const isOwner = (type) => type === callee.owner || type.to === callee.owner;
  const receiver = place(
    scope,
    isOwner,
    0,
    (node) => node.kind !== "dereference" && isWritable(node) && (areQuiet || isPlain(node)),
  );
  return receiver && tree.methodCall(receiver, callee, operands);
}

/** A field of what a call gives. */
export function partOfResult(scope, accepts, depth) {
  const fitting = ({ fields = {} }) => Object.keys(fields).filter((name) => accepts(fields[name]));
  const whole = helperCall(scope, (type) => fitting(type).length > 0, depth);
  return whole && tree.field(whole, scope.choose.pick(fitting(whole.type)));
}

export function equality(scope) {
  const type = scope.choose.pick(scope.holders.filter((holder) => isComparable(holder)));
  const side = () => place(scope, (other) => other === type, 0) ?? valueOfType(type, scope, 0);
  return type && tree.compare(scope.choose.pick(["=", "!="]), side(), valueOfType(type, scope, 0));
}

export function enumPosition(scope) {
  const value = place(scope, (type) => type.variants, 0);
  return value && conversion(I32, value);
}

export function matching(scope) {
  const { choose, theme } = scope;
  const inside = () => scope.child({ depth: scope.depth + 1 });
  const type = choose.chance(80) && choose.pick(scope.holders.filter((holder) => holder.variants || holder === TEXT));
  const value = type
    ? valueOfType(type, scope, 1)
    : cast(choose.pick([I32, I32, I64]), theme.loops ? position(scope, 0) : whole(scope, theme.numbers ? 2 : 1));
  const patterns =
    type?.variants?.map((_, tag) => tag) ?? (type ? [...new Set(SAMPLES)].map(tree.text) : [0, 1, 2, 3, -1].map(int));
  const arms = [];
  const take = () => patterns.splice(choose.between(0, patterns.length - 1), 1);
  for (let left = choose.between(1, 3); left > 0 && patterns.length > 0; left--) {
    const arm = inside();
    const taken = [...take(), ...(patterns.length > 0 && choose.chance(20) ? take() : [])];
    const fields = (taken.length === 1 && type?.variants?.[taken[0]].fields) || [];
    const bindings = fields.map((field) => (choose.chance(85) ? arm.declare("b", field) : undefined));
    const body = block(arm, 2);
    if (scope.loopDepth > 0 && choose.chance(40)) body.push(tree.jump(choose.pick(["break", "continue"])));
    arms.push({ patterns: taken, bindings, body });
  }
  const needsElse = type?.variants ? patterns.length > 0 : choose.chance(50);
  return [tree.match(value, arms, needsElse ? block(inside(), 1) : undefined)];
}
