import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { compileFile } from "../../dist/driver/index.js";
import { inScratchFolder, runWithin, withEnvironment, writeModule } from "../support/builds.js";
import { BACK_ENDS } from "./back-ends.js";
import { describeOutcome, describeValue } from "./describe.js";
import { judgedCalls } from "./expectations.js";
import { DIGESTS } from "./generate/digests.js";
import { generatePrograms } from "./generate/programs.js";
import { Printer } from "./print.js";
import { withProbes } from "./probes.js";

const CALLER = fileURLToPath(new URL("caller.js", import.meta.url));
const OWN_NAME = /\b(entry|helper|short|generic|global|Struct|Enum)\d+/g;

/** A function, and the generated helpers that it names, directly or not. */
export function calledFrom(node, found = new Set()) {
  if (typeof node !== "object" || node === null || found.has(node) || DIGESTS.functions.includes(node)) return found;
  if (node.parameters && node.name) found.add(node);
  for (const key in node) if (!TYPE_KEYS.has(key)) calledFrom(node[key], found);
  return found;
}

/** The parts of a node that are not code of its own. */
export const TYPE_KEYS = new Set([
  "type",
  "result",
  "owner",
  "accessed",
  "generic",
  "variable",
  "counter",
  "reductions",
]);

/** One module of programs, with what the reference expects of each call. */
export class Batch {
  functions = 0;
  programs = [];
  calls = [];
  #printer = new Printer();

  constructor(seed) {
    this.seed = seed;
    this.#printer.program(DIGESTS);
  }

  /** Its names are numbered by its place here, so one program may be added again in another form. */
  add(program, calls) {
    const printer = this.#printer;
    const [start, number] = [printer.text.length, this.programs.length];
    const functions = calledFrom(program.entry);
    const [before, name] = [printer.text, `entry${number}`];
    printer.text = "";
    printer.program({ ...program, functions });
    printer.text = before + printer.text.replace(OWN_NAME, `$1${number}`);
    this.programs.push({ name, program, start, end: printer.text.length });
    for (const { operands, buffers, outcome, after } of calls) {
      const { code, node, isPartial } = outcome;
      const expected = describeOutcome({ ...outcome, line: printer.lines.get(node) }, isPartial ? [] : after);
      this.calls.push({ name, operands, buffers, expected, isPartial, fault: code });
    }
    this.functions += functions.size;
  }

  get source() {
    return `${this.#printer.text}\n(export ${this.programs.map(({ name }) => name).join(" ")})\n`;
  }
}

/** Building is far dearer than generating, so most programs that always fault, or whose loops never turn, go. */
function isWorthBuilding({ id, theme, entry }, calls) {
  if (id % 12 === 0) return calls.length > 0;
  const hasLoop = !theme.numbers && entry.body.some(({ counter, kind }) => counter || kind === "while");
  return calls.some(({ outcome, rounds }) => !outcome.code && (rounds > 1 || !hasLoop));
}

/** A batch of at least `size` generated functions. */
export function generateBatch(seed, size, theme) {
  const batch = new Batch(seed);
  for (const program of generatePrograms(seed, theme)) {
    const calls = judgedCalls(program);
    if (isWorthBuilding(program, calls)) batch.add(program, calls);
    if (batch.functions >= size) return batch;
  }
}

function report(batch, { start, end }, call, where, actual) {
  const firstLine = batch.source.slice(0, start).split("\n").length + 1;
  const lines = batch.source.slice(start + 1, end).split("\n");
  const operands = call.operands.map((operand) =>
    typeof operand === "object" ? `buffer ${operand.buffer} from ${operand.from}` : describeValue(operand),
  );
  return [
    `Seed ${batch.seed}, ${where}: ${call.name}(${operands.join(", ")}) on ${call.buffers.map(describeValue).join(" ").slice(0, 600)}`,
    `  expected: ${call.expected.slice(0, 600)}`,
    `  actual:   ${actual.slice(0, 1500)}`,
    ...lines.map((text, at) => `${String(firstLine + at).padStart(6)}  ${text}`),
  ].join("\n");
}

/** What each call gave. After a crash, the calls go on with the next program. */
async function outcomesOf(batch, root, env, seconds) {
  const outcomes = [];
  const [module, calls, written] = ["batch.mjs", "calls", "outcomes"].map((file) => join(root, file));
  let printed = "";
  while (outcomes.length < batch.calls.length) {
    writeFileSync(calls, serialize(batch.calls.slice(outcomes.length)));
    writeFileSync(written, "");
    const child = await runWithin(seconds, [process.execPath, CALLER, module, calls, written], { env });
    outcomes.push(...readFileSync(written, "utf8").split("\n").slice(0, -1));
    printed += child.stdout;
    if (!child.failed) break;
    outcomes.length = Math.min(outcomes.length, batch.calls.length - 1);
    const { name } = batch.calls[outcomes.length];
    while (batch.calls[outcomes.length]?.name === name)
      outcomes.push(`the process ended with ${child.signal ?? child.exitCode}\n${child.stderr}`);
  }
  return { outcomes, printed };
}

/** Builds a batch with one back end and runs it. Gives each program that disagrees, with a `report`, and any counts. */
export function runBatch(batch, name, compile = compileFile, seconds = 20) {
  const { compilers, options, runs = () => ({ "": {} }), isProbed, skipsFaults } = BACK_ENDS[name];
  return inScratchFolder(async (root) => {
    const source = join(root, "batch.zpy");
    writeFileSync(source, batch.source);
    const compiled = compile(source, { root, output: options?.runtime === "wasm" ? "wasm" : "addon" });
    const probes = isProbed ? withProbes(compiled.program.c) : undefined;
    if (probes) compiled.program.c = probes.c;
    await withEnvironment(compilers, () => writeModule(join(root, "batch.mjs"), compiled, options));

    const failures = new Map();
    let counts;
    for (const [label, env] of Object.entries(runs())) {
      const { outcomes, printed } = await outcomesOf(batch, root, env, seconds);
      for (const [at, call] of batch.calls.entries()) {
        if (outcomes[at] === call.expected || failures.has(call.name) || (skipsFaults && call.fault)) continue;
        const entry = batch.programs.find((program) => program.name === call.name);
        failures.set(call.name, {
          ...entry,
          report: report(batch, entry, call, `${name} ${label}`.trim(), outcomes[at]),
        });
      }
      counts = probes?.count(printed);
    }
    return { failures: [...failures.values()], counts };
  });
}
