// Made-up input for the jobs, the same on every run.
import { randomFractions } from "../duel.js";

const fractions = randomFractions(65_521);

/** A source of numbers from 0 up to 1. */
export function randomSource() {
  let next = 0;
  return () => fractions[next++ % fractions.length];
}

const LETTERS = "eeeeettttaaaaooooiiinnnssshhhrrrddllcumwfgypbvkjxqz";

/** Words of 2 to 11 letters. About one in fifty has an accent. */
export function vocabulary(count, random) {
  const letter = () => (random() < 0.003 ? "é" : LETTERS[Math.floor(random() * LETTERS.length)]);
  return Array.from({ length: count }, () => Array.from({ length: 2 + random() * 10 }, letter).join(""));
}

/** Draws words as prose does: each about as often as one over its rank. */
export const drawingFrom = (words, random) => () => words[Math.floor(words.length ** random()) - 1];

/** The text as it is when it has been read from a file, in one piece. */
export const asRead = (text) => Buffer.from(text).toString();
