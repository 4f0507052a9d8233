import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { on } from "./tools.js";

const OUT_OF_BOUNDS = { code: "ZPY_OUT_OF_BOUNDS" };

const anywhere = on("bounds", {
  async "an array that is given for a pointer keeps its bounds"(m) {
    const whole = Int32Array.of(1, 2, 3, 4);
    for (const cells of [whole.subarray(1, 3), [2, 3]]) {
      assert.deepEqual([m.readAt(cells, 1), m.readThrough({ cells }, 1), m.first(cells)], [3, 3, 2]);
      const window = m.newWindow(cells);
      assert.equal(m.readThrough(window, 1), 3);
      for (const index of [-1, 2, 1 << 30]) {
        assert.throws(() => m.readAt(cells, index), OUT_OF_BOUNDS);
        assert.throws(() => m.writeAt(cells, index), OUT_OF_BOUNDS);
        assert.throws(() => m.readThrough({ cells }, index), OUT_OF_BOUNDS);
        assert.throws(() => m.readThrough(window, index), OUT_OF_BOUNDS);
        await assert.rejects(m.writeAt.async(cells, index), OUT_OF_BOUNDS);
      }
    }
    assert.deepEqual(whole, Int32Array.of(1, 2, 3, 4));
  },
  "an empty array that is given for a pointer cannot be read"(m) {
    for (const cells of [new Int32Array(0), Int32Array.of(1).subarray(1), []]) {
      assert.throws(() => m.first(cells), OUT_OF_BOUNDS);
      assert.throws(() => m.readThrough({ cells }, 0), OUT_OF_BOUNDS);
    }
  },
  async "a pointer that stands past the end of its array comes as null, and no other does"(m) {
    const mark = { kind: "number", value: 1 };
    const { spot, mark: first } = m.cursorsAt([{ x: 2 }], [mark], 0);
    assert.deepEqual([spot.x, first, m.cursorsAt([{ x: 2 }], [mark], 1)], [2, mark, { spot: null, mark: null }]);
    for (const markAt of [m.markAt, m.markAt.async])
      assert.deepEqual([await markAt([mark], 0), await markAt([mark], 1)], [{ mark }, { mark: null }]);
    assert.deepEqual([m.sameMark(mark), m.originSpot().x, m.blankMark()], [mark, 0, { kind: "blank" }]);
  },
  "text that lies in a typed array ends with it"(m) {
    assert.deepEqual(m.captionOf(Uint8Array.of(0, 0, 0, 120, 121, 0).subarray(0, 3)), { text: "abb" });
  },
  async "a struct that is larger than the stack is made, copied and passed by value"(m) {
    const [vast, other] = [new m.Vast(), Object.assign(new m.Vast(), { mark: 10 })];
    assert.equal(vast.sum(), 7);
    await vast.async.copyFrom(other);
    assert.equal(vast.sum(), 12);
    for (const handle of [vast, other]) handle[Symbol.dispose]();
    const wide = { cells: new Float64Array(400_000), mark: 1 };
    const bumped = await m.bumpWide.async(m.bumpWide(wide));
    assert.deepEqual([bumped.cells.at(-1), bumped.mark, wide.cells.at(-1)], [2, 3, 0]);
  },
  "a callback may return a large struct, which faults if the stack has no room for it"(m) {
    const source = (length) => () => ({ bytes: new Uint8Array(length), mark: 7 });
    assert.equal(m.markOfPage(source(5000)), 7);
    assert.throws(() => m.markOfBulky(source(5_000_000)), { code: "ZPY_STACK_OVERFLOW" });
  },
  async "what a loop last put in a global or a field outlives the collections in its call"(m) {
    assert.deepEqual([m.replaceGlobal(300), await m.replaceGlobal.async(300)], [300, 300]);
    for (const holder of [new m.Holder(), { items: [] }]) {
      assert.deepEqual([m.replaceField(holder, 300), await m.replaceField.async(holder, 300)], [300, 600]);
      assert.equal(holder.items[0], 600);
    }
  },
  "a callback may call the module again while a loop is collected"(m) {
    const inner = new m.Holder();
    const hook = () => m.replaceGlobal(3) + m.replaceField(inner, 2);
    for (const holder of [new m.Holder(), { items: [] }]) assert.equal(m.replaceAround(holder, 100, hook), 200);
    assert.equal(inner.items[0], 400);
  },
});

const flat = on(
  "bounds",
  {
    // A process of its own, since the peak is over by the time a call returns. Each call allocates 400 MB.
    async "a loop that replaces a global or a field stays flat within its call"(_, url) {
      const script = `import(${JSON.stringify(url)}).then(async (m) => {
        // On Linux, maxRSS starts at the parent's.
        const peak = () => process.platform === "linux"
          ? /VmHWM:\\s*(\\d+)/.exec(require("node:fs").readFileSync("/proc/self/status", "utf8"))[1]
          : process.resourceUsage().maxRSS;
        const before = peak();
        for (const form of [(call) => call, (call) => call.async]) {
          await form(m.replaceGlobal)(6400);
          for (const holder of [new m.Holder(), { items: [] }]) await form(m.replaceField)(holder, 6400);
        }
        m.replaceAround(new m.Holder(), 3200, () => m.first([1]));
        console.log(String((peak() - before) / 1024));
      })`;
      // Node 20 can deadlock as it ends: it waits for V8's background compiler, which waits for a collection.
      const flags = process.versions.v8?.startsWith("11.") ? ["--no-concurrent-recompilation"] : [];
      const { stdout } = await promisify(execFile)(process.execPath, [...flags, "-e", script]);
      assert.ok(Number.parseFloat(stdout) < 64, `the peak grew by ${stdout} MB`);
    },
  },
  ["rss"],
);

export default [...anywhere, ...flat];
