/**
 * Shows that the comparison can fail: `npm run differential:planted [-- word]` plants each bug, or those whose name has
 * the word, in a copy of dist/, and runs batches until one disagrees with the reference.
 */
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { generateBatch, runBatch } from "./batch.js";

const BATCH_SIZE = 300;
const MOST_BATCHES = 8;

/** A name, a file in dist/compiler, some text of it, and what replaces that text. */
const BUGS = [
  [
    "range: a counter never wraps",
    "analyse/counter-bounds.js",
    'operation("provided", [values, afterStep(counter, values)])',
    "values",
  ],
  [
    "range: an offset is added to the bound",
    "analyse/counter-bounds.js",
    '"subtract", [bound, offset]',
    '"add", [bound, offset]',
  ],
  ["range: approaching counters never meet", "analyse/counter-bounds.js", 'operator === "<" ? ">" : ">="', '">"'],
  ["range: two arrays never overlap", "analyse/ranges.js", "{ ...invariant, apartFrom }", "invariant"],
  [
    "inlining: a helper assigns its caller's variable",
    "analyse/inlining.js",
    "parameter.isAssigned || ",
    'operand.kind !== "variable" || ',
  ],
  [
    "range: `<=` is taken for `<`",
    "analyse/counter-bounds.js",
    "operator, bound) {",
    "operator, bound) { operator = operator[0];",
  ],
  [
    "range: a loop's stores spare elements",
    "analyse/invariants.js",
    "arraysThatMayHold(place) {",
    "arraysThatMayHold(place) { return [];",
  ],
  [
    "range: an `else` is narrowed as its `if` is",
    "analyse/ranges.js",
    "outcome ? written : NEGATED[written]",
    "written",
  ],
  [
    "escape: what an outer variable holds is freed each round",
    "analyse/escapes.js",
    "!after || after === before",
    "true",
  ],
  [
    "escape: what a parameter holds is freed on return",
    "analyse/escapes.js",
    "parameters.add(referenceTo(object))",
    "",
  ],
  [
    "escape: what a global holds is freed on return",
    "analyse/escapes.js",
    "[GLOBALS, only(GLOBALS),",
    "[GLOBALS, new Set(),",
  ],
  ["order: a read may follow a later write", "emit/body.js", "earlier & READS && later & WRITES", "false"],
];

async function withBug(file, from, to, action) {
  const folder = mkdtempSync(join(tmpdir(), "zippy-planted-"));
  try {
    cpSync(new URL("../../dist", import.meta.url), join(folder, "dist"), { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    const path = join(folder, "dist/compiler", file);
    const text = readFileSync(path, "utf8");
    if (!text.includes(from)) throw new Error(`${file} no longer contains ${from}`);
    writeFileSync(path, text.replace(from, to));
    const { compileFile } = await import(pathToFileURL(join(folder, "dist/driver/compile-file.js")));
    return await action(compileFile);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const batches = { loops: [], mixed: [] };

async function hunt(compileFile, theme) {
  const known = batches[theme ?? "mixed"];
  let functions = 0;
  for (let at = 0; at < MOST_BATCHES; at++) {
    known[at] ??= generateBatch(at + 1, BATCH_SIZE, theme);
    functions += known[at].functions;
    const { failures } = await runBatch(known[at], "unoptimised", compileFile);
    if (failures.length > 0) return `caught within ${functions} functions\n${failures[0].split("\n", 3).join("\n")}`;
  }
  process.exitCode = 1;
  return `MISSED by ${functions} functions`;
}

for (const [name, ...patch] of BUGS.filter(([name]) => name.includes(process.argv[2] ?? ""))) {
  const theme = /^(range|inlining):/.test(name) ? "loops" : undefined;
  console.log(`${name}: ${await withBug(...patch, (compileFile) => hunt(compileFile, theme))}\n`);
}
