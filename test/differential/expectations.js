/** What the reference says of a program's calls. */
import { Interpreter } from "./reference/interpreter.js";
import { Fault, Unjudged } from "./reference/outcomes.js";
import { allocate, load } from "./reference/storage.js";
import { textOf } from "./reference/text.js";
import { BOOL, TEXT, VOID, WIDE_TEXT } from "./types.js";

const MOST_UNJUDGED = 3;

function toJavaScript(value, type) {
  if (typeof value === "string" || type === VOID) return value;
  if (type === TEXT) return Buffer.from(value.items.map((item) => Number(load(item)))).toString();
  if (type === WIDE_TEXT) return String.fromCharCode(...value.items.map((item) => Number(load(item))));
  if (type.kind === "array")
    return globalThis[type.of.list].from(value.items, (item) => toJavaScript(load(item), type.of));
  if (type === BOOL) return value === 1n;
  return type.kind === "integer" && type.bits === 64 ? value : Number(value);
}

function judge(interpreter, entry, { operands, buffers }) {
  const arrays = buffers.map(({ values }) => ({ items: values.map(allocate) }));
  const contents = () => arrays.map((array, at) => toJavaScript(array, { kind: "array", of: buffers[at].type }));
  const isView = (operand) => typeof operand === "object";
  const call = {
    name: entry.name,
    buffers: contents(),
    operands: operands.map((operand, at) =>
      isView(operand) ? operand : toJavaScript(operand, entry.parameters[at].type),
    ),
  };
  let outcome;
  try {
    const values = operands.map((operand, at) => {
      const { of } = entry.parameters[at].type;
      if (typeof operand === "string") return textOf(operand, of);
      if (!isView(operand)) return operand;
      // WebAssembly gets a copy, which may lie elsewhere.
      return { items: arrays[operand.buffer].items.slice(operand.from), offset: Number.NaN };
    });
    outcome = { result: toJavaScript(interpreter.run(entry, values), entry.result) };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    outcome = { code: error.code, node: error.node, isPartial: error.isPartial };
  }
  return { ...call, outcome, after: contents(), rounds: interpreter.rounds };
}

/** The calls that can be judged. One that cannot may have changed the globals, so those before it are run again. */
export function judgedCalls({ globals, entry, calls }) {
  const kept = [];
  const judged = [];
  let interpreter = new Interpreter(globals);
  for (const [at, call] of calls.entries()) {
    if (at - kept.length >= MOST_UNJUDGED) break;
    try {
      judged.push(judge(interpreter, entry, call));
      kept.push(call);
    } catch (error) {
      if (!(error instanceof Unjudged)) throw error;
      interpreter = new Interpreter(globals);
      if (globals.length > 0) for (const earlier of kept) judge(interpreter, entry, earlier);
    }
  }
  return judged;
}
