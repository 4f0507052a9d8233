import { readFault } from "./faults.js";
import { References } from "./references.js";
import { offerSource } from "./slices.js";
import { begin, finish, run, runWithList, SLOTS, wire } from "./wire.js";

// The general way to call. Generated functions take a shorter way where their arguments allow.

/**
 * Hooks for the parts that a module may be without.
 * @type {{ writeOutput(): void, releaseCallbacks(references: References): void }}
 */
export const around = { writeOutput() {}, releaseCallbacks() {} };

/**
 * Comes before anything is written to the wire, since checking may run code that calls the module again.
 * @type {(message: Message, values: unknown[], references: References) => unknown[]}
 */
export function checkAll({ parameters, end }, values, references) {
  const checked = parameters.map(({ where, field = "", codec, mode }, index) => {
    references.mode = mode;
    return codec.check(values[index], where, undefined, field, references);
  });
  references.readCopies(end);
  return checked;
}

/** @type {(message: Message, checked: unknown[], references: References) => void} */
export function send({ operation, parameters, end }, checked, references) {
  begin(operation, end, references.hints());
  references.putDraft();
  for (let index = 0, at = SLOTS; index < parameters.length; at += parameters[index++].codec.size)
    parameters[index].codec.put(at, checked[index], wire);
  references.putCopies();
}

/**
 * Reads the whole reply before any user code can run.
 * @type {(signature: Signature, values: unknown[], references: References, hasFaulted: Outcome | boolean, entrance: Function, beforeRestoring?: () => void) => Value}
 */
export function receive({ result, mayGiveSlices }, values, references, hasFaulted, entrance, beforeRestoring) {
  const failure = hasFaulted ? readFault() : undefined;
  if (mayGiveSlices && !hasFaulted) offerSource(values);
  const value = hasFaulted ? undefined : result?.get(SLOTS);
  const restoreCopies = finish(references.getCopies());
  around.writeOutput();
  beforeRestoring?.();
  restoreCopies?.();
  if (failure) throw failure(entrance);
  return value;
}

/** @type {(signature: Signature, values: unknown[]) => Value} */
export function invoke(signature, values) {
  const references = new References();
  try {
    send(signature, checkAll(signature, values, references), references);
    const { views } = references;
    const hasFaulted = views.length > 0 ? runWithList(views.map(({ $source }) => $source)) : run();
    return receive(signature, values, references, hasFaulted, invoke);
  } finally {
    around.releaseCallbacks(references);
  }
}

/** @type {(message: string) => never} */
export function uncallable(message) {
  throw new TypeError(message);
}
