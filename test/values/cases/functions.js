import assert from "node:assert/strict";
import { churn, collect, detach, gc, on, refuses } from "./tools.js";

const LOST = { name: "TypeError", message: "a callback detached or shrank a buffer that is in use" };

const anywhere = on("live", {
  "a JavaScript function is called synchronously, with converted values"(m) {
    const xs = Int32Array.of(1, 2, 3);
    m.mapInPlace(xs, (n) => n * n);
    assert.deepEqual(xs, Int32Array.of(1, 4, 9));
    const seen = [];
    const name = m.askName((...values) => seen.push(...values) && "ü".repeat(100_000));
    assert.deepEqual(seen, ["é", { x: 0, y: 2 }, Float64Array.of(0.5, 1.5)]);
    assert.ok(name === `${"ü".repeat(100_000)}!`);
  },
  "what is written meanwhile to other elements of shared memory stays"(m) {
    const xs = new Int32Array(new SharedArrayBuffer(8));
    m.setFirst(xs, () => Atomics.store(xs, 1, 5) + 1);
    assert.deepEqual([...xs], [6, 5]);
  },
  "a callback may return arrays, plain objects and handles"(m) {
    const source = (n) => (n % 2 ? [n] : Int32Array.of(n, 0));
    assert.equal(m.sumSources(source, 4), 16n);
    const make = (value) => (value === 1 ? { value: 100, next: m.range(2) } : (churn(m) ?? m.range(3)));
    assert.equal(m.sumMade(make), 109n);
  },
  "a callback and its result are checked"(m) {
    refuses(() => m.apply(null, 1), TypeError, "apply: argument f must be a function, but got null");
    refuses(() => m.apply(() => "1", 1), TypeError, /^apply: argument f's result must be an integer/);
    refuses(() => m.apply(async () => 1, 1), TypeError, /but got a Promise$/);
  },
  "whatever a callback throws reaches the caller, and earlier writes stay"(m) {
    for (const thrown of [new SyntaxError("mine"), undefined, 0]) {
      const xs = [1, 2, 3];
      const failing = (n) => {
        if (n === 2) throw thrown;
        return -n;
      };
      assert.throws(
        () => m.mapInPlace(xs, failing),
        (error) => error === thrown,
      );
      assert.deepEqual(xs, [-1, 2, 3]);
    }
  },
  "a callback may call the module again, and catch its faults"(m) {
    const factorial = (n) => (n === 0 ? 1 : n * m.apply(factorial, n - 1));
    assert.equal(m.apply(factorial, 10), 3_628_800);
    const inner = () => {
      assert.throws(() => new m.Counter(-1), { code: "ZPY_ERROR" });
      return m.greetAround("x".repeat(5 << 20), () => 0).length;
    };
    assert.equal(m.greetAround("outer", inner), "<outer>");
    assert.throws(() => m.apply(() => new m.Counter(-1), 0), { code: "ZPY_ERROR" });
  },
  "endless recursion through callbacks throws"(m) {
    const isOverflow = (error) => error.code === "ZPY_STACK_OVERFLOW" || error instanceof RangeError;
    const again = (n) => m.apply(again, n);
    assert.throws(() => again(0), isOverflow);
    assert.throws(() => m.descendThenCall(1e9, () => 0), isOverflow);
    assert.equal(m.apply(m.negate, 1), -1);
  },
  async "calls made with the last of JavaScript's stack leave the module whole"(m) {
    const descend = (call, tries) => {
      try {
        descend(call, tries);
      } catch {}
      // On the way back, each call has a little more stack than the one before.
      if (tries.left-- > 0) call();
    };
    const counter = new m.Counter(0);
    const calls = [
      () => counter.next(),
      () => m.greetAround("text", () => m.apply(m.negate, 1)),
      () => m.advance(null),
    ];
    for (const call of calls) {
      for (let round = 0; round < 5; round++) {
        m.apply(() => descend(call, { left: 1000 }) ?? 0, 0);
        descend(call, { left: 1000 });
      }
    }
    const held = new WeakRef((n) => n);
    m.listen(held.deref());
    m.listen(m.negator());
    churn(m);
    await collect();
    assert.deepEqual([held.deref(), m.descendThenCall(1000, () => 0)], [undefined, 1000]);
  },
  "a callback from any depth of recursion works or faults"(m) {
    const outcomes = new Set();
    for (let depth = 1; depth < 1e7; depth *= 2) {
      try {
        m.descendThenCall(depth, () => gc({ type: "minor" }) ?? 0);
        outcomes.add("called");
      } catch (error) {
        outcomes.add(error instanceof RangeError ? "ZPY_STACK_OVERFLOW" : error.code);
      }
    }
    assert.deepEqual([...outcomes], ["called", "ZPY_STACK_OVERFLOW"]);
  },
  "nothing is copied back from a buffer that has been lost"(m) {
    for (const ending of [() => 0, () => assert.fail("thrown")]) {
      const row = new Int32Array(new ArrayBuffer(1 << 20, { maxByteLength: 1 << 20 }));
      const rows = [row];
      assert.throws(() => m.trimThenCall(rows, () => row.buffer.resize(0) ?? ending()), /shrank|thrown/);
      assert.equal(rows[0], row);
    }
  },
  "a handle that a callback disposes lasts until the call returns"(m) {
    const list = m.range(100);
    const dispose = () => list[Symbol.dispose]() ?? churn(m) ?? 0;
    assert.equal(m.sumListAround(list, dispose), 5050n);
  },
  "a callback may keep a handle to a local"(m) {
    let kept;
    const visit = (point) => {
      point.y = point.x + 1;
      kept = point;
    };
    assert.equal(m.visitLocal(visit), 4);
    churn(m);
    assert.deepEqual([kept.x, kept.y], [3, 4]);
  },
  async "a Zippy function comes back as a JavaScript one, with what it has captured"(m) {
    const table = Int32Array.of(5, 6);
    const [addTwo, negate, lookUp] = [m.adder(2), m.negator(), m.lookUp(table)];
    const both = m.compose(addTwo, (n) => n * 10);
    detach(table);
    await collect();
    churn(m);
    assert.deepEqual([addTwo(1), negate(1), lookUp(1), both(1), m.apply(addTwo, 5)], [3, -1, 6, 30, 7]);
    assert.throws(() => lookUp(2), { code: "ZPY_OUT_OF_BOUNDS" });
    refuses(() => addTwo("1"), TypeError, /argument n must be an integer/);
    const twice = (f) => (n) => f(f(n));
    assert.equal(m.transformAdder(twice), 12);
  },
  "a JavaScript function comes back as itself, whenever the collector runs"(m) {
    for (let i = 0; i < 200_000; i++) {
      const f = () => i;
      assert.ok(m.sameFunction(f) === f);
    }
  },
  async "callbacks that have been replaced go soon, though nothing else allocates"(m) {
    const held = Array.from({ length: 3000 }, (_, index) => {
      const listener = (n) => n + index;
      m.listen(listener);
      return new WeakRef(listener);
    });
    await collect();
    assert.equal(held[0].deref(), undefined);
    assert.equal(m.fire(1), 3000);
  },
  async "a callback in a global or a field is held until it is replaced"(m) {
    const box = m.newBox();
    const held = [2, 3].map((factor) => new WeakRef((n) => n * factor));
    m.listen(held[0].deref());
    box.onChange = held[1].deref();
    churn(m);
    await collect();
    assert.deepEqual([m.fire(5), m.notify(box, 5), box.onChange === held[1].deref()], [10, 15, true]);
    m.listen(m.negator());
    box.onChange = null;
    assert.throws(() => m.notify(box, 5), { code: "ZPY_NULL_POINTER" });
    churn(m);
    await collect();
    assert.deepEqual([held[0].deref(), held[1].deref(), box.onChange], [undefined, undefined, null]);
  },
});

const borrowing = on(
  "live",
  {
    "a typed array is not copied: a callback sees each write"(m) {
      const xs = Int32Array.of(1, 0, 0);
      let index = 0;
      m.mapInPlace(xs, (n) => n + (xs[index++ - 1] ?? 0) + 1);
      assert.deepEqual(xs, Int32Array.of(2, 3, 4));
    },
    "a callback that detaches or shrinks a buffer in use ends the call"(m) {
      const doomed = new Int32Array(1 << 20);
      assert.throws(() => m.mapInPlace(doomed, () => detach(doomed) ?? 0), LOST);
      const shrinking = new Int32Array(new ArrayBuffer(1 << 20, { maxByteLength: 1 << 20 }));
      assert.throws(() => m.mapInPlace(shrinking, () => shrinking.buffer.resize(4) ?? 0), LOST);
      const memory = new WebAssembly.Memory({ initial: 1 });
      assert.throws(() => m.mapInPlace(new Int32Array(memory.buffer), () => memory.grow(1)), LOST);
      const growing = new Int32Array(new ArrayBuffer(4, { maxByteLength: 64 }));
      m.mapInPlace(growing, () => growing.buffer.resize(8) ?? 7);
      assert.deepEqual([...growing], [7, 0]);
    },
  },
  ["borrowing"],
);

export default [...anywhere, ...borrowing];
