import assert from "node:assert/strict";
import { once } from "node:events";
import { lineOf, on, startWorker } from "./tools.js";

const NEVER = 2 ** 31 - 1;

/** The order that docs/parallel.md gives. */
function reduce(subtotals, identity, join) {
  let total = identity;
  for (let start = 0; start < subtotals.length; start += 8192) {
    const partials = Array(32).fill(identity);
    for (const [k, subtotal] of subtotals.slice(start, start + 8192).entries())
      partials[k % 32] = join(partials[k % 32], subtotal);
    for (let half = 16; half >= 1; half /= 2)
      for (let i = 0; i < half; i++) partials[i] = join(partials[i], partials[i + half]);
    total = join(total, partials[0]);
  }
  return total;
}

const add32 = (a, b) => Math.fround(a + b);
const add64 = (a, b) => a + b;

function totalsOf(floats) {
  const xs = [...floats];
  return {
    sum: add32(
      0.5,
      reduce(
        xs.map((x) => (x < 0 ? x : add32(x, Math.fround(0.1)))),
        -0,
        add32,
      ),
    ),
    product: reduce(
      xs.map((x) => (x < 0 ? 1 : 1 + x / 1e9)),
      1,
      (a, b) => a * b,
    ),
    least: xs.reduce((a, b) => Math.min(a, b), Infinity),
    most: xs.reduce((a, b) => Math.max(a, b), -Infinity),
    bits: xs.reduce((bits, _, i) => (bits ^ i) & 255, 0),
    count: BigInt(xs.filter((x) => !(x < 0)).length),
  };
}

const waves = (Kind, length) => Kind.from({ length }, (_, i) => (((i * 7919) % 1009) - 400) * 1.37 ** (i % 23));

export default [
  ...on("parallel", {
    "a parallel reduction has the bits of its stated order"(m) {
      for (const length of [0, 1, 5, 31, 32, 33, 100, 8191, 8192, 8193, 300_001]) {
        const xs = waves(Float32Array, length);
        // How a loop is cut up depends on how long its last run took.
        for (let round = 0; round < 3; round++) assert.deepEqual({ ...m.totals(xs) }, totalsOf(xs));
      }
      for (const odd of [
        [0, -0],
        [-0, 0],
        [1, Number.NaN],
      ]) {
        const xs = Float32Array.from({ length: 100 }, (_, i) => odd[Number(i === 40)]);
        assert.deepEqual({ ...m.totals(xs) }, totalsOf(xs));
      }
    },
    "a nested parallel reduction has the bits of its stated order"(m) {
      for (const [rows, columns] of [
        [3, 40_000],
        [70, 9000],
        [9001, 70],
        [2, 3],
      ]) {
        const rowAt = (row) =>
          reduce(
            Array.from({ length: columns }, (_, column) => 1 / (1 + row + column)),
            -0,
            add64,
          );
        const expected = reduce(
          Array.from({ length: rows }, (_, row) => rowAt(row)),
          -0,
          add64,
        );
        for (let round = 0; round < 3; round++) assert.equal(m.nested(rows, columns), expected);
      }
    },
    "a parallel loop raises the fault of its first iteration that has one"(m) {
      const count = 400_000;
      const table = Int32Array.of(1, 2, 0);
      for (const [first, key, code] of [
        [0, 2, "ZPY_DIVIDE_BY_ZERO"],
        [200_017, -1, "ZPY_OUT_OF_BOUNDS"],
        [count - 1, 2, "ZPY_DIVIDE_BY_ZERO"],
      ]) {
        const keys = new Int32Array(count).fill(1).fill(9, first);
        const out = new Int32Array(count);
        keys[first] = key;
        assert.throws(() => m.lookup(out, table, keys), {
          code,
          line: lineOf("lookup", "parallel"),
          message: key < 0 ? /index -1 / : /division/,
        });
        assert.equal(
          out.findIndex((value) => value !== 500),
          first,
        );
      }
    },
    "no lane writes past the end of its array"(m) {
      const all = new Int32Array(128);
      assert.throws(() => m.unprotected(all.subarray(0, 40), 128), { code: "ZPY_OUT_OF_BOUNDS" });
      assert.equal(all.indexOf(0), 40);
    },
    "each thread of a parallel loop checks its own stack"(m) {
      assert.equal(m.deep(300, -1), 600_000);
      for (const at of [0, 150, 299]) assert.throws(() => m.deep(300, at), { code: "ZPY_STACK_OVERFLOW" });
    },
    "what a parallel loop allocates outlives it"(m) {
      const wordAt = (i) => Array.from({ length: 20 }, (_, k) => i + k).reduce((word, n) => word.slice(0, 3) + n, "");
      assert.deepEqual(
        m.words(5000),
        Array.from({ length: 5000 }, (_, i) => wordAt(i)),
      );
      for (let round = 0; round < 40; round++) {
        m.rename(round);
        for (const i of [0, 150, 299]) assert.equal(m.nameof(i), `${round}:${i}:19`);
      }
    },
    "a fault ends a parallel loop whose later iterations would never end"(m) {
      for (const faulty of [0, 5])
        assert.throws(() => m.spin(64, faulty, faulty + 1), { message: new RegExp(`iteration ${faulty}\\b`) });
    },
    "a timeout stops all the threads of a parallel loop"(m) {
      for (const endless of [0, 1, 7])
        assert.throws(() => m.spin.with({ timeout: 30 })(8, -1, endless), { code: "ZPY_INTERRUPTED" });
      assert.equal(m.spin(8, -1, NEVER), m.spin(8, -1, NEVER));
    },
  }),
  ...on(
    "parallel",
    {
      "a parallel loop runs in order where its arrays overlap"(m) {
        for (const apart of [-40_000, -33, -1, 0, 1, 2, 33, 40_000]) {
          const [ours, theirs] = [waves(Float64Array, 300_000), waves(Float64Array, 300_000)];
          const viewsOf = (all) => [all.subarray(50_000 + apart), all.subarray(50_000, 250_000)];
          const [out, xs] = viewsOf(theirs);
          for (let i = 0; i < xs.length - 1; i++) out[i] = xs[i] + 0.5 * xs[i + 1];
          m.smooth(...viewsOf(ours));
          assert.equal(
            ours.findIndex((value, i) => value !== theirs[i]),
            -1,
            `${apart} apart`,
          );
        }
        const [ours, theirs] = [waves(Int32Array, 100_000), waves(Int32Array, 100_000)];
        const bytes = new Uint8Array(theirs.buffer);
        for (let i = 0; i < theirs.length; i++) theirs[i] = bytes[i] + 1;
        m.widen(ours, new Uint8Array(ours.buffer, 0, ours.length));
        assert.deepEqual(ours, theirs);
      },
    },
    ["borrowing"],
  ),
  ...on(
    "parallel",
    {
      async "several calls run parallel loops at once, and a signal stops one"(m) {
        const expected = m.nested(300, 3000);
        const controller = new AbortController();
        const stopped = assert.rejects(m.spin.with({ signal: controller.signal }).async(8, -1, 0), {
          name: "AbortError",
        });
        const others = Array.from({ length: 6 }, () => m.nested.async(300, 3000));
        assert.equal(m.nested(300, 3000), expected);
        assert.deepEqual(await Promise.all(others), Array(6).fill(expected));
        controller.abort();
        await stopped;
      },
    },
    ["threads"],
  ),
  ...on(
    "parallel",
    {
      async "a worker is terminated in the middle of a parallel loop"(_, url) {
        // With the second, the worker's own thread may have no iteration left, and only wait.
        for (const endless of [0, 7]) {
          const worker = startWorker(
            url,
            (m, from, port) => port.postMessage("calling") ?? m.spin(8, -1, from),
            endless,
          );
          await once(worker, "message");
          await new Promise((resolve) => setTimeout(resolve, 50));
          await worker.terminate();
        }
      },
    },
    ["workers", "threads"],
  ),
];
