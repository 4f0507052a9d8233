import { comparisonTable, ratioOf } from "../tables.js";

const CONTENDERS = { nodeApi: "Node-API", addonApi: "node-addon-api", koffi: "koffi" };
const LIMITS = {
  add: { nodeApi: 0.6, koffi: 0.5 },
  twice: { nodeApi: 0.1 },
  first: { nodeApi: 1.15 },
  greet: { nodeApi: 1 },
};
const CAUSES = { greet: "Zippy guards the call and allocates both texts, where the baseline has one fixed buffer." };

export const sections = (rows) => ({ calls: comparisonTable("ns", rows, CONTENDERS) });

export const goals = (rows) =>
  rows.flatMap((row) =>
    Object.entries(LIMITS[row.name]).map(([other, most]) => [
      `${row.title}, against ${CONTENDERS[other]}`,
      ratioOf(row, other),
      most,
      CAUSES[row.name],
    ]),
  );
