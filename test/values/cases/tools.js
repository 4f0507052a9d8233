import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";

/** Makes cases from an object of functions by title. */
export function on(fixture, runs, needs = []) {
  return Object.entries(runs).map(([title, run]) => ({ title, fixture, needs, run }));
}

setFlagsFromString("--expose-gc");
export const gc = runInNewContext("gc");

/** Collects JavaScript's garbage, and lets the finalisers run. */
export async function collect() {
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    gc();
  }
  await nextTurn();
}

/** Makes the collector of `live.zpy` run, and overwrites what it has freed. */
export function churn(live) {
  for (let round = 0; round < 4; round++) live.litter(4 << 20);
}

/** Takes the memory from a typed array, and frees it. */
export function detach({ buffer }) {
  structuredClone(buffer, { transfer: [buffer] });
  gc();
}

export function refuses(action, Kind, message) {
  assert.throws(action, { name: Kind.name, message });
}

/** The line of a fixture that ends with this comment. */
export function lineOf(comment, fixture = "faults") {
  const lines = readFileSync(new URL(`../../../fixtures/values/${fixture}.zpy`, import.meta.url), "utf8").split("\n");
  return lines.findIndex((line) => line.trimEnd().endsWith(`// ${comment}`)) + 1;
}

/** Runs `work(module, data, parentPort)`, which can use nothing around it, in a worker. It posts the result. */
export function startWorker(url, work, data, options = {}) {
  const code = `const { parentPort, workerData } = require("node:worker_threads");
    import(${JSON.stringify(url)}).then((module) => (${work})(module, workerData, parentPort)).then((result) => parentPort.postMessage(result));`;
  return new Worker(code, { eval: true, workerData: data, ...options });
}
