import assert from "node:assert/strict";
import { closest as closestOfRival } from "fastest-levenshtein";
import { asRead, randomSource, vocabulary } from "./samples.js";

const words = asRead(vocabulary(20_000, randomSource()).join("\n")).split("\n");

export default ({ closest }) => [
  {
    title: "Closest of 20,000 words",
    rival: "fastest-levenshtein",
    limit: 0.7,
    ours: () => closest("caféteria", words),
    theirs: () => closestOfRival("caféteria", words),
    check(ours, theirs) {
      assert.equal(ours, theirs);
      for (const wanted of ["café", "é", "😀no", "antidisestablishment"])
        assert.equal(closest(wanted, words), closestOfRival(wanted, words));
    },
  },
];
