import assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import { churn, collect, detach, on } from "./tools.js";

/** Enough for a call to be running still when JavaScript goes on. The results must be the same if it is not. */
const ROUNDS = 3_000_000;
const counting = (length, from = 1) => Array.from({ length }, (_, i) => from + i);

const values = on("copied", {
  async ".async takes and gives the same values"(m) {
    const point = { x: 1, y: 2, z: 3 };
    const calls = [
      m.add.async(1, 2),
      m.nothing.async(),
      m.sameI64.async(5),
      m.doubled.async(point),
      m.squares.async(2),
    ];
    assert.deepEqual(await Promise.all(calls), [3, undefined, 5n, { x: 2, y: 4, z: 6 }, Int32Array.of(0, 1)]);
    const text = "é".repeat(4 << 20);
    assert.ok((await m.greet.async(text)) === `Hello, ${text}!`);
    const rows = [Int32Array.of(1), [2]];
    await Promise.all([m.shiftAll.async([point], 10), m.bumpRows.async(rows)]);
    assert.deepEqual([point.x, rows], [11, [Int32Array.of(2), [3]]]);
  },
  async ".async rejects a wrong argument"(m) {
    await assert.rejects(m.add.async(1), { name: "TypeError", message: /^add: argument b must be an integer/ });
  },
  async ".async reads its arguments when it is called"(m) {
    const [typed, plain] = [Float64Array.of(1, 2), [1, 2]];
    const sums = Promise.all([m.sum.async(typed), m.sum.async(plain)]);
    typed[0] = plain[0] = 100;
    assert.deepEqual(await sums, [3, 3]);
  },
  async "async calls may fill different parts of one array"(m) {
    const xs = new Int32Array(4);
    await Promise.all([m.fillPart.async(xs, 0, 2, 1), m.fillPart.async(xs, 2, 4, 2)]);
    assert.deepEqual(xs, Int32Array.of(1, 1, 2, 2));
  },
});

const state = on("live", {
  async "a buffer may be transferred while an async call runs"(m) {
    const [read, written] = [new Float64Array(1 << 18).fill(1), new Float64Array(1 << 18)];
    const sum = m.slowSum.async(read, ROUNDS);
    const fill = m.slowFill.async(written, ROUNDS);
    detach(read);
    detach(written);
    await assert.rejects(fill, { name: "TypeError", message: /^slowFill\.async: a buffer was detached or shrunk/ });
    assert.equal(await sum, 1 << 18);
  },
  async "a handle may be disposed or collected while async calls wait and run"(m) {
    const list = m.range(1000);
    const sums = [list, list, m.range(1000)].map((given) => m.slowSumList.async(given, ROUNDS));
    await nextTurn();
    list[Symbol.dispose]();
    const successor = m.range(3);
    await collect();
    churn(m);
    assert.deepEqual(await Promise.all(sums), [500_500n, 500_500n, 500_500n]);
    assert.equal(m.sumList(successor), 6n);
    await assert.rejects(m.slowSumList.async(list, 0), /disposed/);
  },
  async "async calls on one handle, or on globals, take turns in order"(m) {
    const counter = new m.Counter(0);
    assert.deepEqual(await Promise.all(counting(6).map(() => m.slowAdvance.async(counter, ROUNDS))), counting(6));
    const start = m.addToTotal(0);
    assert.deepEqual(await Promise.all(counting(6).map(() => m.slowAddToTotal.async(ROUNDS))), counting(6, start + 1));
  },
  async "a synchronous call waits for the async one that is running"(m) {
    const counter = new m.Counter(0);
    for (let round = 0; round < 10; round++) {
      const running = m.slowAdvance.async(counter, ROUNDS);
      await nextTurn();
      m.slowAdvance(counter, ROUNDS);
      await running;
    }
    assert.equal(counter.value, 20);
  },
  async "a failed async call does not hold up the next"(m) {
    const [failed, next] = await Promise.allSettled([m.advance.async(null), m.range.async(3)]);
    assert.deepEqual([failed.reason.code, m.sumList(next.value)], ["ZPY_NULL_POINTER", 6n]);
  },
  async "an async call may return a JavaScript function that it lets go of"(m) {
    for (let round = 0; round < 4; round++) {
      const listener = (n) => n + round;
      m.listen(listener);
      assert.equal(await m.unlisten.async(4 << 20), listener);
    }
  },
  async ".async takes Zippy's functions, and not JavaScript's"(m) {
    assert.equal(await m.apply.async(await m.adder.async(2), 1), 3);
    const own = (n) => n;
    await assert.rejects(m.apply.async(own, 1), {
      name: "TypeError",
      message: /^apply\.async takes no JavaScript function/,
    });
  },
});

const threads = on(
  "live",
  {
    async ".async runs beside JavaScript, and uses shared memory in place"(m) {
      const flags = new Int32Array(new SharedArrayBuffer(8));
      const running = m.handshake.async(flags);
      while (Atomics.load(flags, 0) === 0) await nextTurn();
      assert.equal(m.addToTotal(0), m.addToTotal(0));
      Atomics.store(flags, 1, 5);
      assert.equal(await running, 5);
    },
    async "an async call that starts inside a callback waits for the call around it"(m) {
      const start = m.addToTotal(0);
      let inner;
      const startInner = () => {
        inner = m.addToTotal.async(10);
        // This runs the microtasks, as libraries that wait synchronously do.
        process._tickCallback();
        return m.spin(10 * ROUNDS) | 0;
      };
      await new Promise((resolve) => setImmediate(() => resolve(m.addToTotalAround(startInner))));
      assert.equal(await inner, start + 11);
    },
    async "a stored callback is not called from the thread pool"(m) {
      m.listen(() => assert.fail("called"));
      await assert.rejects(m.fire.async(1), { code: "ZPY_ERROR", message: /cannot be called off its own thread/ });
    },
  },
  ["threads"],
);

export default [...values, ...state, ...threads];
