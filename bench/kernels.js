import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import asc from "assemblyscript/asc";
import { inputs } from "./kernels/inputs.js";
import * as javascript from "./kernels/kernels.js";
import { benchFile, buildBaseline, race, report, require, scratch, summarise } from "./measure.js";
import { hasZig } from "./zig.js";
import { importZippy } from "./zippy.js";

async function buildAssemblyScript() {
  const output = join(scratch, "assembly.wasm");
  const flags = [
    "-O3",
    "--converge",
    "--noAssert",
    "--uncheckedBehavior",
    "always",
    "--enable",
    "simd",
    "--use",
    "abort=",
  ];
  // Enough memory that it never grows, which would detach the views on it.
  const { error, stderr } = await asc.main([
    benchFile("kernels/assembly.ts"),
    "-o",
    output,
    "--initialMemory",
    "2048",
    ...flags,
  ]);
  if (error) throw new Error(stderr.toString());
  return (await WebAssembly.instantiate(readFileSync(output))).instance.exports;
}

/** A contender's call, and the arrays that it works on. */
function prepare(module, name) {
  const values = inputs[name].arguments();
  return { call: () => module[name](...values), arrays: values.filter(ArrayBuffer.isView) };
}

function prepareInWasm(module, name) {
  const arrays = [];
  const values = inputs[name].arguments().map((value) => {
    if (!ArrayBuffer.isView(value)) return value;
    const address = module.allocate(value.byteLength);
    arrays.push(new value.constructor(module.memory.buffer, address, value.length));
    arrays.at(-1).set(value);
    return address;
  });
  return { call: () => module[name](...values), arrays };
}

function timePython(expected) {
  const runs = [1, 2, 3].map(() =>
    execFileSync("python3", [benchFile("kernels/fib.py"), "35"], { encoding: "utf8" })
      .split(" ")
      .map(Number),
  );
  for (const [result] of runs) assert.equal(result, expected);
  return summarise(runs.map(([, time]) => time));
}

const zippy = await importZippy("kernels/kernels.zpy");
const wasm = await importZippy("kernels/kernels.zpy", { runtime: "wasm" });
const zig = hasZig && (await importZippy("kernels/kernels.zpy", { toolchain: "zig" }));
const c = require(buildBaseline("kernels/kernels.c"));
// Fused multiply-adds would change the results, which must agree.
const tuned = require(buildBaseline("kernels/kernels.c", ["-march=native", "-ffp-contract=off"]));
const assembly = await buildAssemblyScript();

const wanted = process.argv.slice(2);
const rows = [];
for (const [name, { title, calls = 1, isVoid }] of Object.entries(inputs)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  const prepared = {
    zippy: prepare(zippy, name),
    c: prepare(c, name),
    native: prepare(tuned, name),
    javascript: prepare(javascript, name),
    assemblyscript: prepareInWasm(assembly, name),
    wasm: prepare(wasm, name),
    ...(zig && { zig: prepare(zig, name) }),
  };
  const expected = prepared.c.call();
  for (const [contender, { call, arrays }] of Object.entries(prepared)) {
    const result = call();
    if (!isVoid) assert.equal(result, expected, `${name}: the result of ${contender}`);
    assert.deepEqual(arrays, prepared.c.arrays, `${name}: the arrays of ${contender}`);
  }
  const repeated = Object.entries(prepared).map(([contender, { call }]) => [
    contender,
    () => {
      for (let count = 0; count < calls; count++) call();
    },
  ]);
  const times = race(Object.fromEntries(repeated), { rounds: 15, scale: 1 / calls });
  rows.push({ name, title, times: name === "fib" ? { ...times, python: timePython(expected) } : times });
}
report(rows);
