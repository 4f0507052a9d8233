import assert from "node:assert/strict";
import { churn, on, refuses } from "./tools.js";

const EMPTY = Object.freeze({ kind: "empty" });
const circle = (radius) => ({ kind: "circle", radius });
const rect = (width, height) => ({ kind: "rect", width, height });
const group = (...parts) => ({ kind: "group", parts });
const number = (value) => ({ kind: "number", value });
const negate = (operand) => ({ kind: "negate", operand });
const add = (left, right) => ({ kind: "add", left, right });

function depthOf(tree, inner) {
  let depth = 0;
  for (let node = inner(tree); node; node = inner(node)) depth++;
  return depth;
}

export default on("enums", {
  "an enum with no fields is a string"(m) {
    assert.deepEqual([m.next("red"), m.next("blue"), m.FAVOURITE], ["green", "red", "blue"]);
    const colors = ["red", "green"];
    assert.deepEqual([m.nextAll(colors), colors], Array(2).fill(["green", "blue"]));
  },
  async "any other enum is an object with its kind"(m) {
    const shape = group(EMPTY, circle(2), group(rect(1, 5)));
    assert.deepEqual([m.area(shape), m.sameShape(shape), await m.sameShape.async(shape)], [17, shape, shape]);
    for (const paint of [{ kind: "none" }, { kind: "solid", color: "blue", alpha: 0.5 }])
      assert.deepEqual(m.samePaint({ ...paint, extra: 1 }), paint);
    assert.deepEqual(m.UNIT, circle(1));
  },
  "a wrong variant or field is refused, with its path"(m) {
    const wrong = [
      [() => m.next("pink"), 'next: argument color must be one of "red", "green", "blue", but got the string "pink"'],
      [() => m.next(0), /color must be one of .* but got 0$/],
      [() => m.nextAll(["red", "toString"]), /argument colors\[1\] must be one of/],
      [() => m.area("empty"), /shape must be an object whose kind is a variant of Shape, but got the string "empty"/],
      [() => m.area(group(EMPTY, { kind: "oval" })), /shape\.parts\[1\]\.kind must be one of "empty", "circle",/],
      [
        () => m.area(group(group(rect(1)))),
        /shape\.parts\[0\]\.parts\[0\]\.height must be a number, but got undefined/,
      ],
      [() => m.evaluate(add(number(1), negate(2))), /expr\.right\.operand must be an object whose kind/],
      [() => m.evaluate(negate({ kind: "add", left: null, rite: null })), /expr\.operand\.right must be given/],
      [() => m.rewrite(() => circle("1")), /rewriter's result\.radius must be a number/],
      [() => m.sameToken({ kind: "end" }), /a variant of `Token` has a field `kind`/],
      [() => m.pointAt("red"), /`Color` is a string there/],
    ];
    for (const [call, message] of wrong) refuses(call, TypeError, message);
  },
  async "a pointer to an enum is the enum, or null"(m) {
    const tree = add(negate(number(1)), { kind: "name", text: "four" });
    assert.deepEqual([m.evaluate(tree), await m.evaluate.async(tree), m.sameExpr(tree)], [3, 3, tree]);
    assert.deepEqual([m.sameExpr(), m.sameExpr(negate(undefined))], [null, negate(null)]);
    assert.throws(() => m.evaluate(negate(null)), { code: "ZPY_NULL_POINTER" });
  },
  "trees of enums may be deep, shared or cyclic"(m) {
    const deep = m.sameExpr(m.negated(number(1), 100_000));
    assert.equal(
      depthOf(deep, (node) => node.operand),
      100_000,
    );
    const shared = m.sameExpr(m.doubled(number(1), 200));
    assert.ok(shared.left === shared.right && depthOf(shared, (node) => node.left) === 200);
    const ring = negate();
    ring.operand = add(ring, number(1));
    const copy = m.sameExpr(ring);
    assert.ok(copy !== ring && copy.operand.left === copy);
    assert.throws(() => m.evaluate(ring), { code: "ZPY_STACK_OVERFLOW" });
  },
  "the trees of one result, of one callback's arguments or of what is copied back share their nodes"(m) {
    const one = number(1);
    const { left, right } = m.sameEquation({ left: one, right: negate(one) });
    const [first, second] = m.sameExprs([one, one]);
    assert.deepEqual([left, right.operand === left, first === second, first === left], [one, true, true, false]);
    assert.ok(m.compareWithItself(Object.is, one));
    const exprs = [one, null, null];
    m.negateAll(exprs);
    assert.deepEqual([exprs[1].operand === one, exprs[2].operand === exprs[1]], [true, true]);
  },
  "enums that nest through arrays come back deep, and fault if they have no end"(m) {
    assert.equal(
      depthOf(m.sameShape(m.nest(1500)), (node) => node.parts?.[0]),
      1500,
    );
    const endless = group();
    endless.parts.push(endless);
    for (const call of [() => m.area(endless), () => m.sameShape(endless), () => m.nest(1_000_000)])
      assert.throws(call, { code: "ZPY_STACK_OVERFLOW" });
    assert.deepEqual(m.sameExpr(negate(number(1))), negate(number(1)));
  },
  "what Zippy changes in an enum is copied back, its kind too"(m) {
    const shapes = [EMPTY, circle(1), rect(1, 2)];
    const [, second] = shapes;
    m.growAll(shapes);
    assert.deepEqual([shapes, shapes[1] === second], [[EMPTY, circle(2), circle(3)], true]);
    const shape = rect(2, 3);
    m.grow(shape);
    assert.deepEqual(shape, circle(5));
    const left = Object.freeze(number(1));
    const tree = add(left, null);
    m.wrapInPlace(tree);
    assert.deepEqual([tree, tree.operand.left === left], [negate(add(left, null)), true]);
    const layer = { color: "blue", shape: rect(1, 1) };
    m.growLayer(layer);
    assert.deepEqual(layer, { color: "red", shape: circle(2) });
  },
  "a handle's enums are copied on each read and write"(m) {
    const layer = new m.Layer();
    assert.deepEqual({ ...layer }, { color: "green", shape: EMPTY, formula: null });
    const fields = { color: "blue", shape: group(rect(2, 2)), formula: negate({ kind: "name", text: "x" }) };
    Object.assign(layer, fields);
    layer.shape.parts.pop();
    churn(m);
    refuses(() => Object.assign(layer, { shape: { kind: "circle" } }), TypeError, /^Layer\.shape\.radius must be/);
    assert.deepEqual([{ ...layer }, layer.size()], [fields, 4]);
  },
  "enums go to callbacks and come back from them"(m) {
    const seen = [];
    assert.equal(
      m.rewrite((shape, color) => seen.push(shape, color) && group(shape, shape)),
      12,
    );
    assert.equal(
      m.build((from) => seen.push(from) && add(from, negate(number(1)))),
      3,
    );
    assert.deepEqual(seen, [rect(2, 3), "blue", number(4)]);
  },
  "a variant may hold a handle or a function"(m) {
    const source = m.newSource();
    churn(m);
    assert.deepEqual([m.draw(source), source.counter.value, m.draw({ kind: "computed", compute: () => 9 })], [6, 6, 9]);
  },
});
