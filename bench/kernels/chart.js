const COLOURS = {
  zippy: "#d55e00",
  c: "#555555",
  native: "#009e73",
  javascript: "#b8a000",
  assemblyscript: "#0072b2",
  wasm: "#cc79a7",
};
const [WIDTH, LEFT, RIGHT, TOP, ROW] = [860, 250, 830, 70, 30];
const TICKS = [0.5, 1, 2, 5, 10, 20, 50, 100];

/** Each contender's time as a multiple of Zippy's, on a logarithmic axis. */
export function drawChart(rows, contenders) {
  const [least, most] = [TICKS[0], TICKS.at(-1) * 1.5];
  const x = (ratio) =>
    (
      LEFT +
      ((RIGHT - LEFT) * Math.log(Math.min(Math.max(ratio, least), most) / least)) / Math.log(most / least)
    ).toFixed(1);
  const bottom = TOP + ROW * rows.length;
  const text = (left, top, words, extra = "") => `<text x="${left}" y="${top}" ${extra}>${words}</text>`;
  const dot = (left, top, name) =>
    `<circle cx="${left}" cy="${top}" r="5" fill="${COLOURS[name]}" fill-opacity="0.85"/>`;
  const parts = [
    `<rect width="${WIDTH}" height="${bottom + 34}" fill="white"/>`,
    text(16, 24, "Time as a multiple of native Zippy's: further right is slower", 'font-weight="bold" font-size="15"'),
    ...Object.entries(contenders).flatMap(([name, label], index) => [
      dot(24 + 165 * index, 48, name),
      text(34 + 165 * index, 52, label),
    ]),
    ...TICKS.flatMap((tick) => [
      `<path d="M${x(tick)} ${TOP}V${bottom}" stroke="${tick === 1 ? COLOURS.zippy : "#e2e2e2"}" stroke-width="${tick === 1 ? 2 : 1}"/>`,
      text(x(tick), bottom + 18, tick === 1 ? "Zippy" : `${tick}×`, 'text-anchor="middle"'),
    ]),
    ...rows.flatMap(({ title, times }, row) => {
      const y = TOP + ROW * (row + 0.5);
      const dots = Object.keys(contenders).map((name, index) =>
        dot(x(times[name].time / times.zippy.time), y + 3 * index - 6, name),
      );
      return [
        `<path d="M${LEFT} ${y}H${RIGHT}" stroke="#f0f0f0"/>`,
        text(LEFT - 14, y + 4, title, 'text-anchor="end"'),
        ...dots,
      ];
    }),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 34}" font-family="sans-serif" font-size="13" fill="#222">
<title>Kernel times relative to Zippy</title>
${parts.join("\n")}
</svg>
`;
}
