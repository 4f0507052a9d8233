import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { churn, on, refuses } from "./tools.js";

const mapOf = (object) => new Map(Object.entries(object));
/** Unlike a comparison of Maps, this sees their order. */
const listOf = (map) => [...map].join(" ");
const object = (fields) => ({ kind: "object", fields: mapOf(fields) });

export default on("collections", {
  async "a Map and a Set cross as themselves, in their order"(m) {
    assert.equal(listOf(m.countWords(["b", "é", "b", ""])), "b,2 é,1 ,1");
    assert.deepEqual([m.distinct([3, 1, 3]), m.countWords([])], [new Set([3n, 1n]), new Map()]);
    const large = new Map(Array.from({ length: 50_000 }, (_, i) => [`key ${i}`, 2]));
    assert.deepEqual([m.total(large), await m.total.async(large)], [100_000, 100_000]);
    assert.equal(listOf(await m.samePointer.async(large)), listOf(large));
    assert.deepEqual([m.total(runInNewContext('new Map([["a", 7]])')), m.samePointer(null)], [7, null]);
    const sets = [new Set(["hearts", "clubs"]), new Set()];
    assert.deepEqual(m.sameSuits(sets), sets);
  },
  "a wrong collection, key or value is refused, with its path"(m) {
    const looped = object({});
    looped.fields.set("self", looped);
    const wrong = [
      [() => m.total({ a: 1 }), "total: argument counts must be a Map, but got an object"],
      [() => m.bump(new Set(), "a"), "bump: argument counts must be a Map, but got a Set"],
      [() => m.total(new Map([[1, 1]])), /counts\.keys\(\)\[0\] must be a string, but got 1$/],
      [() => m.total(mapOf({ a: 1, b: "2" })), /counts\.values\(\)\[1\] must be an integer/],
      [() => m.sameSuits([new Set(["spades"])]), /sets\[0\]\.values\(\)\[0\] must be one of "clubs", "hearts"/],
      [() => m.sameJson(object({ a: { kind: "number" } })), /json\.fields\.values\(\)\[0\]\.value must be a number/],
      [() => m.sameJson(looped), /but got one that holds itself$/],
    ];
    for (const [call, message] of wrong) refuses(call, TypeError, message);
  },
  "enums and Maps nest in each other"(m) {
    const shared = object({ n: { kind: "number", value: 1 } });
    let json = object({ list: { kind: "list", items: [shared, { kind: "nothing" }] }, again: shared });
    for (let depth = 0; depth < 8; depth++) json = object({ json });
    assert.deepEqual(m.sameJson(json), json);
    for (let depth = 0; depth < 100_000; depth++) json = object({ json });
    assert.throws(() => m.sameJson(json), RangeError);
    assert.deepEqual(m.sameJson(shared), shared);
  },
  async "a collection that is given for a pointer is changed in place"(m) {
    const counts = mapOf({ a: 1, b: 1, c: 1 });
    m.bump(counts, "b");
    m.drop(counts, "a");
    await m.bump.async(counts, "a");
    assert.equal(listOf(counts), "b,2 c,1 a,1");
    const suits = new Set(["clubs"]);
    m.toggle(suits, "hearts");
    m.toggle(suits, "clubs");
    assert.deepEqual(suits, new Set(["hearts"]));
  },
  "the keys and values of a Map that Zippy changes stay the same objects"(m) {
    const [cell, tally] = [Object.freeze({ y: 2, x: 1, name: "home" }), { count: 1 }];
    const grid = new Map([[cell, tally]]);
    m.visit(grid, { x: 1, y: 2n });
    m.visit(grid, { x: 0, y: 0 });
    assert.deepEqual(
      [...grid],
      [
        [cell, { count: 2 }],
        [{ x: 0, y: 0n }, { count: 1 }],
      ],
    );
    assert.ok(grid.get(cell) === tally);
  },
  "keys may hold arrays, and stay the same objects"(m) {
    const trail = (...legs) => ({ start: [0, 1], legs });
    const keys = [trail([1]), trail([2]), trail(Int32Array.of(3), [])];
    const trails = new Map(keys.map((key) => [key, 1]));
    assert.deepEqual([m.tread(trails, trail([2])), m.tread(trails, trail([3], []))], [2, 2]);
    assert.deepEqual([trails.size, ...keys.map((key) => trails.get(key))], [3, 1, 2, 2]);
  },
  "a Map's values may be larger than the stack"(m) {
    const vast = { bytes: new Uint8Array(10_000_000), mark: 1 };
    assert.deepEqual([m.sizeOfVast(new Map()), m.sizeOfVast(new Map().set(1, vast))], [0, 1]);
  },
  "a Map in a field is copied from a handle, and back to a plain object"(m) {
    const index = Object.assign(new m.Index(), { places: mapOf({ a: [1] }) });
    index.note("a", 2);
    index.places.clear();
    churn(m);
    index.note("b", 3);
    assert.deepEqual({ ...index }, { places: mapOf({ a: Int32Array.of(1, 2), b: Int32Array.of(3) }) });
    const places = mapOf({ a: [1] });
    m.noteIn(Object.freeze({ places }), "b");
    assert.deepEqual(places, mapOf({ a: [1], b: Int32Array.of(9) }));
  },
  "a Map that Zippy keeps lasts, with all that it holds"(m) {
    m.save(
      new Map([
        [1, { count: 5 }],
        [2, null],
      ]),
    );
    churn(m);
    m.savedTallies().get(1).count++;
    assert.deepEqual(
      structuredClone(m.savedTallies()),
      new Map([
        [1, { count: 6 }],
        [2, null],
      ]),
    );
  },
  "collections go to callbacks and come back from them"(m) {
    const repeated = (counts) => new Set([...counts.keys()].filter((word) => counts.get(word) > 1));
    assert.deepEqual(m.choose(["b", "a", "c", "a", "b"], repeated), ["b", "a"]);
  },
  "an instance of a generic struct crosses, and a generic function is no export"(m) {
    assert.deepEqual([m.swapped({ first: 1, second: "a" }), "identity" in m], [{ first: "a", second: 1 }, false]);
  },
});
