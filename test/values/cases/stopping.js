import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { getEventListeners, once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { promisify } from "node:util";
import { lineOf, on, refuses, startWorker } from "./tools.js";

const TIMED_OUT = { name: "ZippyError", code: "ZPY_INTERRUPTED", message: "the call timed out" };
const BRIEFLY = { timeout: 10 };
/** Long enough for a call to have started, on a busy machine too. */
const STARTED = { timeout: 300 };

const sharedMarks = () => new Int32Array(new SharedArrayBuffer(4));
const isReasonOf = (signal) => (error) => error === signal.reason;

async function untilMarked(marks) {
  while (Atomics.load(marks, 0) === 0) await nextTurn();
}

const anywhere = on("endless", {
  async "a timeout stops a loop and a recursion, and the module stays usable"(m) {
    assert.throws(() => m.forever.with(BRIEFLY)(), { ...TIMED_OUT, line: lineOf("forever", "endless") });
    assert.throws(() => m.fib.with(BRIEFLY)(90), TIMED_OUT);
    for (const endless of [m.throughValues, m.counting, m.copying, m.restarting])
      assert.throws(() => endless.with(BRIEFLY)(0), TIMED_OUT);
    await assert.rejects(m.forever.with(BRIEFLY).async(), TIMED_OUT);
    assert.deepEqual([m.fib(25), await m.sumTo.async(1e6)], [75_025n, 500_000_500_000n]);
  },
  async "a call that ends in time gives its result, its fault or its refusal"(m) {
    const { signal } = new AbortController();
    for (const limits of [{}, { timeout: 60_000, signal }, { timeout: 2 ** 40 }, { timeout: Infinity, signal: null }]) {
      const sumTo = m.sumTo.with(limits);
      assert.deepEqual([sumTo(1000), sumTo(3), await sumTo.async(4)], [500_500n, 6n, 10n]);
      assert.throws(() => m.markForever.with(limits)([]), { code: "ZPY_OUT_OF_BOUNDS" });
      await assert.rejects(sumTo.async("1"), TypeError);
    }
    assert.deepEqual(getEventListeners(signal, "abort"), []);
  },
  "the options of .with are checked"(m) {
    const { signal } = new AbortController();
    for (const options of [undefined, 50, signal])
      refuses(() => m.add.with(options), TypeError, /^add\.with: options must be an object with a timeout or a signal/);
    refuses(
      () => m.add.with({ timeout: "5" }),
      TypeError,
      /^add\.with: options\.timeout must be 0 or more milliseconds/,
    );
    for (const timeout of [-1, NaN]) refuses(() => m.add.with({ timeout }), RangeError, /options\.timeout must be/);
    refuses(() => m.add.with({ signal: new AbortController() }), TypeError, /options\.signal must be an AbortSignal/);
    refuses(() => new m.Search().with({ timeOut: 5 }), TypeError, /^Search\.with: options\.timeOut is unknown/);
  },
  async "what a stopped call has written is copied back"(m) {
    const marks = [[0], new Int32Array(1)];
    assert.throws(() => m.markForever.with(STARTED)(marks[0]), TIMED_OUT);
    await assert.rejects(m.markForever.with(STARTED).async(marks[1]), TIMED_OUT);
    assert.deepEqual(marks, [[1], Int32Array.of(1)]);
  },
  async "a stopped call runs what it deferred, though not for ever, and no catch"(m) {
    const marks = [
      [0n, 0n],
      [0n, 0n],
    ];
    assert.throws(() => m.deferForever.with(STARTED)(marks[0]), TIMED_OUT);
    await assert.rejects(m.deferForever.with(STARTED).async(marks[1]), TIMED_OUT);
    assert.deepEqual(marks, Array(2).fill([500_500n, 0n]));
    assert.throws(() => m.foreverInDefer.with(BRIEFLY)(), TIMED_OUT);
  },
  async "a call with no time, or a signal that has aborted, never starts"(m) {
    const marks = [0];
    const signal = AbortSignal.abort(new Error("mine"));
    assert.throws(() => m.markForever.with({ signal })(marks), isReasonOf(signal));
    await assert.rejects(m.markForever.with({ signal }).async(marks), isReasonOf(signal));
    assert.throws(() => m.markForever.with({ timeout: 0 })(marks), TIMED_OUT);
    await assert.rejects(m.markForever.with({ timeout: 0 }).async(marks), { ...TIMED_OUT, file: /endless\.zpy$/ });
    assert.deepEqual(marks, [0]);
  },
  async "a signal that aborts before the promise settles rejects it"(m) {
    const controller = new AbortController();
    const calls = [m.add, m.forever].map((call) => call.with({ signal: controller.signal }).async(1, 2));
    controller.abort();
    await Promise.all(calls.map((call) => assert.rejects(call, isReasonOf(controller.signal))));
  },
  "a callback may abort the call that it is in"(m) {
    const controller = new AbortController();
    const call = m.callThenForever.with({ signal: controller.signal });
    assert.throws(() => call(() => controller.abort()), isReasonOf(controller.signal));
  },
  "a timeout holds for the calls that callbacks make, and theirs do not hold for it"(m) {
    const swallowing = () => assert.throws(() => m.forever(), TIMED_OUT);
    assert.throws(() => m.callForever.with(BRIEFLY)(swallowing), TIMED_OUT);
    let rounds = 0;
    const inner = () => {
      assert.throws(() => m.forever.with({ timeout: 1 })(), TIMED_OUT);
      if (++rounds === 3) throw new SyntaxError("enough");
    };
    assert.throws(() => m.callForever.with({ timeout: 60_000 })(inner), SyntaxError);
  },
  async "a limit does not hold for another load of the module"(m, url) {
    const [other, controller] = [await import(`${url}?again`), new AbortController()];
    let sum;
    const hook = () => {
      controller.abort();
      sum = other.sumTo(3e6);
    };
    assert.throws(() => m.callThenForever.with({ signal: controller.signal })(hook), isReasonOf(controller.signal));
    assert.equal(sum, 4_500_001_500_000n);
  },
  async "methods have .async and .with"(m) {
    const search = new m.Search();
    assert.deepEqual([await search.async.count(1), search.with({ timeout: 60_000 }).count(1)], [1, 2]);
    assert.throws(() => search.with(STARTED).run([0]), TIMED_OUT);
    await assert.rejects(search.with(STARTED).async.run([0]), TIMED_OUT);
    assert.equal(search.starts, 4);
  },
  "a member that is called async or with keeps its meaning"(m) {
    const clash = Object.assign(new m.Clash(), { async: 3 });
    assert.deepEqual([clash.async, clash.with(), Object.assign(new m.Search(), { async: true }).async], [3, 7, true]);
  },
});

const threads = on(
  "endless",
  {
    async "a signal stops its running call, and no other"(m) {
      const [first, second] = [0, 1].map(() => ({ marks: sharedMarks(), controller: new AbortController() }));
      for (const each of [first, second]) {
        each.call = m.markForever.with({ signal: each.controller.signal }).async(each.marks);
        await untilMarked(each.marks);
      }
      for (const { controller, call } of [first, second]) {
        assert.equal(await Promise.race([call, nextTurn("running")]), "running");
        controller.abort();
        assert.equal(m.fib(25), 75_025n);
        await assert.rejects(call, isReasonOf(controller.signal));
      }
    },
    async "a call that waits for the thread pool is stopped there, and never starts"(m) {
      const [blocking, waiting] = [new AbortController(), new AbortController()];
      const blockers = Array.from({ length: 64 }, () => m.forever.with({ signal: blocking.signal }).async());
      const marks = sharedMarks();
      const aborted = m.markForever.with({ signal: waiting.signal }).async(marks);
      await assert.rejects(m.markForever.with(BRIEFLY).async(marks), TIMED_OUT);
      waiting.abort();
      await assert.rejects(aborted, isReasonOf(waiting.signal));
      blocking.abort();
      await Promise.allSettled(blockers);
      assert.equal(marks[0], 0);
    },
    async "a call that waits for its turn is stopped there, and never starts"(m) {
      const [search, marks, controller] = [new m.Search(), sharedMarks(), new AbortController()];
      const running = search.with({ signal: controller.signal }).async.run(marks);
      await untilMarked(marks);
      assert.throws(() => search.with(BRIEFLY).count(10), TIMED_OUT);
      await assert.rejects(search.with(BRIEFLY).async.count(100), TIMED_OUT);
      const next = search.async.count(1000);
      controller.abort();
      await assert.rejects(running, isReasonOf(controller.signal));
      assert.equal(await next, 1001);
    },
    async "an async call times out while JavaScript is blocked behind it"(m) {
      const [search, marks] = [new m.Search(), sharedMarks()];
      const running = search.with(STARTED).async.run(marks);
      await untilMarked(marks);
      assert.equal(search.starts, 1);
      await assert.rejects(running, TIMED_OUT);
    },
  },
  ["threads"],
);

/** Each marks, and then never ends. */
const HOLDERS = [
  (m, marks) => m.markForever(marks),
  (m, marks) => Promise.all(Array.from({ length: 50 }, () => m.markForever.async(marks))),
  async (m, marks) => {
    const [search, own] = [new m.Search(), new Int32Array(new SharedArrayBuffer(4))];
    search.async.run(own);
    while (Atomics.load(own, 0) === 0) await new Promise(setImmediate);
    Atomics.store(marks, 0, 1);
    return search.starts;
  },
];

const ending = on(
  "endless",
  {
    async "worker.terminate() does not wait for a call, on the worker's thread or on the pool"(_, url) {
      for (const work of HOLDERS) {
        const marks = sharedMarks();
        const worker = startWorker(url, work, marks);
        await untilMarked(marks);
        assert.equal(await worker.terminate(), 1);
      }
    },
    async "a worker that exits does not wait for its calls"(_, url) {
      const worker = startWorker(url, (m) => [m.forever.async(), setTimeout(process.exit, 20, 9)][0]);
      assert.deepEqual(await once(worker, "exit"), [9]);
    },
  },
  ["workers", "threads"],
);

const exiting = on(
  "endless",
  {
    async "process.exit waits for no call: running, queued or in a worker"(_, url) {
      const load = `import(${JSON.stringify(url)})`;
      const script = `const marks = new Int32Array(new SharedArrayBuffer(4));
        const work = ${JSON.stringify(`${load}.then((m) => m.markForever(require("worker_threads").workerData))`)};
        new (require("worker_threads").Worker)(work, { eval: true, workerData: marks });
        ${load}.then(async (m) => {
          while (!Atomics.load(marks, 0)) await new Promise((resolve) => setTimeout(resolve, 5));
          for (let i = 0; i < 100; i++) m.forever.async();
          setTimeout(process.exit, 20, 9);
        });`;
      await assert.rejects(promisify(execFile)(process.execPath, ["-e", script], { timeout: 60_000 }), { code: 9 });
    },
    async "the memory of a stopped call is freed"(m) {
      const hold = () => assert.throws(() => m.holdForever.with(BRIEFLY)(16 << 20), TIMED_OUT);
      hold();
      const before = process.memoryUsage.rss();
      for (let i = 0; i < 30; i++) hold();
      assert.ok(process.memoryUsage.rss() - before < 64 << 20);
    },
  },
  ["rss"],
);

export default [...anywhere, ...threads, ...ending, ...exiting];
