// What the benchmark's parts share: building baselines, and timing contenders against each other.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const require = createRequire(import.meta.url);
export const benchFile = (path) => fileURLToPath(new URL(path, import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), "zippy-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** A baseline in C or C++, built as its author would: `-O3`, and no flag that ties it to this machine unless `tuning` has one. */
export function buildBaseline(path, tuning = []) {
  const output = join(scratch, `${basename(path)}${tuning.join("")}.node`);
  const headers = [require("node-api-headers").include_dir, dirname(require.resolve("node-addon-api"))];
  const flags = ["-O3", ...tuning, "-shared", "-fPIC", ...headers.map((folder) => `-I${folder}`)];
  execFileSync(path.endsWith(".cc") ? "g++" : "gcc", [...flags, benchFile(path), "-o", output, "-lm"], {
    stdio: "inherit",
  });
  return output;
}

/**
 * Times each contender in turn, round after round, so that a busy moment falls on all alike.
 * Gives the median of each, and its spread: half the distance between its quartiles, as a fraction of the median.
 */
export function race(contenders, { rounds, warmUps = 3, scale = 1 }) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const started = performance.now();
      run();
      if (round >= 0) samples[name].push((performance.now() - started) * scale);
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, summarise(times)]));
}

export function summarise(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (fraction) => sorted[Math.round((sorted.length - 1) * fraction)];
  return { time: at(0.5), best: at(0), spread: (at(0.75) - at(0.25)) / 2 / at(0.5) };
}

/** Each part runs in a process of its own, so that what V8 has learnt in one does not colour another. */
export function report(result) {
  console.log(JSON.stringify(result));
}

/** Runs a script of the benchmark in a new process, and gives what it reports. */
export function measureApart(script, args) {
  const stdio = ["ignore", "pipe", "inherit"];
  return JSON.parse(execFileSync(process.execPath, [benchFile(script), ...args], { stdio }));
}
