/** `node caller.js module calls first` does for an addon what `main` does in an executable, and looks at all it is given. */
import { readFileSync, writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { deserialize } from "node:v8";

const [module, calls, first] = process.argv.slice(2);
const functions = await import(pathToFileURL(module));
const LIMIT = { timeout: 500 };

function look(value, depth = 3) {
  if (typeof value === "function") attempt(() => value(1));
  if (depth > 0 && typeof value === "object" && value && !ArrayBuffer.isView(value))
    for (const key of Object.keys(value).slice(0, 5)) attempt(() => look(value[key], depth - 1));
}

/** The typed arrays of the call that is under way, and what its callbacks do besides. */
const lent = [];
let interfere;

/** Takes their memory away and frees it, so that a pointer which was kept to it shows. */
function reclaim() {
  for (const { buffer } of lent.splice(0)) structuredClone(buffer, { transfer: [buffer] });
  globalThis.gc({ type: "minor" });
}

function revived(value) {
  if (typeof value !== "object" || !value) return value;
  if (ArrayBuffer.isView(value)) return lent[lent.push(value.slice()) - 1];
  if (Array.isArray(value)) return value.map(revived);
  if (!("gives" in value)) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revived(part)]));
  return (given) => {
    kept.push(given);
    interfere?.();
    return revived(value.gives);
  };
}

/** Anything else that is thrown is a finding, and ends the process. */
function endingOf(error) {
  if (error.name === "ZippyError") return error.code === "ZPY_INTERRUPTED" ? "timed out" : "faulted";
  if (
    /^(Type|Range)Error$/.test(error.name) &&
    !/Cannot read|is not a function|Invalid typed|outside the bounds/.test(error.message)
  )
    return "refused";
  throw error;
}

function attempt(action) {
  try {
    action();
    return "returned";
  } catch (error) {
    return endingOf(error);
  }
}

let kept = [];
for (const [at, { id, calls: planned }] of deserialize(readFileSync(calls)).entries()) {
  if (at < Number(first)) continue;
  writeSync(2, `\nprogram ${at}\n`);
  let last;
  for (const { operands, takesLast, isAsync } of planned) {
    const values = operands.map((operand, place) => (last && takesLast.includes(place) ? last : revived(operand)));
    const entry = functions[`entry${id}`].with(LIMIT);
    const callAgain = () => {
      interfere = undefined;
      attempt(() => functions[`drive${id}`](1));
    };
    interfere = { 2: callAgain, 7: reclaim }[operands[0]];
    let ending = "returned";
    try {
      last = isAsync ? await entry.async(...values) : entry(...values);
    } catch (error) {
      ending = endingOf(error);
    }
    if (lent.length > 0) reclaim();
    kept = [...kept.slice(-8), last, values];
    const driven = ending === "timed out" ? ending : attempt(() => functions[`drive${id}`].with(LIMIT)(operands[0]));
    writeSync(2, `${ending}\n${driven}\n`);
    if (driven === "timed out") break;
  }
  for (const value of kept.splice(0).slice(-12)) look(value);
}
