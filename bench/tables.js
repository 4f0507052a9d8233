// What the parts' tables share: figures, ratios and Markdown.

export const figure = (value) => (value >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3));
export const timed = ({ time, spread }) => `${figure(time)} ±${Math.round(100 * spread)}%`;
export const times = (ratio) => `${ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(2)}×`;
export const ratioOf = (row, other, own = "zippy") => row.times[own].time / row.times[other].time;
export const geometricMean = (ratios) =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

export function table(heading, rows) {
  return [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Zippy against several others, which `contenders` gives as their headings by their names. */
export function comparisonTable(unit, rows, contenders) {
  return table(
    [unit, "Zippy", ...Object.values(contenders)],
    rows.map((row) => [
      row.title,
      timed(row.times.zippy),
      ...Object.keys(contenders).map((name) => `${timed(row.times[name])} (${times(ratioOf(row, name))})`),
    ]),
  );
}

/** Zippy against one baseline in each row. */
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

export const duelGoals = (rows) =>
  rows.map((row) => [`${row.title}, against ${row.baseline}`, ratioOf(row, "baseline"), row.limit]);

/** As `duelTable`, for rows that have one time on each side and no spread. */
export function ratioTable(rows) {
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

/** Each goal is `[what, measured, most]`, with the known cause of a miss after those if there is one. */
export function goalTable(goals) {
  const verdict = (cause) => (cause ? `**missed**: ${cause}` : "**missed**");
  return table(
    ["what", "measured", "goal, at most", ""],
    goals.map(([what, ratio, most, cause]) => [what, times(ratio), `${most}×`, ratio <= most ? "met" : verdict(cause)]),
  );
}
