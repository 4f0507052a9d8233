import { figure, table, timed } from "../tables.js";

const mebibytes = (bytes) => figure(bytes / 2 ** 20);

export const sections = (rows) => ({
  editor: table(
    ["source", "no error, ms", "an error", "a late error", "completion", "heap before, MiB", "after"],
    rows.map(({ title, times: { clean, broken, late, completion }, before, after }) => [
      title,
      ...[clean, broken, late, completion].map(timed),
      ...[before, after].map(mebibytes),
    ]),
  ),
});

export const goals = (rows) =>
  rows.flatMap(({ title, times: { clean, broken }, before, after }) => [
    [
      `diagnostics after an edit to 2,000 lines of ${title}, against 100 ms`,
      Math.max(clean.time, broken.time) / 100,
      1,
    ],
    ["the server's heap after 1,000 edits, against before", after / before, 1.1],
  ]);
