import { comparisonTable, duelGoals, duelTable, geometricMean, ratioOf, table, timed, times } from "../tables.js";

const RIVALS = { c: "C, `-O3`", openmp: "C, native, fast math, OpenMP" };

const meanOf = (rows, other, own) => geometricMean(rows.map((row) => ratioOf(row, other, own)));

function wasmTable(rows) {
  return table(
    ["ms", "Zippy as WebAssembly", "JavaScript"],
    rows.map((row) => [
      row.title,
      timed(row.times.wasm),
      `${timed(row.times.javascript)} (${times(ratioOf(row, "javascript", "wasm"))})`,
    ]),
  );
}

function withMeans(unit, rows) {
  const means = Object.keys(RIVALS).map((name) => times(meanOf(rows, name)));
  return `${comparisonTable(unit, rows, RIVALS)}\n| **Geometric mean** | | ${means.join(" | ")} |`;
}

function duelsOf({ threads, one, all, small }) {
  const searches = [
    [one, "one thread"],
    [all, `${threads} threads`],
  ].flatMap(([rows, where]) =>
    rows
      .filter((row) => row.times.simsimd)
      .map(({ title, times: { zippy, simsimd } }) => ({
        title: `${title}, ${where}`,
        baseline: "simsimd",
        limit: 0.5,
        times: { zippy, baseline: simsimd },
      })),
  );
  return [...searches, ...small];
}

export function sections(result) {
  const { threads, one, all } = result;
  const duels = duelsOf(result);
  const tables = [
    ...(one.length > 0
      ? [withMeans("ms, one thread", one), withMeans(`ms, ${threads} threads`, all), wasmTable(one)]
      : []),
    ...(duels.length > 0 ? [duelTable(duels)] : []),
  ];
  return { parallel: tables.join("\n\n") };
}

function loopGoals({ threads, one, all }) {
  const gains = one.map((row, index) => [row, all[index].times.zippy.time / row.times.zippy.time]);
  return [
    ["`parallel` on one thread, against C", meanOf(one, "c"), 0.25],
    [`\`parallel\` on ${threads} threads, against C`, meanOf(all, "c"), 0.15],
    ["`parallel` on one thread, against OpenMP", meanOf(one, "openmp"), 1],
    [`\`parallel\` on ${threads} threads, against OpenMP`, meanOf(all, "openmp"), 1],
    ["`parallel` as WebAssembly, against JavaScript", meanOf(one, "javascript", "wasm"), 0.4],
    ...gains
      .filter(([row]) => threads > 1 && !row.isMemoryBound)
      .map(([row, ratio]) => [`${row.title}, ${threads} threads against one`, ratio, 0.555]),
  ];
}

export const goals = (result) => [...(result.one.length > 0 ? loopGoals(result) : []), ...duelGoals(duelsOf(result))];
