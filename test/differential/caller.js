/** `node caller.js module calls outcomes` makes each call, and writes its outcome at once in case the next crashes. */
import { openSync, readFileSync, writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { deserialize } from "node:v8";
import { describeOutcome } from "./describe.js";

const [module, calls, outcomes] = process.argv.slice(2);
const functions = await import(pathToFileURL(module));
const output = openSync(outcomes, "w");

for (const { name, operands, buffers: originals, isPartial } of deserialize(readFileSync(calls))) {
  // Each gets memory of its own, so that AddressSanitizer sees its ends.
  const buffers = originals.map((buffer) => buffer.slice());
  const values = operands.map((operand) =>
    typeof operand === "object" ? buffers[operand.buffer].subarray(operand.from) : operand,
  );
  let outcome;
  try {
    outcome = { result: functions[name](...values) };
  } catch (error) {
    outcome = error.name === "ZippyError" ? error : { code: String(error).split("\n")[0] };
  }
  writeSync(output, `${describeOutcome(outcome, isPartial ? [] : buffers)}\n`);
}
