import assert from "node:assert/strict";
import { once } from "node:events";
import { lineOf, on, startWorker } from "./tools.js";

/** The function, its arguments, the code, and the comment on the line to blame. */
const FAULTS = [
  ["divide", [1, 0], "ZPY_DIVIDE_BY_ZERO", "divide"],
  ["at", [Int32Array.of(1), 1], "ZPY_OUT_OF_BOUNDS", "index"],
  ["at", [[1], -1], "ZPY_OUT_OF_BOUNDS", "index"],
  ["valueOf", [null], "ZPY_NULL_POINTER", "null"],
  ["recurse", [0], "ZPY_STACK_OVERFLOW", "recurse"],
  ["recurseWithLargeFrames", [0], "ZPY_STACK_OVERFLOW", "large"],
  ["markThenRecurse", [{ value: 0 }, 0], "ZPY_STACK_OVERFLOW", "marked"],
  ...[-1, -(2n ** 63n), 2n ** 50n, 2n ** 63n - 1n].map((size) => ["allocate", [size], "ZPY_OUT_OF_MEMORY", "alloc"]),
  ...[-1, 2 ** 31, 2n ** 61n].map((count) => ["makeArray", [count], "ZPY_OUT_OF_MEMORY", "array"]),
  ["fail", ["no"], "ZPY_ERROR", "error"],
  ["leave", [3], "ZPY_EXIT", "exit"],
];

/** Raises each fault twice, and then makes sure that the module still works. It runs in workers too. */
async function provoke(m, { faults, isAsync }) {
  const call = (name, ...values) => (isAsync ? m[name].async : m[name])(...values);
  const seen = [];
  for (const [name, values] of [...faults, ...faults]) {
    try {
      seen.push(await call(name, ...values));
    } catch (error) {
      const top = error.stack.split("\n")[1];
      seen.push([error instanceof Error, error.name, error.code, error.file, error.line, top]);
    }
  }
  return [...seen, await call("depthOf", 1000)];
}

function expected() {
  const file = "fixtures/values/faults.zpy";
  const errors = FAULTS.map(([, , code, comment]) => {
    const line = lineOf(comment);
    return [true, "ZippyError", code, file, line, `    at ${file}:${line}:1`];
  });
  return [...errors, ...errors, 1000];
}

const anywhere = on("faults", {
  async "every fault throws with its code and line"(m) {
    assert.deepEqual(await provoke(m, { faults: FAULTS }), expected());
  },
  async "every fault rejects in .async"(m) {
    assert.deepEqual(await provoke(m, { faults: FAULTS, isAsync: true }), expected());
  },
  "text that has lost its NUL is not read past the end of its typed array"(m) {
    const bytes = () => Uint8Array.of(0, 0, 0, 120, 121, 0).subarray(0, 3);
    assert.deepEqual([m.captionIn(bytes()), m.stringIn(bytes(), "", 3)], [{ text: "abb" }, "abb"]);
    assert.throws(() => m.stringIn(bytes(), "", 5), { code: "ZPY_OUT_OF_BOUNDS" });
  },
  "a fault's message says what happened"(m) {
    assert.throws(() => m.at([1, 2], 5), { message: "index 5 is out of bounds for length 2" });
    assert.throws(() => m.leave(3), { exitCode: 3 });
    assert.throws(() => m.leave(0), { code: "ZPY_EXIT", exitCode: 0 });
    for (const message of ["", "Error", "100%s é", "two\n    at lines", "x".repeat(200_000)])
      assert.throws(() => m.fail(message), { message });
  },
  "a fault's stack goes from the Zippy line to the export, and then to its caller"(m) {
    const calls = [() => m.divide(1, 0), () => m.at([], 0), () => m.fail(""), () => m.fail("Zippy\nError")];
    for (const call of calls) {
      assert.throws(call, ({ stack }) => {
        const frames = stack.split("\n").filter((line) => line.startsWith("    at "));
        assert.match(
          frames.slice(0, 3).join("|"),
          /^[^|]*faults\.zpy[^|]*\|[^|]*\b(divide|at|fail) \([^|]*\|[^|]*faults\.js/,
        );
        return stack.lastIndexOf("ZippyError") === 0;
      });
    }
  },
  "what was written before a fault stays written"(m) {
    for (const xs of [[0, 0], new Int32Array(2)]) {
      assert.throws(() => m.fillTooFar(xs), { code: "ZPY_OUT_OF_BOUNDS", line: lineOf("too far") });
      assert.deepEqual([...xs], [1, 2]);
    }
    const cell = { value: 0 };
    assert.throws(() => m.markThenRecurse(cell, 0), { code: "ZPY_STACK_OVERFLOW" });
    assert.equal(cell.value, 1);
    assert.throws(m.countThenFail, { message: "failed on call 1" });
    assert.throws(m.countThenFail, { message: "failed on call 2" });
  },
  "a call from the very end of JavaScript's stack works or throws"(m) {
    let left = 300;
    const descend = () => {
      try {
        descend();
      } catch (error) {
        assert.ok(error instanceof RangeError || error.code === "ZPY_STACK_OVERFLOW");
        if (left-- > 0) m.recurse(0);
      }
    };
    descend();
    assert.equal(m.describe(1), "1 and 1000");
  },
});

const inC = on(
  "faults",
  {
    "a fault in a comparer leaves qsort, with no element lost"(m) {
      const descending = (length) => Int32Array.from({ length }, (_, i) => length - i);
      const xs = descending(900);
      xs[700] = 0;
      const before = xs.toSorted();
      assert.throws(() => m.sort(xs), { code: "ZPY_DIVIDE_BY_ZERO", line: lineOf("comparer") });
      assert.deepEqual(xs.toSorted(), before);
      for (const length of [0, 1, 2, 3, 64, 900]) {
        const shuffled = descending(length).map((n) => ((n * 7) % length) + 1);
        const sorted = shuffled.toSorted();
        m.sort(shuffled);
        assert.deepEqual(shuffled, sorted);
      }
    },
  },
  ["c"],
);

const inWorkers = on(
  "faults",
  {
    async "every fault throws in a worker, whatever the size of its stack"(_, url) {
      for (const [stackSizeMb, isAsync] of [[0.5], [4], [32], [4, true]]) {
        const worker = startWorker(url, provoke, { faults: FAULTS, isAsync }, { resourceLimits: { stackSizeMb } });
        assert.deepEqual(await once(worker, "message"), [expected()]);
      }
    },
  },
  ["workers"],
);

export default [...anywhere, ...inC, ...inWorkers];
