import { duelGoals, duelTable, geometricMean, ratioOf, table, times } from "../tables.js";

const LIMIT = 2;

const ratio = (row) => ratioOf(row, "baseline");

/** There are too many functions to publish each. The goals list them all. */
function summaryTable(functions) {
  const rows = [...new Set(functions.map(({ module }) => module))].map((module) => {
    const own = functions.filter((row) => row.module === module);
    const lost = own.filter((row) => ratio(row) > LIMIT);
    return [
      `\`${module}\``,
      own.length,
      times(geometricMean(own.map(ratio))),
      lost.map((row) => `${row.title}: ${times(ratio(row))}${row.cause ? ` (${row.cause})` : ""}`).join("; ") || "none",
    ];
  });
  return table(["against JavaScript's own", "races", "geometric mean", "lost by more than twice"], rows);
}

export const sections = ({ containers, functions }) => ({
  library: [...(containers.length > 0 ? [duelTable(containers)] : []), summaryTable(functions)].join("\n\n"),
});

export const goals = ({ containers, functions }) => [
  ...duelGoals(containers),
  ...functions.map((row) => [`${row.title}, against JavaScript`, ratio(row), LIMIT, row.cause]),
];
