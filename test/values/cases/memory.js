import assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import { churn, collect, detach, on } from "./tools.js";

const MEGABYTE = 1 << 20;

/** Resident memory, less V8's heap, which grows as it sees fit. */
function outsideEngine() {
  const { rss, heapTotal } = process.memoryUsage();
  return rss - heapTotal;
}

/** Fails if resident memory grows by more than `megabytes` while `work` runs, after a shorter run to warm up. */
async function staysFlat(work, count, megabytes = 16) {
  const measure = async (times) => {
    await work(times);
    await collect();
    return process.memoryUsage.rss() / MEGABYTE;
  };
  const before = await measure(count / 5);
  const growth = (await measure(count)) - before;
  assert.ok(growth < megabytes, `resident memory grew by ${growth} MB`);
}

const repeat = (step) => (times) => {
  for (let i = 0; i < times; i++) step(i);
};

const lifetimes = on("live", {
  async "a handle keeps all that it can reach, other handles' objects included"(m) {
    const [head, long] = [m.cons(1, null), m.range(100_000)];
    const second = m.cons(2, null);
    head.next = second;
    second.next = m.cons(3, m.range(2));
    second[Symbol.dispose]();
    await collect();
    churn(m);
    assert.deepEqual([m.sumList(head), m.sumList(long)], [9n, 5_000_050_000n]);
  },
  async "a handle to a field keeps its owner"(m) {
    const box = m.newBox();
    const { corner } = box;
    corner.y = 4;
    box[Symbol.dispose]();
    await collect();
    churn(m);
    repeat(() => m.newBox()[Symbol.dispose]())(2000);
    assert.equal(corner.y, 4);
  },
  "a global keeps what a handle or a plain object gave it"(m) {
    const tail = m.range(3);
    m.saveList({ value: 10, next: tail });
    tail[Symbol.dispose]();
    churn(m);
    assert.equal(m.sumSavedList(), 16n);
  },
  "a buffer or a string that Zippy keeps is a copy"(m) {
    const box = m.newBox();
    const items = new Int32Array(1 << 16).fill(5);
    m.keepItems(box, items);
    m.keepLabel(box, "#label");
    m.save(items.subarray(0, 2), "kept");
    items.fill(0);
    detach(items);
    churn(m);
    assert.deepEqual(
      [box.items.at(-1), box.label, m.savedNumbers(), m.savedString()],
      [5, "label", Int32Array.of(5, 5), "kept"],
    );
  },
});

const inC = on(
  "live",
  {
    "what is stored in memory from malloc or realloc is not collected"(m) {
      m.addEntry("one");
      m.addEntry("two");
      m.moveToC(77);
      churn(m);
      m.range(10_000)[Symbol.dispose]();
      assert.deepEqual([m.takeEntry(), m.takeEntry(), m.takeFromC()], ["two.", "one.", 77]);
    },
    "a buffer that a comparer keeps a pointer into is a copy"(m) {
      const xs = Int32Array.of(4, 4);
      m.sortAndRemember(xs);
      xs.fill(0);
      assert.equal(m.lastCompared(), 4);
    },
  },
  ["c"],
);

const freeing = on(
  "live",
  {
    async "scratch memory is freed while the result lives"(m) {
      const kept = [];
      await staysFlat(
        repeat(() => kept.push(m.scratchAndResult(MEGABYTE))),
        200,
      );
      assert.ok(kept.every(({ value }) => value === 2048));
    },
    async "disposing frees a handle's memory, even what it gained later"(m) {
      const [other, box] = [m.newBox(), m.newBox()];
      m.growItems(box, 32 * MEGABYTE);
      const before = process.memoryUsage.rss();
      box[Symbol.dispose]();
      assert.ok(before - process.memoryUsage.rss() > 100 * MEGABYTE);
      assert.equal(other.label, "");
    },
    async "V8 knows what handles hold, and collects them unasked"(m) {
      const before = process.memoryUsage.rss();
      for (let i = 0; i < 150; i++) {
        m.growItems(m.newBox(), 2 * MEGABYTE);
        await nextTurn();
        assert.ok(process.memoryUsage.rss() - before < 600 * MEGABYTE, `after ${i} handles of 8 MB`);
      }
    },
    async "globals, handles and callbacks that are replaced leave memory flat"(m) {
      const step = (i) => {
        m.save([i, i], "some text");
        m.range(10)[Symbol.dispose]();
        m.listen(Math.max.bind(null, ...Array(100).fill(i)));
      };
      await staysFlat(repeat(step), 100_000, 32);
    },
    async "going round a cycle of handles again and again leaves memory flat"(m) {
      const ring = m.cons(1);
      ring.next = ring;
      await staysFlat(
        repeat(() => ring.next),
        1_000_000,
        8,
      );
    },
    async "a long call frees what each callback returns"(m) {
      const items = [1, 2, 3];
      let [before, last] = [0, 0];
      const source = (n) => {
        if (n === 100_000) before = outsideEngine();
        if (n === 700_000) last = outsideEngine();
        return items;
      };
      m.sumSources(source, 700_000);
      assert.ok(last - before < 12 * MEGABYTE, `resident memory grew by ${last - before} bytes`);
    },
  },
  ["rss"],
);

const copying = on(
  "copied",
  {
    "a loop of ever larger arguments keeps only a few buffers"(m) {
      const text = "x".repeat(24 * MEGABYTE);
      const before = process.memoryUsage().arrayBuffers;
      for (let length = 5 * MEGABYTE; length < text.length; length += MEGABYTE / 2)
        assert.equal(m.lengthsInC([text.slice(0, length)]), length);
      const growth = (process.memoryUsage().arrayBuffers - before) / MEGABYTE;
      assert.ok(growth < 160, `buffers grew by ${growth} MB`);
    },
  },
  ["rss"],
);

const dropping = on(
  "live",
  {
    async "large handles that a loop drops are freed before the event loop turns, and the others are not"(m) {
      const before = process.memoryUsage.rss();
      const kept = [];
      for (let i = 0; i < 600; i++) {
        const box = m.largeBox(MEGABYTE / 4);
        box.label = `box ${i}`;
        if (i % 100 === 0) kept.push(box);
        else if (i % 7 === 0) box[Symbol.dispose]();
      }
      const growth = (process.memoryUsage.rss() - before) / MEGABYTE;
      assert.ok(growth < 300, `resident memory grew by ${growth} MB`);
      await collect();
      churn(m);
      assert.deepEqual(
        kept.map(({ label, items }) => `${label}: ${items.at(-1)}`),
        kept.map((_, i) => `box ${100 * i}: ${MEGABYTE / 4 - 1}`),
      );
    },
  },
  ["rss", "weak"],
);

const faulting = on(
  "faults",
  {
    async "a million calls that allocate, return strings and fault leave resident memory flat"(m) {
      const { stackTraceLimit } = Error;
      const codes = new Set();
      const step = (i) => {
        try {
          m.describe(i);
        } catch (error) {
          codes.add(error.code);
        }
      };
      // Capturing stacks would take most of the time.
      Error.stackTraceLimit = 0;
      await staysFlat(repeat(step), 1_000_000, 8).finally(() => Object.assign(Error, { stackTraceLimit }));
      assert.deepEqual([...codes], ["ZPY_DIVIDE_BY_ZERO"]);
    },
    async "async calls and faults in a comparer leave resident memory flat"(m) {
      const zeros = new Int32Array(4096);
      const work = async (times) => {
        for (let i = 0; i < times; i++) {
          assert.throws(() => m.sort(zeros), { code: "ZPY_DIVIDE_BY_ZERO" });
          await m.describe.async(i).catch(({ code }) => assert.equal(code, "ZPY_DIVIDE_BY_ZERO"));
        }
      };
      await staysFlat(work, 10_000);
    },
  },
  ["rss"],
);

export default [...lifetimes, ...inC, ...freeing, ...copying, ...dropping, ...faulting];
