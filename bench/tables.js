// The benchmark's results as Markdown.

export const KERNEL_CONTENDERS = {
  c: "C",
  javascript: "JavaScript",
  assemblyscript: "AssemblyScript",
  wasm: "Zippy as wasm",
};
const CALL_CONTENDERS = { nodeApi: "Node-API", addonApi: "node-addon-api", koffi: "koffi" };

const figure = (value) => (value >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3));
const timed = ({ time, spread }) => `${figure(time)} ±${Math.round(100 * spread)}%`;
const times = (ratio) => `${ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(2)}×`;
const ratioOf = (row, other, own = "zippy") => row.times[own].time / row.times[other].time;
const mean = (ratios) => Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

function table(heading, rows) {
  return [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function comparison(unit, rows, contenders) {
  return table(
    [unit, "Zippy", ...Object.values(contenders)],
    rows.map((row) => [
      row.title,
      timed(row.times.zippy),
      ...Object.keys(contenders).map((name) => `${timed(row.times[name])} (${times(ratioOf(row, name))})`),
    ]),
  );
}

export function kernelTable(rows) {
  const means = Object.keys(KERNEL_CONTENDERS).map((name) => `(${times(mean(rows.map((row) => ratioOf(row, name))))})`);
  const fib = rows.find(({ name }) => name === "fib");
  return `${comparison("ms", rows, KERNEL_CONTENDERS)}\n| **Geometric mean** | | ${means.join(" | ")} |

Python takes ${timed(fib.times.python)} ms for fib(35) (${times(ratioOf(fib, "python"))}).`;
}

export const callTable = (rows) => comparison("ns", rows, CALL_CONTENDERS);

export function duelTable(rows) {
  return table(
    ["what", "ms", "baseline", "ms", "ratio"],
    rows.map((row) => [
      row.title,
      timed(row.times.zippy),
      row.baseline,
      timed(row.times.baseline),
      times(ratioOf(row, "baseline")),
    ]),
  );
}

const costOf = ({ zippy, baseline }) => zippy.time - baseline.time;

export function formTable({ rows, trying }) {
  return `${duelTable(rows)}

A \`try\` that does not fault costs ${figure(costOf(trying))} ns: a loop's step takes ${timed(trying.zippy)} ns in one, and ${timed(trying.baseline)} ns without.`;
}

export function compilerTable(rows) {
  const cells = ({ title }, { lines, time, bytes }) => [
    title,
    figure(lines),
    figure(time),
    figure((1000 * lines) / time),
    figure(bytes / 2 ** 20),
  ];
  return table(
    ["source", "lines", "ms", "lines a second", "MiB"],
    rows.flatMap((row) => row.sizes.map((size) => cells(row, size))),
  );
}

export function editorTable(rows) {
  const mebibytes = (bytes) => figure(bytes / 2 ** 20);
  return table(
    ["source", "no error, ms", "an error", "a late error", "completion", "heap before, MiB", "after"],
    rows.map(({ title, times: { clean, broken, late, completion }, before, after }) => [
      title,
      ...[clean, broken, late, completion].map(timed),
      ...[before, after].map(mebibytes),
    ]),
  );
}

export function buildTable(rows) {
  return table(
    ["what", "ms", "baseline", "ms", "ratio"],
    rows.map(({ name, ms, baseline, baselineMs, ratio }) => [
      name,
      figure(ms),
      baseline,
      figure(baselineMs),
      times(ratio),
    ]),
  );
}

/** Each goal as `[what, measured, most]`, for the parts that were run. */
function goalsOf({ kernels, calls, library = [], forms, compiler, editor = [], builds = [] }) {
  const goals = builds.map(({ name, baseline, ratio, limit }) => [`${name}, against ${baseline}`, ratio, limit]);
  const find = (rows, wanted) => rows.find(({ name }) => name === wanted);
  for (const [name, average, worst] of kernels
    ? [
        ["c", 0.8, 1.15],
        ["javascript", 0.4, 1],
        ["assemblyscript", 0.4, 1],
      ]
    : []) {
    const ratios = kernels.map((row) => ratioOf(row, name));
    const slowest = kernels[ratios.indexOf(Math.max(...ratios))];
    goals.push([`kernels against ${KERNEL_CONTENDERS[name]}, geometric mean`, mean(ratios), average]);
    goals.push([`the worst of them, ${slowest.name}`, Math.max(...ratios), worst]);
  }
  if (kernels) {
    goals.push(["fib(35) against C", ratioOf(find(kernels, "fib"), "c"), 1.15]);
    goals.push([
      "wasm against AssemblyScript, geometric mean",
      mean(kernels.map((row) => ratioOf(row, "assemblyscript", "wasm"))),
      1,
    ]);
  }
  if (kernels?.[0].times.zig) {
    const ratios = kernels.map((row) => ratioOf(row, "zippy", "zig"));
    goals.push(["kernels built by Zig against the system's compiler, geometric mean", mean(ratios), 1.2]);
  }
  const callGoals = [
    ["add", "nodeApi", 0.6],
    ["add", "koffi", 0.5],
    ["twice", "nodeApi", 0.1],
    ["first", "nodeApi", 1.15],
    ["greet", "nodeApi", 1],
  ];
  for (const [name, other, most] of calls ? callGoals : []) {
    goals.push([
      `${find(calls, name).title}, against ${CALL_CONTENDERS[other]}`,
      ratioOf(find(calls, name), other),
      most,
    ]);
  }
  for (const row of [...library, ...(forms?.rows ?? [])])
    goals.push([`${row.title}, against ${row.baseline}`, ratioOf(row, "baseline"), row.limit]);
  if (forms) goals.push(["a `try` that does not fault, against 10 ns", costOf(forms.trying) / 10, 1]);
  for (const {
    title,
    sizes: [small, large],
  } of compiler ?? []) {
    goals.push([`compiling ${title}, against 100,000 lines a second`, (100 * large.time) / large.lines, 1]);
    goals.push(
      ["ten times as much of it: time", large.time / small.time, 12],
      ["and memory", large.bytes / small.bytes, 12],
    );
  }
  for (const {
    title,
    times: { clean, broken },
    before,
    after,
  } of editor) {
    goals.push(
      [
        `diagnostics after an edit to 2,000 lines of ${title}, against 100 ms`,
        Math.max(clean.time, broken.time) / 100,
        1,
      ],
      ["the server's heap after 1,000 edits, against before", after / before, 1.1],
    );
  }
  return goals;
}

export function goalTable(results) {
  const rows = goalsOf(results).map(([what, ratio, most]) => [
    what,
    times(ratio),
    `${most}×`,
    ratio <= most ? "met" : "**missed**",
  ]);
  return table(["what", "measured", "goal, at most", ""], rows);
}
