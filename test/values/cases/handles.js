import assert from "node:assert/strict";
import { inspect } from "node:util";
import { churn, on, refuses } from "./tools.js";

export default on("live", {
  "a struct with init is a class, with its fields as properties and its methods as methods"(m) {
    const counter = new m.Counter(5);
    assert.deepEqual([counter.value, counter.step, counter.next()], [5, 1, 6]);
    counter.step = 10;
    assert.deepEqual([m.advance(counter), counter.value, new m.Counter(0).next()], [16, 16, 1]);
    assert.ok(counter instanceof m.Counter && !("init" in counter) && !("_secret" in counter));
    assert.equal(inspect(counter), "Counter { value: 16, step: 10 }");
  },
  "a class can be extended"(m) {
    class Double extends m.Counter {
      next() {
        return 2 * super.next();
      }
    }
    const counter = new Double(1);
    assert.deepEqual([counter.next(), m.advance(counter)], [4, 3]);
  },
  "constructors, setters and methods check what they are given"(m) {
    refuses(() => new m.Counter("1"), TypeError, /^new Counter: argument start must be an integer/);
    assert.throws(() => new m.Counter(-1), { code: "ZPY_ERROR", message: "a counter starts at 0 or more" });
    const counter = new m.Counter(1);
    refuses(() => Object.assign(counter, { value: 0.5 }), RangeError, /^Counter\.value must be an integer/);
    refuses(() => counter.next.call(undefined), TypeError, /^Counter\.next: this must be a Counter handle/);
    refuses(() => new (m.newTwin().constructor)(), TypeError, "Twin has no `init`, so only Zippy can make one");
    assert.equal(counter.value, 1);
  },
  "another struct's handle is refused, even with the same fields"(m) {
    const message = "advance: argument counter must be a Counter handle, a plain object or null, but got a Twin handle";
    refuses(() => m.advance(m.newTwin()), TypeError, message);
    refuses(
      () => m.advanceBoth(new m.Counter(1), new m.Counter(1)),
      TypeError,
      /fields of Twin, but got a Counter handle$/,
    );
    for (const value of [false, 1, [], new Int32Array(2), new ArrayBuffer(8), new DataView(new ArrayBuffer(8))])
      refuses(() => m.advance(value), TypeError, /^advance: argument counter must be a Counter handle/);
  },
  "what only looks like a handle is refused"(m) {
    const counter = new m.Counter(1);
    for (const fake of [m.Counter.prototype, Object.create(counter), new Proxy(counter, {})]) {
      refuses(() => m.advance(fake), TypeError, /but got a proxy or an heir of a handle$/);
      refuses(() => fake.value, TypeError, /but got a proxy or an heir of a handle$/);
    }
  },
  "a pointer comes back as a handle, or null"(m) {
    const list = m.range(2);
    assert.deepEqual([list.value, list.next.value, list.next.next, m.range(0)], [1, 2, null, null]);
    list.next.value = 10;
    assert.deepEqual([m.sumList(list), m.sumList(null)], [11n, 0n]);
  },
  "comparing, copying and serialising see a handle's fields"(m) {
    assert.deepEqual(new m.Counter(1), new m.Counter(1));
    assert.notDeepEqual(new m.Counter(1), new m.Counter(2));
    assert.notDeepEqual(m.range(3), m.cons(1, m.cons(2, m.cons(4))));
    assert.equal(JSON.stringify(m.range(2)), '{"value":1,"next":{"value":2,"next":null}}');
    assert.deepEqual({ ...new m.Counter(3) }, { value: 3, step: 1 });
    const box = Object.assign(m.newBox(), { label: "a", items: [1] });
    const fields = { corner: { x: 0, y: 0 }, label: "a", items: Int32Array.of(1), onChange: null };
    assert.deepEqual(structuredClone(box), fields);
  },
  "handles with one Zippy function in a field are equal"(m) {
    const [first, second, third] = [m.negator(), m.negator(), m.adder(1)].map((onChange) =>
      Object.assign(m.newBox(), { onChange }),
    );
    assert.deepEqual(first, second);
    assert.deepEqual(second, first);
    assert.notDeepEqual(first, third);
  },
  "a subclass's accessors and fields are those that are seen"(m) {
    class Scaled extends m.Counter {
      step = "own";
      get value() {
        return 10 * super.value;
      }
    }
    assert.deepEqual({ ...new Scaled(2) }, { value: 20, step: "own" });
  },
  async "a cycle of handles is seen as one"(m) {
    const ringOf = (...values) => {
      const nodes = values.map((value) => m.cons(value));
      for (const [index, node] of nodes.entries()) node.next = nodes[(index + 1) % nodes.length];
      return nodes[0];
    };
    const ring = ringOf(1, 2, 3);
    for (let round = 0; round < 3; round++) {
      assert.deepEqual(ring, ringOf(1, 2, 3));
      assert.notDeepEqual(ring, ringOf(1, 2, 4));
      assert.throws(() => JSON.stringify(ring.next), { name: "TypeError", message: /circular|cyclic/ });
      const clone = structuredClone(ring);
      assert.deepEqual([clone.next.next.value, clone.next.next.next === clone], [3, true]);
      if (round === 1) await null;
    }
    assert.equal(inspect(ringOf(1), { depth: null }), "Node { value: 1, next: [Circular] }");
  },
  "a graph in which all lead to all is copied once"(m) {
    const clone = structuredClone(m.clique(40));
    const vertices = new Set([clone]);
    for (const { edges } of vertices) for (const { to } of edges.all) vertices.add(to);
    assert.deepEqual([vertices.size, clone.edges.all[7].to.edges.all[0].to === clone], [40, true]);
  },
  "disposing a handle affects no other, in a cycle too"(m) {
    const ring = m.range(2);
    ring.next.next = ring;
    const [first, again] = [ring.next, ring.next];
    first[Symbol.dispose]();
    refuses(() => first.value, TypeError, /disposed$/);
    again.next[Symbol.dispose]();
    assert.deepEqual([again.value, ring.value], [2, 1]);
    ring[Symbol.dispose]();
    refuses(() => ring.value, TypeError, /disposed$/);
    assert.equal(again.next.value, 1);
  },
  "undefined is taken wherever null is, and is not written back"(m) {
    assert.deepEqual([m.sumList(undefined), m.sumList(), m.sumList({ value: 2 })], [0n, 0n, 2n]);
    assert.equal(
      m.sumMade(() => {}),
      0n,
    );
    m.save([], undefined);
    const box = Object.assign(m.newBox(), { onChange: undefined, raw: undefined });
    assert.deepEqual([m.savedString(), box.onChange], [null, null]);
    const plain = { corner: { x: 1, y: 0 }, label: "", items: [] };
    m.moveCorner(Object.freeze(plain));
    assert.equal(plain.corner.x, 2);
    refuses(() => m.apply(undefined, 1), TypeError, /must be a function, but got undefined/);
  },
  "plain objects may form long lists and cycles, and hold handles"(m) {
    let list = m.range(2);
    for (let i = 0; i < 50_000; i++) list = { value: 1, next: list };
    assert.equal(m.sumList(list), 50_003n);
    const ring = { value: 0, next: { value: 10 } };
    ring.next.next = ring;
    m.bumpRing(ring, 5);
    assert.deepEqual([ring.value, ring.next.value, ring.next.next === ring], [3, 12, true]);
  },
  "what Zippy allocates into a plain object arrives as a handle"(m) {
    const list = { value: 1, next: null };
    m.append(list, 2);
    churn(m);
    assert.equal(inspect(list), "{ value: 1, next: Node { value: 2, next: null } }");
  },
  "a pointer into a copied value is a handle, not the value around it"(m) {
    const finder = { found: null };
    m.findFirst(finder, [{ x: 1, y: 2 }]);
    assert.equal(inspect(finder.found), "Point { x: 1, y: 2 }");
    m.findInner(finder, { inner: { x: 3, y: 4 } });
    assert.equal(inspect(finder.found), "Point { x: 3, y: 4 }");
  },
  "a getter that is called on a plain object gives a handle that lasts"(m) {
    const corner = Reflect.get(m.newBox(), "corner", { corner: { x: 1, y: 2 }, label: "", items: [] });
    const next = Reflect.get(m.range(1), "next", { value: 1, next: { value: 3 } });
    m.sumList({ value: -1, next: { value: -1 } });
    churn(m);
    assert.deepEqual([corner.x, corner.y, next.value], [1, 2, 3]);
  },
  "handles and null functions that Zippy leaves in place are not written back"(m) {
    const counters = Object.freeze([new m.Counter(1), new m.Counter(5)]);
    m.advanceAll(counters);
    assert.deepEqual([counters[0].value, counters[1].value], [2, 6]);
    for (const onChange of [null, m.adder(1), (n) => n]) {
      const box = Object.freeze({ corner: { x: 1, y: 0 }, label: "", items: [], raw: null, onChange });
      m.moveCorner(box);
      assert.equal(box.corner.x, 2);
    }
  },
  "a struct field is reached in place, and text and array fields are copied"(m) {
    const box = m.newBox();
    box.corner.x = 3;
    assert.equal(m.lengthSquared(box.corner), 9);
    Object.assign(box, { corner: { x: 1, y: 2 }, label: "naïve", items: [1, 2], raw: Int32Array.of(8) });
    m.addItem(box, 3);
    box.items[0] = 100;
    churn(m);
    assert.deepEqual([box.corner.y, box.label, box.items, m.firstRaw(box)], [2, "naïve", Int32Array.of(1, 2, 3), 8]);
    refuses(() => box.raw, TypeError, /^Box\.raw cannot be used from JavaScript: .* a pointer has no length/);
  },
  async "each load has its own globals, and takes another's handle only if it can copy it"(m, url) {
    const other = await import(`${url}?again`);
    m.addToTotal(5);
    assert.equal(other.addToTotal(0), 0);
    const counter = new m.Counter(1);
    assert.deepEqual([other.advance(counter), counter.value], [2, 2]);
    refuses(() => other.sumList(m.range(1)), TypeError, /a handle from another module, or from an earlier load/);
  },
  "a disposed handle throws, and never reaches the object that takes its place"(m) {
    const counter = new m.Counter(1);
    counter[Symbol.dispose]();
    counter[Symbol.dispose]();
    const successor = new m.Counter(7);
    const uses = [() => counter.value, () => counter.next(), () => m.advance(counter), () => m.advanceAll([counter])];
    for (const use of uses) refuses(use, TypeError, /is a handle that has been disposed$/);
    assert.deepEqual([inspect(counter), successor.value], ["[Counter (disposed)]", 7]);
  },
  "a handle that a later argument's getter disposes is refused"(m) {
    const counter = new m.Counter(1);
    const twin = Object.defineProperty({ step: 0 }, "value", { get: () => counter[Symbol.dispose]() ?? 0 });
    refuses(() => m.advanceBoth(counter, twin), TypeError, /is a handle that has been disposed$/);
  },
});
