import assert from "node:assert/strict";
import { buildBaseline, require } from "../measure.js";
import { randomBytes } from "./bytes.js";

const source = randomBytes(4 * 800 * 600);
const inC = require(buildBaseline("jobs/resize.c"));

function resizingBy(resize) {
  const out = Buffer.alloc(4 * 500 * 375);
  return () => {
    resize(source, 800, 600, out, 500, 375);
    return out;
  };
}

export default ({ resize }) => [
  {
    title: "Bilinear resize, 800 × 600 to 500 × 375",
    rival: "the same in C",
    limit: 1.1,
    cause: "A cast of a float to an integer saturates, which costs a test that C leaves out.",
    ours: resizingBy(resize),
    theirs: resizingBy(inC),
    check: (ours, theirs) => assert(ours.equals(theirs)),
  },
];
