// The standard library against JavaScript's own: `Map` and `sort` at two sizes, and then each function of `text` and
// `collections`. `npm run bench -- library:NAME,…` races only those functions.
import assert from "node:assert/strict";
import { duel, randomFractions } from "./duel.js";
import { measureApart, report } from "./measure.js";
import { importZippy } from "./zippy.js";

const COUNT = 500_000;
const zippy = await importZippy("library/library.zpy");
const fractions = randomFractions(COUNT);

function exercise(keys, removals) {
  const counts = new Map();
  for (let i = 0; i < keys.length; i++) counts.set(keys[i], (counts.get(keys[i]) ?? 0) + 1);
  for (let i = 0; i < removals; i++) counts.delete(keys[i]);
  let total = counts.size;
  for (let i = 0; i < keys.length; i++) total += counts.get(keys[i]) ?? 1;
  return total;
}

/** A copy of `exercise`, so that V8 sees one kind of key in each. */
const specialised = (name) => new Function(`return ${exercise} // ${name}`)();

function mapRows(distinct) {
  const integers = Int32Array.from(fractions, (fraction) => Math.imul(fraction * distinct, 0x9e3779b1) >> 2);
  const source = Array.from(integers, (key) => `${"word".slice(key & 3)}${key.toString(36)}`).join(" ");
  const [words, held] = [source.split(" "), zippy.split(source)];
  return [
    [
      "integer",
      () => zippy.integers(integers, distinct / 4),
      specialised("integers").bind(null, integers, distinct / 4),
    ],
    ["text", () => zippy.texts(held, distinct / 4), specialised("texts").bind(null, words, distinct / 4)],
  ].map(([kind, ours, theirs]) => ({
    title: `\`Map\`, ${distinct.toLocaleString("en")} ${kind} keys`,
    baseline: "JavaScript's `Map`",
    limit: 0.6,
    times: duel(ours, theirs),
  }));
}

function sortRow(run) {
  const values = fractions.map((fraction) => (fraction - 0.5) * 1e6);
  const [ours, theirs] = [values.slice(), values.slice()];
  const times = duel(
    () => {
      ours.set(values);
      zippy.sortruns(ours, run);
    },
    () => {
      theirs.set(values);
      for (let start = 0; start < COUNT; start += run) theirs.subarray(start, start + run).sort();
    },
  );
  assert.deepEqual(ours, theirs);
  return { title: `\`sort\`, ${run.toLocaleString("en")} doubles`, baseline: "`Float64Array.sort`", limit: 0.5, times };
}

const wanted = process.argv.slice(2);
const sizes = wanted.length > 0 ? [] : [1000, COUNT];
report({
  containers: [...sizes.flatMap(mapRows), ...sizes.map(sortRow)],
  functions: measureApart("library/functions.js", wanted),
});
