import { readFault } from "./faults.js";
import { Lending } from "./lending.js";
import { begin, finish, run, runWithList, SLOTS } from "./wire.js";

// The general way to call. Generated functions take a shorter way where their arguments allow.

/**
 * Hooks for the parts that a module may be without.
 * @type {{ writeOutput(): void, dismissGuests(lending: Lending): void }}
 */
export const around = { writeOutput() {}, dismissGuests() {} };

/**
 * Checks every value, and only then writes them, since checking may run code that calls the module again.
 * @type {(message: Message, values: unknown[], lending: Lending) => () => void}
 */
export function send({ operation, parameters, end }, values, lending) {
  const checked = parameters.map(({ where, field = "", codec, mode }, index) => {
    lending.mode = mode;
    return codec.check(values[index], where, undefined, field, lending);
  });
  lending.readLoans();
  return () => {
    begin(operation, end, lending.hints());
    let at = SLOTS;
    parameters.forEach(({ codec }, index) => {
      codec.put(at, checked[index]);
      at += codec.size;
    });
    lending.putLoans();
  };
}

/**
 * Reads the whole reply before any user code can run.
 * @type {(signature: Signature, lending: Lending, hasFaulted: Outcome | boolean, entrance: Function, beforeRestoring?: () => void) => Value}
 */
export function receive({ result }, lending, hasFaulted, entrance, beforeRestoring) {
  const failure = hasFaulted ? readFault() : undefined;
  const value = hasFaulted ? undefined : result?.get(SLOTS);
  const restoreLoans = finish(lending.getLoans());
  around.writeOutput();
  beforeRestoring?.();
  restoreLoans();
  if (failure) throw failure(entrance);
  return value;
}

/** @type {(signature: Signature, values: unknown[]) => Value} */
export function invoke(signature, values) {
  const lending = new Lending();
  try {
    send(signature, values, lending)();
    const { views } = lending;
    const hasFaulted = views.length > 0 ? runWithList(views.map(({ $source }) => $source)) : run();
    return receive(signature, lending, hasFaulted, invoke);
  } finally {
    around.dismissGuests(lending);
  }
}

/** @type {(message: string) => never} */
export function uncallable(message) {
  throw new TypeError(message);
}
