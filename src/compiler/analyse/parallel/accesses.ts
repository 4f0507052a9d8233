import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Diagnostic, Note } from "../../../diagnostics/diagnostic.ts";
import { quoted, type Span } from "../../../diagnostics/source.ts";
import type { Expression, FunctionDefinition } from "../../tree.ts";
import { holdsPointers, type Type } from "../../types.ts";
import type { Invariant } from "../intervals.ts";
import type { Linears } from "./linear.ts";
import {
  type Access,
  anywhereIn,
  contentOf,
  elementTypeOf,
  keyOfLocation,
  type Location,
  mayBeOwn,
  targetOf,
  UNKNOWN,
  type Value,
} from "./locations.ts";
import type { OwnMemory } from "./own-memory.ts";

/** What keeps a loop from something, and where. */
export interface Obstacle {
  readonly span: Span;
  readonly reason: string;
  readonly notes?: Note[];
}

/** A place in outer memory, or in the iteration's own. */
export type Place = Location | "own";

/** The walk through an iteration, for those that do a part of it. */
export interface Evaluator {
  readonly accesses: Accesses;
  readonly memory: OwnMemory;
  readonly linears: Linears;
  value(node: Expression): Value;
  place(node: Expression): Place;
}

/** Gathers what one walk through an iteration finds it to read and write, and what it must not do at all. */
export class Accesses {
  readonly found = new Map<string, Access>();
  readonly errors = new Map<Span, Diagnostic>();
  obstacle: Obstacle | undefined;
  /** The calls that lead to what is being walked. */
  readonly calls: { span: Span; callee: FunctionDefinition }[] = [];
  readonly #memory: OwnMemory;
  readonly #linears: Linears;

  constructor(memory: OwnMemory, linears: Linears) {
    this.#memory = memory;
    this.#linears = linears;
  }

  /** What happens in a standard module is blamed on the call into it. */
  #blamed(span: Span): { span: Span; notes: Note[] } {
    const chain = this.calls.filter(({ callee }) => !callee.kernel && !callee.isGuarded);
    const own = chain.findIndex(({ callee }) => callee.isLibrary);
    const first = own === 0 ? undefined : chain[0];
    return {
      span: chain[own]?.span ?? span,
      notes: first ? [{ span: first.span, label: "the loop gets there by this call" }] : [],
    };
  }

  refuse(at: Span, action: string, hint: string): void {
    const { span, notes } = this.#blamed(at);
    if (!this.errors.has(span)) this.errors.set(span, problems.parallelRace(span, action, hint, notes));
  }

  keepInOrder(at: Span, reason: string): void {
    this.obstacle ??= { ...this.#blamed(at), reason };
  }

  touch(place: Place, type: Type, isWrite: boolean, span: Span): void {
    if (place === "own") return;
    const access = {
      ...place,
      index: place.index ?? place.whole,
      whole: undefined,
      type,
      isWrite,
      span: this.#blamed(span).span,
    };
    const key = `${isWrite} ${type.key} ${keyOfLocation(access, this.#linears)}`;
    if (!this.found.has(key)) this.found.set(key, access);
  }

  /** Any of the elements of an array, or any that a pointer reaches. */
  touchAll(value: Value, type: Type, isWrite: boolean, span: Span): void {
    if (value.kind === "own" || (type.kind !== "array" && type.kind !== "pointer")) return;
    const element = elementTypeOf(type);
    this.touch(anywhereIn(targetOf(value, type)), element, isWrite, span);
  }

  /** As a comparison does, which follows the arrays within. */
  readDeeply(value: Value, type: Type, span: Span, seen = new Set<string>()): void {
    if (type.kind === "pointer" || !holdsPointers(type) || seen.has(type.key)) return;
    this.touchAll(value, type, false, span);
    const parts = type.kind === "struct" ? [...type.fields.values()].map((field) => field.type) : [elementTypeOf(type)];
    for (const part of parts)
      this.readDeeply(
        value.kind === "own" ? this.#memory.load(part) : UNKNOWN,
        part,
        span,
        new Set(seen).add(type.key),
      );
  }

  load(place: Place, type: Type, span: Span): Value {
    this.touch(place, type, false, span);
    return place === "own" ? this.#memory.load(type) : contentOf(place, type, !this.#memory.isPublished(type));
  }

  store(place: Place, value: Value, type: Type, span: Span): void {
    if (place === "own") return this.#memory.hold(value, type);
    this.#memory.publish(value, type);
    if (mayBeOwn(place)) this.#memory.hold(value, type);
    this.touch(place, type, true, span);
    if (place.base.kind !== "object" || place.isElement) return;
    const hint = "Have each iteration write an element of its own, or reduce a variable and assign it after the loop.";
    const root = rootOf(place.base.invariant).source;
    if (root.kind === "global") this.refuse(span, `change the global \`${root.global.name}\``, hint);
    else this.refuse(span, `assign to ${quoted(span)}`, hint);
  }
}

function rootOf(invariant: Invariant): Invariant {
  return invariant.base && invariant.source.kind === "field" ? rootOf(invariant.base) : invariant;
}
