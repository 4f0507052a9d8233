/**
 * Shows that the comparison can fail: `npm run differential:planted [-- pattern]` plants each bug, or those whose name
 * fits the pattern, in a copy of dist/, and runs batches until one disagrees with the reference.
 */
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { generateBatch, runBatch } from "./batch.js";

const BATCH_SIZE = 100;
const MOST_BATCHES = 60;

/** Which programs look for a bug, by the first word of its name. */
const THEMES = {
  range: "loops",
  inlining: "loops",
  escape: "memory",
  order: "memory",
  roots: "memory",
  bounds: "values",
  large: "values",
  defaults: "values",
  match: "loops",
  generics: "values",
  try: "catching",
  defer: "catching",
  each: "loops",
  text: "text",
  bytes: "bytes",
  parallel: "parallel",
};

/** Clang evaluates arguments from left to right anyway, so only gcc shows an order that is left to C. */
const BACK_ENDS = { order: "unoptimised", parallel: "backwards" };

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
    "analyse/changes.js",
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
  [
    "roots: a collection sees no variable",
    "analyse/roots.js",
    "end.chances === life.chancesBefore &&",
    "life.loop === undefined &&",
  ],
  [
    "bounds: a variable keeps those of its first value",
    "lower/pointers/bounds.js",
    'place.kind === "variable" && bounds.kind === "variable" && bounds.variable === place.variable',
    'place.kind === "variable" && this.#declared.at(-1) !== place.variable',
  ],
  ["large: a callee works on its caller's struct", "lower/large-values.js", "readers.has(node.callee) && ", ""],
  [
    "defaults: a struct forgets those of one that it holds",
    "check/definitions/structs.js",
    "?? defaultValue(type, where)",
    '?? { kind: "zero", type, span }',
  ],
  ["match: `break` leaves only the switch", "emit/switches.js", "}: break; }", "}: ; }"],
  ["match: an arm falls through", "emit/switches.js", '"} break;"', '"}"'],
  [
    "generics: number types share an instance",
    "check/generics/instances.js",
    "[...types.map((type) => type.key),",
    '[...types.map((type) => (type.bits ? "number" : type.key)),',
  ],
  [
    "try: what it assigns is lost",
    "check/rewrites/captures.js",
    "changed.has(variable) ||",
    "(changed.has(variable) && variable.isTemporary) ||",
  ],
  [
    "defer: a fault skips it",
    "check/catching/statements.js",
    "...keep, deferred,",
    "...keep, when(hasFaulted(), [], [deferred]),",
  ],
  ["each: a step's last round is dropped", "check/forms/each.js", 'apply("+", gaps, number(1n))', "gaps"],
  [
    "text: a slice is taken to end in NUL",
    "lower/pointers/c-arguments.js",
    "uses.of(node).has(MAY_LACK_NUL | MAY_BE_AT_END)",
    "false",
  ],
  ["text: a write goes to a copy", "lower/pointers/origins.js", "? !slot.has(WRITTEN)", "? true"],
  ["bytes: a guard checks a load's first byte alone", "analyse/ranges.js", "bytesOf(word.type) - 1", "0"],
  ["parallel: two places never overlap", "analyse/parallel/dependence.js", "pairs.push(pair);", ";"],
  [
    "parallel: a helper's writes are not seen",
    "analyse/parallel/accesses.js",
    "this.touch(place, type, true, span);",
    "if (this.calls.length === 0) this.touch(place, type, true, span);",
  ],
  ["parallel: a float's product starts from 2", "reductions.js", 'operator === "*" ? 1 :', 'operator === "*" ? 2 :'],
];

async function withBug(file, from, to, action) {
  const folder = mkdtempSync(join(tmpdir(), "zippy-planted-"));
  try {
    cpSync(new URL("../../dist", import.meta.url), join(folder, "dist"), { recursive: true });
    symlinkSync(fileURLToPath(new URL("../../node_modules", import.meta.url)), join(folder, "node_modules"));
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

const batches = {};

async function hunt(compileFile, kind) {
  const [theme, backEnd] = [THEMES[kind], BACK_ENDS[kind] ?? "collecting"];
  batches[theme] ??= [];
  const known = batches[theme];
  let functions = 0;
  for (let at = 0; at < MOST_BATCHES; at++) {
    known[at] ??= generateBatch(at + 1, BATCH_SIZE, theme);
    functions += known[at].functions;
    const { failures } = await runBatch(known[at], backEnd, compileFile);
    if (failures.length > 0)
      return `caught within ${functions} functions\n${failures[0].report.split("\n", 3).join("\n")}`;
  }
  process.exitCode = 1;
  return `MISSED by ${functions} functions`;
}

for (const [name, ...patch] of BUGS.filter(([name]) => new RegExp(process.argv[2] ?? "").test(name))) {
  const [kind] = name.split(":");
  console.log(`${name}: ${await withBug(...patch, (compileFile) => hunt(compileFile, kind))}\n`);
}
