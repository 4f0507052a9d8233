import { duelGoals, duelTable, figure, timed } from "../tables.js";

const costOf = ({ zippy, baseline }) => zippy.time - baseline.time;

export const sections = ({ rows, trying }) => ({
  forms: `${duelTable(rows)}

A \`try\` that does not fault costs ${figure(costOf(trying))} ns: a loop's step takes ${timed(trying.zippy)} ns in one, and ${timed(trying.baseline)} ns without.`,
});

export const goals = ({ rows, trying }) => [
  ...duelGoals(rows),
  ["a `try` that does not fault, against 10 ns", costOf(trying) / 10, 1],
];
