// Real jobs, each against the package that people would otherwise install: `npm run bench -- jobs[:NAME,…]`.
//
// A job NAME is jobs/NAME.zpy, which may have no unchecked place, and jobs/NAME.js. That one's default export is given
// the built module, may be async, and returns a list of races:
//   title, rival  what is done, and by whom else
//   ours, theirs  functions that do it once, and return the result
//   limit         the goal: Zippy's time as a fraction of the rival's, at most
//   check         given both results, throws unless they agree (by default, `assert.deepEqual`)
//   cause         why the goal is missed, which is published for as long as it is (optional)
//   isAside       for a rival that uses dedicated instructions: it has no goal, and stays out of the mean (optional)
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { benchFile, measureApart, race, report } from "./measure.js";

const JOBS = readdirSync(benchFile("jobs"))
  .filter((file) => file.endsWith(".zpy"))
  .map((file) => file.slice(0, -".zpy".length));

/** Long enough that each contender pays for the collection of its own garbage. */
const ROUND_MS = 25;

async function racesOf(job, options) {
  const { importZippy } = await import("./zippy.js");
  const module = await importZippy(`jobs/${job}.zpy`, { unchecked: "error", ...options });
  // Each build gets its own copy of the job's code, so that every call site sees one function.
  const { default: prepare } = await import(`./jobs/${job}.js?${new URLSearchParams(options)}`);
  return prepare(module);
}

/** A loop of its own for one contender, and how many calls fill a round. The result is kept, so it must be made. */
function roundOf(run, label) {
  const loop = new Function("run", "kept", "count", `for (let i = 0; i < count; i++) kept.result = run(); // ${label}`);
  const kept = { result: undefined };
  const timeOf = (count) => race({ loop: () => loop(run, kept, count) }, { rounds: 2, warmUps: 0 }).loop.best;
  let count = 1;
  while (timeOf(count) < ROUND_MS / 1.5) count *= 2;
  return { run: () => loop(run, kept, count), count };
}

/** Microseconds for one call of each. */
function timeCalls(title, contenders) {
  const rounds = Object.entries(contenders).map(([name, run]) => [name, roundOf(run, `${title}: ${name}`)]);
  const times = race(Object.fromEntries(rounds.map(([name, { run }]) => [name, run])), { rounds: 15, scale: 1000 });
  for (const [name, { count }] of rounds) {
    times[name].time /= count;
    times[name].best /= count;
  }
  return times;
}

async function measure(job) {
  const [native, wasm] = [await racesOf(job, {}), await racesOf(job, { runtime: "wasm" })];
  return native.map(({ ours, theirs, check = assert.deepEqual, ...row }, index) => {
    check(ours(), theirs());
    (wasm[index].check ?? check)(wasm[index].ours(), wasm[index].theirs());
    return { ...row, times: timeCalls(row.title, { zippy: ours, rival: theirs, wasm: wasm[index].ours }) };
  });
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : JOBS;
const unknown = wanted.find((job) => !JOBS.includes(job));
if (unknown) {
  console.error(`There is no job "${unknown}". The jobs are ${JOBS.join(", ")}.`);
  process.exit(2);
}
report(wanted.length === 1 ? await measure(wanted[0]) : wanted.flatMap((job) => measureApart("jobs.js", [job])));
