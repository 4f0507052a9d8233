import assert from "node:assert/strict";
import { asRead, drawingFrom, randomSource, vocabulary } from "./samples.js";

const random = randomSource();
const words = asRead(Array.from({ length: 100_000 }, drawingFrom(vocabulary(5000, random), random)).join(" ")).split(
  " ",
);

function tallyInMap(words) {
  const counts = new Map();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

export default ({ tally }) => [
  {
    title: "Word counts of 100,000 strings",
    rival: "a `Map`",
    limit: 1,
    cause: "Each string is copied in, a character at a time, and hashed afresh. The `Map` has their hashes already.",
    ours: () => tally(words),
    theirs: () => tallyInMap(words),
    check: (ours, theirs) => assert.deepEqual([...ours], [...theirs]),
  },
];
