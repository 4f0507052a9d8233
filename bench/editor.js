// How soon the language server's answers follow an edit to a long file, and whether it holds on to memory.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { startClient } from "../test/editor/client.js";
import { benchFile, report, summarise } from "./measure.js";
import { repeated, SOURCES } from "./sources.js";

const LINES = 2000;
const [WARM_UPS, EDITS] = [50, Number(process.argv[2] ?? 1000)];
const URI = "untitled:long.zpy";

async function measure(title, path) {
  const preload = ["--expose-gc", "--import", benchFile("editor/heap.js")];
  const client = await startClient([...preload, benchFile("../dist/cli/zpy.js"), "lsp"], null);
  const heap = async () => {
    client.server.kill("SIGUSR2");
    while (client.logs.length === 0) await setTimeout(5);
    return Number(client.logs.pop());
  };
  assert.deepEqual(await client.edit(URI, `\n${repeated(path, LINES)}`), []);
  const samples = { clean: [], broken: [], late: [], completion: [] };
  const timed = async (name, step) => {
    const started = performance.now();
    const result = await step();
    samples[name].push(performance.now() - started);
    return result;
  };
  let before;
  // The first line changes each time, and is wrong every other time.
  const range = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
  for (let edit = -WARM_UPS; edit < EDITS; edit++) {
    if (edit === 0) {
      before = await heap();
      for (const times of Object.values(samples)) times.length = 0;
    }
    const name = edit % 2 === 0 ? "broken" : "clean";
    const text = `(defun edited${edit + WARM_UPS} int (return ${name === "broken" ? "unknown" : edit}))\n`;
    assert.equal((await timed(name, () => client.edit(URI, text, range))).length, name === "broken" ? 1 : 0);
    const position = { line: 0, character: text.length - 3 };
    if (edit % 10 !== 0) continue;
    assert.ok((await timed("completion", () => client.request("completion", URI, { position }))).length > 0);
    assert.ok(await client.request("hover", URI, { position: { line: 0, character: 8 } }));
  }
  const after = await heap();
  // Only a pass after the checker finds this mistake.
  for (let edit = 0; edit < 9; edit++) {
    const mistake = () => client.edit(URI, "(defun _escapes int* (let x 1) (return &x))\n", range);
    assert.equal((await timed("late", () => mistake().then(() => client.published(URI)))).length, 1);
    await client.edit(URI, "\n", range);
  }
  await client.stop();
  const times = Object.fromEntries(Object.entries(samples).map(([name, each]) => [name, summarise(each)]));
  return { title, times, before, after };
}

const rows = [];
for (const [title, path] of Object.entries(SOURCES)) rows.push(await measure(title, path));
report(rows);
