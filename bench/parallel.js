// `parallel` loops, on one thread and on all: `npm run bench -- parallel[:NAME,…]`.
import { availableParallelism } from "node:os";
import { measureApart, report } from "./measure.js";
import { inputs } from "./parallel/inputs.js";

const NAMES = [...Object.keys(inputs), "small"];

const wanted = process.argv.length > 2 ? process.argv.slice(2) : NAMES;
const unknown = wanted.find((name) => !NAMES.includes(name));
if (unknown) {
  console.error(`There is no loop "${unknown}". The loops are ${NAMES.join(", ")}.`);
  process.exit(2);
}

const threads = availableParallelism();
// A small loop is at risk only where there are threads to hand it to.
const one = measureApart("parallel/threads.js", ["1", ...wanted.filter((name) => name !== "small")]);
const all = measureApart("parallel/threads.js", [String(threads), ...wanted]);
report({ threads, one: one.loops, all: all.loops, small: all.small });
