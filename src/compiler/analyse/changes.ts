import { append } from "../multimaps.ts";
import { variableOf } from "../nodes.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { isNumber, type Type } from "../types.ts";
import { changedPlace, forEachPart, isPointedTo, overwrittenArray, storageRoot, walk } from "../walk.ts";
import { type Effects, ownEffects, WRITES } from "./effects.ts";
import { isSameValue } from "./plain-values.ts";

export type EffectsOfCall = (callee: FunctionDefinition) => Effects;

/** A guard tests each element that it reads against each array that is written, so it takes on only a few. */
export const MOST_ARRAYS_APART = 3;

/** What running some statements may change. */
export class Changes {
  /** The assignments to each variable as a whole. A `push` or a `pop` is one. */
  readonly assignments = new Map<Variable, (Statement | Expression)[]>();
  readonly defined = new Set<Variable>();
  /** How deeply loops nest in it, itself included. */
  height = 0;
  nodes = 0;
  /** Whether it has a `break` or a `return`. */
  leavesEarly = false;
  readonly #fields = new Set<string>();
  /** The keys of the types that are stored as elements of arrays, and through pointers. */
  readonly #elements = new Set<string>();
  readonly #pointees = new Set<string>();
  /** The keys of the types of the fields and addressed variables that are assigned by name. */
  readonly #named = new Set<string>();
  /** The arrays whose numbers are assigned. JavaScript may pass any two as views of one buffer. */
  readonly #numberArrays: Expression[] = [];
  /** Whether it may write anywhere that a pointer or a global leads to. */
  #anyMemory = false;
  /** Whether it writes numbers that no known array holds, and so perhaps those of any array. */
  #anyView = false;

  constructor(statement: Statement, effectsOfCall: EffectsOfCall) {
    const heights = new Map<Statement, number>();
    const visit = (node: Statement | Expression): void => {
      this.nodes++;
      this.leavesEarly ||= node.kind === "break" || node.kind === "return";
      const place = changedPlace(node);
      const array = overwrittenArray(node);
      if (place) this.#addStore(place, node);
      else if (array?.type.kind === "array" && isNumber(array.type.element)) this.#addNumberArray(array);
      else if (node.kind === "define") this.defined.add(node.variable);
      else if (node.kind === "call") this.#anyMemory ||= (effectsOfCall(node.callee) & WRITES) !== 0;
      else if ("type" in node) this.#anyMemory ||= (ownEffects(node) & WRITES) !== 0;
      else {
        // The walk comes to a statement after its parts, so the last height is that of the whole.
        this.height = heightOf(node, heights);
        if (this.height > 0) heights.set(node, this.height);
      }
    };
    walk([statement], { expression: visit, statement: visit });
  }

  #addStore(place: Expression, node: Statement | Expression): void {
    const { type } = place;
    const variable = place.kind === "variable" || place.kind === "global" ? variableOf(place) : undefined;
    if (variable) append(this.assignments, variable, node);
    // A `push` after a `pop` overwrites an element that another array may share.
    if (node.kind === "intrinsic" && type.kind === "array") {
      this.#elements.add(storageKey(type.element));
      this.#anyMemory ||= type.element.kind === "struct";
      this.#anyView ||= isNumber(type.element);
    }
    if (variable && !variable.isAddressed) return;
    if (mayBeInView(place) && place.kind === "index" && place.object.type.kind === "array") {
      this.#addNumberArray(place.object);
      return;
    }
    // A `view` may have been made of a fixed array.
    const isElement = place.kind === "index" && isNumber(type) && (variableOf(place)?.isAddressed ?? true);
    this.#anyView ||= mayBeInView(place) || isElement;
    if (type.kind === "struct" || type.kind === "fixed" || type.kind === "foreign") {
      const owner = variableOf(place);
      // It is listed twice, so that it is not taken for a counter's only step.
      if (owner && !owner.isAddressed) this.assignments.set(owner, [node, node]);
      else this.#anyMemory = true;
    } else if (place.kind === "index" && place.object.type.kind !== "pointer") this.#elements.add(storageKey(type));
    else if (place.kind === "index" || place.kind === "dereference") this.#pointees.add(storageKey(type));
    else {
      this.#named.add(storageKey(type));
      if (place.kind === "field") this.#fields.add(place.name);
    }
  }

  #addNumberArray(array: Expression): void {
    if (!this.#numberArrays.slice(0, MOST_ARRAYS_APART).some((known) => isSameValue(known, array)))
      this.#numberArrays.push(array);
  }

  /** The written arrays of numbers that a place may lie in. A slice of a fixed array is one. */
  arraysThatMayHold(place: Expression): Expression[] {
    if (mayBeInView(place)) return this.#numberArrays;
    const key = place.kind === "index" ? storageKey(place.type) : undefined;
    return this.#numberArrays.filter(({ type }) => type.kind === "array" && storageKey(type.element) === key);
  }

  /**
   * Whether a place, whose own operands are known not to change, holds the same value throughout, provided that it is
   * in none of `arraysThatMayHold`.
   */
  keeps(place: Expression): boolean {
    const root = storageRoot(place);
    const variable = variableOf(place);
    const key = storageKey(place.type);
    if (variable && (this.assignments.has(variable) || this.defined.has(variable))) return false;
    if (this.#anyView && mayBeInView(place)) return false;
    if (place.kind === "field" && this.#fields.has(place.name)) return false;
    if (place.kind === "index" && this.#elements.has(key)) return false;
    if (isPointedTo(place) && (this.#elements.has(key) || this.#named.has(key))) return false;
    if (variable && !variable.isAddressed && (root.kind === "variable" || !variable.isAssigned)) return true;
    return !this.#anyMemory && !this.#pointees.has(key);
  }
}

function heightOf(statement: Statement, known: ReadonlyMap<Statement, number>): number {
  let tallest = 0;
  const measure = (block: Statement[]): void => {
    for (const part of block) tallest = Math.max(tallest, known.get(part) ?? 0);
  };
  forEachPart(statement, () => {}, measure);
  return tallest + Number(statement.kind === "loop");
}

/** One buffer may be seen as numbers of different types, by `view` or from JavaScript. */
function mayBeInView(place: Expression): boolean {
  return (
    isNumber(place.type) &&
    (place.kind === "dereference" || (place.kind === "index" && place.object.type.kind !== "fixed"))
  );
}

/** Pointers to integers of one width convert to each other, as do all pointers through `void*`. */
function storageKey(type: Type): string {
  if (type.kind === "integer") return `integer${type.bits}`;
  return type.kind === "pointer" ? "pointer" : type.key;
}
