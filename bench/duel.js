// Races of Zippy against one baseline.
import assert from "node:assert/strict";
import { race } from "./measure.js";

/** Checks that both give the same result, then times them. */
export function duel(zippy, baseline, scale = 1) {
  assert.equal(zippy(), baseline());
  return race({ zippy, baseline }, { rounds: 15, scale });
}

/** Numbers from 0 up to 1, with all 53 bits in use, and the same on every run. */
export function randomFractions(count) {
  let state = 1n;
  return Float64Array.from({ length: count }, () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 11n) / 2 ** 53;
  });
}
