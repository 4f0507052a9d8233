// Many strings and structs, limits, handles, enums and collections, each against the nearest thing without it.
import assert from "node:assert/strict";
import { asRead, randomSource, vocabulary } from "./jobs/samples.js";
import { race, report } from "./measure.js";
import { importZippy } from "./zippy.js";

const m = await importZippy("boundary/boundary.zpy");
const c = await importZippy("boundary/header.zpy");

const treeOf = (depth) =>
  depth === 0 ? { kind: "leaf", value: 1.5 } : { kind: "fork", left: treeOf(depth - 1), right: treeOf(depth - 1) };
const tree = treeOf(13);
const map = new Map(Array.from({ length: 20_000 }, (_, i) => [`key ${i}`, i]));
const points = Array.from({ length: 20_000 }, (_, id) => ({ x: id + 0.5, y: id / 3, id }));
const prose = asRead(vocabulary(20_000, randomSource()).join(" "));
const words = prose.split(" ");
assert.deepEqual([m.samePoints(points), m.sameWords(words), m.split(prose)], [points, words, words]);
assert.deepEqual([m.sameTree(tree), m.sameMap(map)], [tree, map]);

/** Each gets a loop of its own, so that every call site sees one function. */
const repeated = (count, code, subject) =>
  new Function("subject", `return () => { for (let i = 0; i < ${count}; i++) ${code}; } // ${subject.name}`)(subject);
const calls = (call) => repeated(1e6, "subject(i, 2)", call);
const handles = (Class) => repeated(1e5, "new subject()[Symbol.dispose]()", Class);

const pairs = [
  ["20,000 strings, in and out", () => m.sameWords(words), "`structuredClone`", () => structuredClone(words)],
  ["20,000 slices of an argument", () => m.split(prose), "`String.split`", () => prose.split(" ")],
  ["20,000 structs, in and out", () => m.samePoints(points), "`structuredClone`", () => structuredClone(points)],
  ["A million calls of a function that calls into a header", calls(c.addByHeader), "of `add`", calls(m.add)],
  ["A million calls of a function with a loop", calls(m.countDown), "of `add`", calls(m.add)],
  ["A million calls of `add` with a timeout", calls(m.add.with({ timeout: 1000 })), "without", calls(m.add)],
  ["100,000 handles with four fields, made and disposed", handles(m.Four), "with none", handles(m.Bare)],
  [
    "50,000 small arrays, kept by a handle and let go",
    () => new m.Table(50_000)[Symbol.dispose](),
    "in a region",
    () => m.inRegion(50_000),
  ],
  ["A tree of 16,383 enums, in and out", () => m.sameTree(tree), "`structuredClone`", () => structuredClone(tree)],
  ["A `Map` of 20,000 strings, in and out", () => m.sameMap(map), "`structuredClone`", () => structuredClone(map)],
  [
    "An endless loop, with a timeout of 20 ms",
    () => assert.throws(m.forever.with({ timeout: 20 }), { code: "ZPY_INTERRUPTED" }),
    "sleeping as long",
    () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20),
  ],
];

report(
  pairs.map(([name, ours, baseline, theirs]) => {
    const times = race({ ours, theirs }, { rounds: 9 });
    return {
      name,
      ms: times.ours.time,
      baseline,
      baselineMs: times.theirs.time,
      ratio: times.ours.time / times.theirs.time,
    };
  }),
);
