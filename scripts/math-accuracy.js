// node scripts/math-accuracy.js [NAME…], after `npm run build`: the worst error of each function of `math`.
// It tries every `f32` of the functions of one argument, and 50 million samples of the rest. That takes some minutes.
import assert from "node:assert/strict";
import { ARRAYS, codeOf, importCode, NAMES, sample } from "../test/stdlib/math/samples.js";

const BLOCK = 2 ** 20;
const SAMPLED_BLOCKS = 48;
const SIGN = 2 ** 31;
/** The bit by which the result for -x differs from that for x. Comparing those is much quicker than the reference. */
const MIRRORS = { sin: SIGN, cos: 0, tanh: SIGN };

const functions = await importCode(await codeOf("functions.zpy"));
const errors = await importCode(await codeOf("errors.zpy"));

function worstOf(name, width, xs, ys, results) {
  functions[`each${width}`](NAMES.indexOf(name), xs, ys, results);
  return errors[`worst${width}`](NAMES.indexOf(name), xs, ys, results);
}

function* everyFloat(name) {
  const [xs, results, mirrored] = [0, 1, 2].map(() => new Float32Array(BLOCK));
  const [xBits, resultBits, mirroredBits] = [xs, results, mirrored].map(({ buffer }) => new Int32Array(buffer));
  const fill = (first) => {
    for (let i = 0; i < BLOCK; i++) xBits[i] = first + i;
  };
  for (let first = 0; first < SIGN; first += BLOCK) {
    fill(first);
    yield worstOf(name, 32, xs, xs, results);
    fill(first + SIGN);
    if (name in MIRRORS) {
      functions.each32(NAMES.indexOf(name), xs, xs, mirrored);
      const mirror = MIRRORS[name];
      let isMirrored = true;
      for (let i = 0; i < BLOCK; i++) isMirrored &&= (resultBits[i] ^ mirror) === mirroredBits[i];
      if (isMirrored) continue;
    }
    yield worstOf(name, 32, xs, xs, results);
  }
}

function* samples(name, width) {
  for (let seed = 1; seed <= SAMPLED_BLOCKS; seed++) {
    const { xs, ys } = sample(name, width, BLOCK, seed);
    yield worstOf(name, width, xs, ys, new ARRAYS[width](xs.length));
  }
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : NAMES) {
  assert.ok(NAMES.includes(name), `The functions are ${NAMES.join(", ")}.`);
  for (const width of [64, 32]) {
    const isWhole = width === 32 && name !== "pow";
    const worst = [...(isWhole ? everyFloat(name) : samples(name, width))].reduce((a, b) =>
      b.units > a.units ? b : a,
    );
    const where = name === "pow" ? `${worst.x}, ${worst.y}` : worst.x;
    console.log(`${name}, f${width}, ${isWhole ? "every input" : "sampled"}: ${worst.units.toFixed(3)} at ${where}`);
    if (worst.units > 2) process.exitCode = 1;
  }
}
