/** Long runs: `npm run differential -- --functions 20000 --seed 1 --back-end gcc --back-end sanitized`. */
import { parseArgs } from "node:util";
import { Tally } from "../support/tally.js";
import { BACK_ENDS } from "./back-ends.js";
import { generateBatch, runBatch } from "./batch.js";
import { shrink } from "./shrink.js";

const { values: options } = parseArgs({
  options: {
    functions: { type: "string", default: "2000" },
    batch: { type: "string", default: "400" },
    theme: { type: "string" },
    seed: { type: "string", default: String(Date.now() % 1e9) },
    "back-end": { type: "string", multiple: true, default: Object.keys(BACK_ENDS) },
    spread: { type: "boolean", default: false },
    shrink: { type: "string", default: "1" },
  },
});
const backEnds = options["back-end"];
const unknown = backEnds.find((name) => !BACK_ENDS[name]);
if (unknown) throw new Error(`There is no back end ${unknown}. Choose from ${Object.keys(BACK_ENDS).join(", ")}.`);

/** Each back end has as many turns as its share, and they are interleaved. */
const turns = backEnds
  .flatMap((name) =>
    Array.from({ length: BACK_ENDS[name].share }, (_, turn) => [(turn + 0.5) / BACK_ENDS[name].share, name]),
  )
  .sort(([a], [b]) => a - b);

const tally = new Tally();
for (let seed = Number(options.seed), done = 0; done < Number(options.functions); seed++) {
  const [, turn] = turns[seed % turns.length];
  const size = Number(options.batch) / (options.spread && BACK_ENDS[turn].isDear ? 5 : 1);
  const batch = generateBatch(seed, size, options.theme ?? (options.spread ? BACK_ENDS[turn].theme : undefined));
  const { functions, calls } = batch;
  for (const name of options.spread ? [turn] : backEnds) {
    try {
      const { failures } = await runBatch(batch, name);
      for (const [at, failure] of failures.entries())
        console.log(`${at < Number(options.shrink) ? await shrink(failure, seed, name) : failure.report}\n`);
      tally.add(name, { functions, calls: calls.length, failures: failures.length });
    } catch (error) {
      console.log(
        `Seed ${seed}, ${name}, could not be run:\n${error.name === "BuildError" ? error.message : error.stack}\n`,
      );
      tally.add(name, { failures: 1 });
    }
  }
  done += functions;
  console.log(`After seed ${seed}, ${done} functions: ${tally}`);
}
process.exitCode = tally.total("failures") > 0 ? 1 : 0;
