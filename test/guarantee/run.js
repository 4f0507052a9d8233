/** Long runs: `node test/guarantee/run.js --programs 20000 --seed 1`. */
import { parseArgs } from "node:util";
import { Tally } from "../support/tally.js";
import { runBatch } from "./batch.js";
import { generateBatch } from "./programs.js";

const { values: options } = parseArgs({
  options: {
    programs: { type: "string", default: "1000" },
    seed: { type: "string", default: String(Date.now() % 1e9) },
  },
});

/** All else follows from the seed, so that a report's seed repeats it. */
const SIZES = [100, 100, 4, 100, 25, 100, 100];
const planOf = (seed) => ({
  size: SIZES[seed % SIZES.length],
  output: seed % 2 ? "addon" : "executable",
  compiler: seed % 10 === 0 ? "gcc" : "clang",
  isOptimised: seed % 13 === 0,
});

const tally = new Tally();
for (let seed = Number(options.seed); tally.total("programs") < Number(options.programs); seed++) {
  const { size, output, ...build } = planOf(seed);
  const { failures, counts } = await runBatch(
    generateBatch(seed, build.isOptimised ? Math.min(size, 25) : size, output),
    build,
  );
  for (const failure of failures) console.log(`${failure}\n`);
  tally.add(output, { ...counts, holes: failures.length });
  console.log(`After seed ${seed}: ${tally}`);
  if (failures.length > 0) process.exitCode = 1;
}
