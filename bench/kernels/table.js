import { comparisonTable, geometricMean, ratioOf, timed, times } from "../tables.js";
import { drawChart } from "./chart.js";

const CONTENDERS = {
  c: "C",
  native: "C, -march=native",
  javascript: "JavaScript",
  assemblyscript: "AssemblyScript",
  wasm: "Zippy as wasm",
};

const meanOf = (rows, other, own) => geometricMean(rows.map((row) => ratioOf(row, other, own)));
/** Those race a region against `malloc`, which says little about the code. */
const withoutTrees = (rows) => rows.filter(({ name }) => name !== "trees");
const fibOf = (rows) => rows.filter(({ name }) => name === "fib");

export function sections(rows) {
  const means = (title, some) =>
    `| **${title}** | | ${Object.keys(CONTENDERS)
      .map((name) => `(${times(meanOf(some, name))})`)
      .join(" | ")} |`;
  const table = [
    comparisonTable("ms", rows, CONTENDERS),
    means("Geometric mean", rows),
    means("Without the binary trees", withoutTrees(rows)),
  ].join("\n");
  const python = fibOf(rows).map(
    (fib) => `Python takes ${timed(fib.times.python)} ms for fib(35) (${times(ratioOf(fib, "python"))}).`,
  );
  return { kernels: [table, ...python].join("\n\n") };
}

export const images = (rows) => ({ "kernels.svg": drawChart(rows, CONTENDERS) });

function goalsAgainst(rows, name, average, worst) {
  const ratios = rows.map((row) => ratioOf(row, name));
  const slowest = rows[ratios.indexOf(Math.max(...ratios))];
  return [
    [`kernels against ${CONTENDERS[name]}, geometric mean`, geometricMean(ratios), average],
    [`the worst of them, ${slowest.name}`, Math.max(...ratios), worst],
  ];
}

export const goals = (rows) => [
  ...goalsAgainst(rows, "c", 0.8, 1.15),
  ...goalsAgainst(rows, "javascript", 0.4, 1),
  ...goalsAgainst(rows, "assemblyscript", 0.4, 1),
  ...fibOf(rows).map((fib) => ["fib(35) against C", ratioOf(fib, "c"), 1.15]),
  ["wasm against AssemblyScript, geometric mean", meanOf(rows, "assemblyscript", "wasm"), 1],
  ...(rows[0].times.zig
    ? [["kernels built by Zig against the system's compiler, geometric mean", meanOf(rows, "zippy", "zig"), 1.2]]
    : []),
];
