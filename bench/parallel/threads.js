// node bench/parallel/threads.js THREADS NAME…: races the loops on that many threads, which a process chooses only once.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { benchFile, report, require, scratch, summarise } from "../measure.js";
import { importZippy } from "../zippy.js";
import { inputs, smallArguments } from "./inputs.js";
import * as loops from "./loops.js";

const javascript = { ...loops };

const ROUNDS = 9;
const BATCH_MS = 10;
const SMALL_LENGTHS = [8, 100, 1000];

const [threads, ...wanted] = process.argv.slice(2);
process.env.ZIPPY_THREADS = threads;
process.env.OMP_NUM_THREADS = threads;

/** Gives a way to find a loop by its name, with C types to suit the values. */
function buildC(name, flags) {
  const [object, library] = [".o", ".so"].map((ending) => join(scratch, name + ending));
  execFileSync("gcc", ["-O3", "-fPIC", ...flags, "-c", benchFile("parallel/loops.c"), "-o", object]);
  // A library that is linked with -ffast-math would turn off subnormal numbers for the whole process.
  execFileSync("gcc", ["-shared", "-fopenmp", object, "-o", library, "-lm"]);
  const loaded = require("koffi").load(library);
  return (loop, values) => {
    const types = values.map((value) => (ArrayBuffer.isView(value) ? "void *" : "int"));
    return loaded.func(loop, loop === "cosine" ? "int" : "void", types);
  };
}

/** simsimd compares two vectors in a call. The views of the rows are made beforehand. */
function searchWithSimsimd([, rows, , count, size]) {
  const { cosine } = require("simsimd");
  const views = Array.from({ length: count }, (_, row) => rows.subarray(row * size, (row + 1) * size));
  return (query, _rows, scores) => {
    for (let row = 0; row < count; row++) scores[row] = 1 - cosine(query, views[row]);
    return javascript.indexOfBest(scores);
  };
}

function outcomeOf(run, values) {
  const copies = values.map((value) => (ArrayBuffer.isView(value) ? value.slice() : value));
  return { result: run(...copies), arrays: copies.filter(ArrayBuffer.isView) };
}

function check(name, contenders, values) {
  const { error, strays = 0 } = inputs[name];
  const expected = outcomeOf(contenders.c, values);
  for (const [contender, run] of Object.entries(contenders)) {
    const { result, arrays } = outcomeOf(run, values);
    assert.equal(result, expected.result, `${name}: the result of ${contender}`);
    arrays.forEach((array, index) => {
      const far = array.filter((value, at) => !(Math.abs(value - expected.arrays[index][at]) <= error)).length;
      assert.ok(far <= strays * array.length, `${name}: ${far} elements from ${contender} are wrong`);
    });
  }
  if (contenders.wasm) assert.deepEqual(outcomeOf(contenders.wasm, values), outcomeOf(contenders.zippy, values));
}

/** Milliseconds for a call, over as many as fill a batch. */
function timeBatch(run, values) {
  const started = performance.now();
  let calls = 0;
  do {
    run(...values);
    calls++;
  } while (performance.now() - started < BATCH_MS);
  return (performance.now() - started) / calls;
}

function raceInBatches(contenders, values) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      // A pool spins for a while after its last loop. In a batch that does not count, that one stops and this one wakes.
      if (round === 0 || threads !== "1") timeBatch(run, values);
      samples[name].push(timeBatch(run, values));
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, summarise(times)]));
}

async function raceLoops(names) {
  if (names.length === 0) return [];
  const zippy = await importZippy("parallel/loops.zpy", { unchecked: "error" });
  const wasm = threads === "1" && (await importZippy("parallel/loops.zpy", { runtime: "wasm" }));
  const plain = buildC("plain", []);
  const tuned = buildC("tuned", ["-march=native", "-ffast-math", "-fopenmp"]);
  return names.map((name) => {
    const values = inputs[name].arguments();
    const contenders = {
      zippy: zippy[name],
      c: plain(name, values),
      openmp: tuned(name, values),
      ...(name === "cosine" && { simsimd: searchWithSimsimd(values) }),
      ...(wasm && { wasm: wasm[name], javascript: javascript[name] }),
    };
    check(name, contenders, values);
    const { title, isMemoryBound } = inputs[name];
    return { title, isMemoryBound, times: raceInBatches(contenders, values) };
  });
}

async function raceSmallLoops() {
  const { withparallel, witheach } = await importZippy("parallel/small.zpy");
  return SMALL_LENGTHS.map((length) => {
    const values = smallArguments(length);
    assert.deepEqual(outcomeOf(withparallel, values), outcomeOf(witheach, values));
    return {
      title: `\`parallel\` over ${length.toLocaleString("en")} floats, 10,000 times`,
      baseline: "`each`",
      limit: 1.1,
      times: raceInBatches({ zippy: withparallel, baseline: witheach }, values),
    };
  });
}

report({
  loops: await raceLoops(wanted.filter((name) => name !== "small")),
  small: wanted.includes("small") ? await raceSmallLoops() : [],
});
