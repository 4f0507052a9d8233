import type { Variable } from "../../tree.ts";
import { holdsPointers, type Type } from "../../types.ts";
import type { Linears } from "./linear.ts";
import { anywhereIn, keyOfLocation, OWN, UNKNOWN, type Value } from "./locations.ts";
import { anyOf } from "./numbers.ts";

/**
 * Whether a pointer that an iteration has stored and loaded again still leads to memory of its own. Order in time is
 * ignored, so the walk of a loop is repeated until this has stopped growing.
 */
export class OwnMemory {
  /** Counts what it has learnt. */
  growth = 0;
  /** The keys of the types of the pointers to outer memory that are stored in its own, and in outer memory. */
  readonly #held = new Set<string>();
  readonly #published = new Set<string>();
  readonly #variables = new Map<Variable, Value>();
  readonly #linears: Linears;

  constructor(linears: Linears) {
    this.#linears = linears;
  }

  /** Notes a store to its own memory. */
  hold(value: Value, type: Type): void {
    if (value.kind !== "own") this.#add(type, this.#held);
  }

  /** Notes a store to outer memory. A struct of its own may hold pointers to outer memory too. */
  publish(value: Value, type: Type): void {
    if (value.kind !== "own" || type.kind === "struct") this.#add(type, this.#published);
  }

  #add(type: Type, keys: Set<string>): void {
    if (!holdsPointers(type) || keys.has(type.key)) return;
    keys.add(type.key);
    this.growth++;
    if (type.kind === "fixed") this.#add(type.element, keys);
    if (type.kind === "struct") for (const field of type.fields.values()) this.#add(field.type, keys);
  }

  /** What a value of this type may be when it is read from its own memory. */
  load(type: Type): Value {
    if (type.kind === "integer") return anyOf(type) ?? UNKNOWN;
    return (type.kind === "array" || type.kind === "pointer") && this.#held.has(type.key) ? UNKNOWN : OWN;
  }

  isPublished(type: Type): boolean {
    return this.#published.has(type.key);
  }

  /** For an array or a pointer in a variable that changes. */
  assign(variable: Variable, value: Value): void {
    const known = this.#variables.get(variable);
    const loose = loosened(value);
    const joined = !known || this.keyOf(known) === this.keyOf(loose) ? loose : UNKNOWN;
    if (!known || known.kind !== joined.kind) this.growth++;
    this.#variables.set(variable, joined);
  }

  valueOf(variable: Variable): Value {
    return this.#variables.get(variable) ?? OWN;
  }

  keyOf(value: Value): string {
    return value.kind === "reference" ? keyOfLocation(value.at, this.#linears) : value.kind;
  }
}

/** What stays true of a value however often it is stepped or sliced. */
export function loosened(value: Value): Value {
  if (value.kind === "reference") return { kind: "reference", at: anywhereIn(value.at) };
  return value.kind === "own" ? OWN : UNKNOWN;
}
