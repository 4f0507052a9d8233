import assert from "node:assert/strict";
import { randomFractions } from "../duel.js";
import { require } from "../measure.js";

const { cosine } = require("simsimd");
const numbers = Float32Array.from(randomFractions(2 * 1536), (fraction) => fraction - 0.4);
const [a, b] = [numbers.slice(0, 1536), numbers.slice(1536)];

export default ({ distance }) => [
  {
    title: "Cosine distance of 1,536 floats, as sixteen partial sums",
    rival: "simsimd",
    limit: 0.8,
    cause: "About half of the time is the call and its two typed arrays, which the rival pays for too.",
    ours: () => distance(a, b),
    theirs: () => cosine(a, b),
    check: (ours, theirs) => assert(Math.abs(ours - theirs) < 1e-5),
  },
];
