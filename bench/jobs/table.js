import { geometricMean, ratioOf, table, timed, times } from "../tables.js";

const counted = (rows) => rows.filter(({ isAside }) => !isAside);
const meanOf = (rows, own) => geometricMean(counted(rows).map((row) => ratioOf(row, "rival", own)));

const HEADING = ["job", "rival", "its µs", "Zippy's µs", "ratio", "as wasm"];
const cells = (row) => [
  row.title,
  row.rival,
  timed(row.times.rival),
  timed(row.times.zippy),
  times(ratioOf(row, "rival")),
  times(ratioOf(row, "rival", "wasm")),
];

function headlineOf(rows) {
  const ranked = counted(rows).toSorted((a, b) => ratioOf(a, "rival") - ratioOf(b, "rival"));
  const wins = ranked.filter((row) => ratioOf(row, "rival") < 1).length;
  const cited = (row) => `${times(ratioOf(row, "rival"))} (${row.title}, against ${row.rival})`;
  return [
    `On ${ranked.length} real jobs, checked Zippy takes **${times(meanOf(rows))} the time** of what people use today, in geometric mean, and is faster on ${wins}.`,
    `The best is ${cited(ranked[0])}.`,
    `The worst is ${cited(ranked.at(-1))}.`,
  ].join("\n");
}

export function sections(rows) {
  const mean = ["**Geometric mean**", "", "", "", `**${times(meanOf(rows))}**`, times(meanOf(rows, "wasm"))];
  const causes = counted(rows)
    .filter((row) => row.cause && ratioOf(row, "rival") > row.limit)
    .map(({ title, cause }) => `- **${title}.** ${cause}`);
  const asides = rows.filter(({ isAside }) => isAside);
  return {
    jobs: [table(HEADING, [...counted(rows).map(cells), mean]), causes.join("\n")].filter(Boolean).join("\n\n"),
    headline: headlineOf(rows),
    ...(asides.length > 0 && { dedicated: table(HEADING, asides.map(cells)) }),
  };
}

export const goals = (rows) => [
  ...counted(rows).map((row) => [`${row.title}, against ${row.rival}`, ratioOf(row, "rival"), row.limit, row.cause]),
  ["the jobs, geometric mean", meanOf(rows), 0.9],
];
