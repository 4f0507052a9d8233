import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serialize } from "node:v8";
import { execa } from "execa";
import { buildAddon, compileFile, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { BACK_ENDS } from "./back-ends.js";
import { describeOutcome, describeValue } from "./describe.js";
import { judgedCalls } from "./expectations.js";
import { DIGESTS } from "./generate/digests.js";
import { generatePrograms } from "./generate/programs.js";
import { Printer } from "./print.js";
import { withProbes } from "./probes.js";

const CALLER = fileURLToPath(new URL("caller.js", import.meta.url));
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/unplugin-zippy", import.meta.url));

/** Building is far dearer than generating, so most programs that always fault, or whose loops never turn, go. */
function isWorthBuilding({ id, theme, entry }, calls) {
  if (id % 12 === 0) return calls.length > 0;
  const hasLoop = theme !== "numbers" && entry.body.some(({ body }) => body);
  return calls.some(({ outcome, rounds }) => !outcome.code && (rounds > 1 || !hasLoop));
}

/** One module of at least `size` generated functions, with what the reference expects of each call. */
export function generateBatch(seed, size, theme) {
  const printer = new Printer();
  printer.program(DIGESTS);
  const batch = { seed, functions: 0, programs: [], calls: [] };
  for (const program of generatePrograms(seed, theme)) {
    const calls = judgedCalls(program);
    if (!isWorthBuilding(program, calls)) continue;
    const start = printer.text.length;
    const functions = calledFrom(program.entry);
    printer.program({ ...program, functions });
    batch.programs.push({ name: program.entry.name, start, end: printer.text.length });
    for (const { name, operands, buffers, outcome, after } of calls) {
      const expected = describeOutcome({ ...outcome, line: printer.lines.get(outcome.node) }, after);
      batch.calls.push({ name, operands, buffers, expected, fault: outcome.code });
    }
    batch.functions += functions.size;
    if (batch.functions >= size) break;
  }
  printer.exports(batch.programs.map(({ name }) => name));
  return { ...batch, source: printer.text };
}

/** A function, and the generated helpers that it names, directly or not. */
function calledFrom(node, found = new Set()) {
  if (typeof node !== "object" || node === null || found.has(node) || DIGESTS.functions.includes(node)) return found;
  if (node.parameters && node.name) found.add(node);
  for (const [key, part] of Object.entries(node)) if (key !== "type" && key !== "result") calledFrom(part, found);
  return found;
}

async function withEnvironment(variables, action) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return await action();
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
    Object.assign(process.env, before);
  }
}

function report(batch, call, where, actual) {
  const { start, end } = batch.programs.find(({ name }) => name === call.name);
  const firstLine = batch.source.slice(0, start).split("\n").length + 1;
  const lines = batch.source.slice(start + 1, end).split("\n");
  const operands = call.operands.map((operand) =>
    typeof operand === "object" ? `buffer ${operand.buffer} from ${operand.from}` : describeValue(operand),
  );
  return [
    `Seed ${batch.seed}, ${where}: ${call.name}(${operands.join(", ")}) on ${call.buffers.map(describeValue).join(" ")}`,
    `  expected: ${call.expected}`,
    `  actual:   ${actual}`,
    ...lines.map((text, at) => `${String(firstLine + at).padStart(6)}  ${text}`),
  ].join("\n");
}

/** Builds a batch with one back end and runs it. Gives a report for each program that disagrees, and any counts. */
export async function runBatch(batch, name, compile = compileFile) {
  const { compilers, options, runs = () => ({ "": {} }), isProbed } = BACK_ENDS[name];
  const root = mkdtempSync(join(tmpdir(), "zippy-differential-"));
  const [source, module, calls, outcomes] = ["batch.zpy", "batch.mjs", "calls", "outcomes"].map((file) =>
    join(root, file),
  );
  try {
    writeFileSync(source, batch.source);
    writeFileSync(calls, serialize(batch.calls));
    const settings = resolveSettings(root, { ...options, cacheDir: CACHE });
    const [target] = settings.targets;
    const compiled = compile(source, { root, output: target.name === "wasm" ? "wasm" : "addon" });
    const probes = isProbed ? withProbes(compiled.program.c) : undefined;
    if (probes) compiled.program.c = probes.c;
    const { addon } = await withEnvironment(compilers, () => buildAddon(compiled, settings, { target }));
    writeFileSync(module, moduleCode({ body: compiled.program.module, addons: [addon] }));

    const failures = new Map();
    let counts;
    for (const [label, env] of Object.entries(runs())) {
      writeFileSync(outcomes, "");
      const child = await execa(process.execPath, [CALLER, module, calls, outcomes], {
        env,
        reject: false,
        timeout: 120_000,
      });
      const actual = readFileSync(outcomes, "utf8").split("\n").slice(0, -1);
      if (child.failed) {
        const ending = `the process ended with ${child.signal ?? child.exitCode}\n${child.stderr.slice(0, 1500)}`;
        actual[Math.min(actual.length, batch.calls.length - 1)] = ending;
      }
      for (const [at, call] of batch.calls.entries()) {
        if (actual[at] === call.expected || failures.has(call.name) || (child.failed && at >= actual.length)) continue;
        failures.set(call.name, report(batch, call, `${name} ${label}`.trim(), actual[at]));
      }
      counts = probes?.count(child.stdout);
    }
    return { failures: [...failures.values()], counts };
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
