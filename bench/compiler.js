// How fast source becomes C, JavaScript and declarations, and how that scales. Each run is a fresh process.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { compile } from "../dist/compiler/index.js";
import { benchFile, report, summarise } from "./measure.js";
import { repeated, SOURCES } from "./sources.js";

const LINES = [10_000, 100_000];

function compileOnce(path, lines) {
  const source = repeated(path, Number(lines));
  const before = process.memoryUsage.rss();
  const started = performance.now();
  assert.ok(compile(source).program);
  const time = performance.now() - started;
  return { lines: source.match(/\n/g).length, time, bytes: process.resourceUsage().maxRSS * 1024 - before };
}

function measure(path, lines) {
  const runs = [1, 2, 3].map(() => JSON.parse(execFileSync(process.execPath, [benchFile("compiler.js"), path, lines])));
  const median = (key) => summarise(runs.map((run) => run[key])).time;
  return { lines: runs[0].lines, time: median("time"), bytes: median("bytes") };
}

const asked = process.argv.slice(2);
if (asked.length > 0) report(compileOnce(...asked));
else
  report(
    Object.entries(SOURCES).map(([title, path]) => ({
      title,
      sizes: LINES.map((lines) => measure(path, String(lines))),
    })),
  );
