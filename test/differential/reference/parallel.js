/** `parallel` runs in order here. Only its float reductions, and what a fault leaves behind, differ from `each`. */
import { calculate } from "./numbers.js";
import { Fault } from "./outcomes.js";
import { load, store } from "./storage.js";

const [SUMS, BLOCK] = [32, 8192];

/** By the four steps of docs/parallel.md. */
function totalOf(subtotals, join, neutral) {
  let total = neutral;
  for (let start = 0; start < subtotals.length; start += BLOCK) {
    const sums = Array(SUMS).fill(neutral);
    for (const [at, subtotal] of subtotals.slice(start, start + BLOCK).entries())
      sums[at % SUMS] = join(sums[at % SUMS], subtotal);
    for (let half = SUMS / 2; half >= 1; half /= 2)
      for (let at = 0; at < half; at++) sums[at] = join(sums[at], sums[at + half]);
    total = join(total, sums[0]);
  }
  return total;
}

/** `run` takes a function to call after each iteration. */
export function runInParallel({ reductions }, locals, run) {
  const all = reductions.map(({ variable, operator }) => {
    const storage = locals.get(variable);
    const neutral = variable.type.kind === "float" ? { "+": -0, "*": 1 }[operator] : undefined;
    const join = (a, b) => calculate({ operator, type: variable.type }, a, b);
    return { storage, before: load(storage), neutral, join, subtotals: [] };
  });
  const ordered = all.filter(({ neutral }) => neutral !== undefined);
  for (const { storage, neutral } of ordered) store(storage, neutral);
  try {
    run(() => {
      for (const { storage, neutral, subtotals } of ordered) {
        subtotals.push(load(storage));
        store(storage, neutral);
      }
    });
  } catch (error) {
    for (const { storage, before } of all) store(storage, before);
    // Later iterations may or may not have written.
    if (error instanceof Fault) error.isPartial = true;
    throw error;
  }
  for (const { storage, before, neutral, join, subtotals } of ordered)
    store(storage, join(before, totalOf(subtotals, join, neutral)));
}
