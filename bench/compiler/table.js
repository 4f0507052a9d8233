import { figure, table } from "../tables.js";

const cells = (title, { lines, time, bytes }) => [
  title,
  ...[lines, time, (1000 * lines) / time, bytes / 2 ** 20].map(figure),
];

export const sections = (rows) => ({
  compiler: table(
    ["source", "lines", "ms", "lines a second", "MiB"],
    rows.flatMap(({ title, sizes }) => sizes.map((size) => cells(title, size))),
  ),
});

export const goals = (rows) =>
  rows.flatMap(({ title, sizes: [small, large] }) => [
    [`compiling ${title}, against 100,000 lines a second`, (100 * large.time) / large.lines, 1],
    ["ten times as much of it: time", large.time / small.time, 12],
    ["and memory", large.bytes / small.bytes, 12],
  ]);
