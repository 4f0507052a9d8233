import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { detach, on, refuses } from "./tools.js";

const KINDS = {
  bumpI8: Int8Array,
  bumpU8: Uint8Array,
  bumpI16: Int16Array,
  bumpU16: Uint16Array,
  bumpI32: Int32Array,
  bumpU32: Uint32Array,
  bumpF32: Float32Array,
  bumpF64: Float64Array,
  bumpI64: BigInt64Array,
  bumpU64: BigUint64Array,
  bumpSize: BigUint64Array,
};

export default on("copied", {
  "each numeric array takes its typed array, and gives a new one"(m) {
    for (const [name, Kind] of Object.entries(KINDS)) {
      const of = (...items) => Kind.from(items, Kind.name.startsWith("Big") ? BigInt : Number);
      const given = of(1, 5);
      const result = m[name](given);
      assert.deepEqual([given, result], [of(2, 5), of(2, 5)]);
      assert.notEqual(result.buffer, given.buffer);
    }
    assert.deepEqual([m.squares(4), m.squares(0)], [Int32Array.of(0, 1, 4, 9), new Int32Array(0)]);
    assert.equal(m.squares(3_000_000)[46_000], 46_000 ** 2);
  },
  "each numeric array takes an Array, which is copied in and back"(m) {
    for (const name of Object.keys(KINDS)) {
      const given = [1, 5];
      m[name](given);
      assert.deepEqual(given, [/[IU]64/.test(name) ? 2n : 2, 5], name);
    }
    assert.equal(m.sum(Object.freeze([1, 2.5])), 3.5);
    assert.equal(m.sum([]), 0);
  },
  "an Array's elements are checked like arguments"(m) {
    const given = [1, 256];
    refuses(() => m.bumpU8(given), RangeError, "bumpU8: argument xs[1] must be an integer from 0 to 255, but got 256");
    assert.deepEqual(given, [1, 256]);
    refuses(() => m.sum(new Array(3)), TypeError, "sum: argument xs[0] must be a number, but got undefined");
  },
  "subarrays, Buffers, and shared, resizable and foreign arrays are used where they lie"(m) {
    const whole = Float64Array.of(1, 2, 3, 4);
    m.scale(whole.subarray(1, 3), 10);
    assert.deepEqual(whole, Float64Array.of(1, 20, 30, 4));
    const others = [
      Buffer.from("..").subarray(1),
      Uint8ClampedArray.of(46),
      new Uint8Array(new SharedArrayBuffer(1)).fill(46),
      new Uint8Array(new ArrayBuffer(1, { maxByteLength: 8 })).fill(46),
      runInNewContext("Uint8Array.of(46)"),
    ];
    for (const bytes of others) assert.deepEqual([m.bumpU8(bytes)[0], bytes[0]], [47, 47]);
  },
  "an empty, detached or outgrown typed array has no elements"(m) {
    const detached = new Uint8Array(1024);
    detach(detached);
    const outgrown = new Uint8Array(new ArrayBuffer(16, { maxByteLength: 16 }), 8, 8);
    outgrown.buffer.resize(4);
    for (const bytes of [new Uint8Array(0), detached, outgrown]) {
      assert.equal(m.countBytes(bytes), 0);
      assert.throws(() => m.bumpU8(bytes), { code: "ZPY_OUT_OF_BOUNDS" });
    }
  },
  "a typed array cannot lie about its length"(m) {
    assert.equal(m.countBytes(Object.defineProperty(new Uint8Array(2), "length", { value: 1e6 })), 2);
  },
  "nor can a proxy of an Array"(m) {
    const lying = (length) => new Proxy([], { get: (_, key) => (key === "length" ? length : 1) });
    assert.equal(m.sum(lying(3)), 3);
    for (const length of [-8, 1.5, "2", { valueOf: () => 1 }, 2 ** 31])
      refuses(() => m.sum(lying(length)), RangeError, /^sum: argument xs must be from 0 to 2147483647 elements long/);
  },
  "a bare ArrayBuffer, a DataView and the wrong typed array are refused"(m) {
    const wrong = [
      [new ArrayBuffer(8), "an ArrayBuffer"],
      [new SharedArrayBuffer(8), "a SharedArrayBuffer"],
      [new DataView(new ArrayBuffer(8)), "a DataView"],
      [new Float32Array(2), "a Float32Array"],
      [Buffer.alloc(8), "a Uint8Array"],
      [Object.create(Float64Array.prototype), "an object"],
      [{ length: 1, 0: 1 }, "an object"],
      [null, "null"],
    ];
    for (const [value, found] of wrong)
      refuses(() => m.sum(value), TypeError, `sum: argument xs must be a Float64Array or an Array, but got ${found}`);
  },
  async "arguments that overlap in JavaScript overlap in Zippy"(m) {
    for (const call of [m.writeThenRead, m.writeThenRead.async]) {
      const typed = Int32Array.of(1, 2, 3);
      assert.equal(await call(typed.subarray(1), typed.subarray(1, 2)), 99);
      assert.deepEqual(typed, Int32Array.of(1, 99, 3));
      const plain = [1];
      assert.equal(await call(plain, plain), 99);
    }
  },
  "a numeric pointer takes a typed array, an Array or null"(m) {
    const [typed, plain] = [new Int32Array(1), [0]];
    assert.deepEqual(
      [m.storeThrough(typed, 3), m.storeThrough(plain, 4), m.storeThrough(null, 5)],
      [true, true, false],
    );
    assert.deepEqual([typed[0], plain[0]], [3, 4]);
    const message = "storeThrough: argument place must be an Int32Array, an Array or null, but got 1";
    refuses(() => m.storeThrough(1, 1), TypeError, message);
  },
  "a function may take any number of arrays, of either kind"(m) {
    const arrays = Array.from({ length: 9 }, (_, i) => Int32Array.of(1 << i));
    assert.equal(m.sumNine(...arrays), 511);
    assert.equal(m.sumNine(...arrays.map((array, i) => (i % 2 ? [...array] : array))), 511);
  },
  "other arrays are Arrays"(m) {
    const flags = [true, false];
    assert.deepEqual(m.negateAll(flags), [false, true]);
    assert.deepEqual(flags, [false, true]);
    assert.deepEqual(m.triangle(2), [Int32Array.of(0), Int32Array.of(0, 1)]);
    refuses(() => m.negateAll(new Uint8Array(1)), TypeError, /must be an Array, but got a Uint8Array$/);
  },
  "the rows of a nested array keep their identity"(m) {
    const [typed, plain] = [Int32Array.of(1), [2]];
    const rows = [typed, plain];
    m.swapRows(rows);
    m.bumpRows(rows);
    assert.ok(rows[0] === plain && rows[1] === typed);
    assert.deepEqual([typed[0], plain[0]], [2, 3]);
    const many = Array.from({ length: 30_000 }, (_, i) => Int32Array.of(i));
    m.bumpRows(Object.freeze(many));
    assert.ok(many.every((row, i) => row[0] === i + 1));
  },
});
