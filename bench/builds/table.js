import { ratioTable } from "../tables.js";

export const sections = (rows) => ({ builds: ratioTable(rows) });

export const goals = (rows) =>
  rows.map(({ name, baseline, ratio, limit }) => [`${name}, against ${baseline}`, ratio, limit]);
