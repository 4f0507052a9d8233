/**
 * What may point to what, within one function. An object is a number: the globals, the function's result, what a
 * parameter points to, a variable, or all that one expression allocates. Fields and order in time are ignored.
 */

export type ObjectId = number;

/**
 * An object, and in the low bit whether the reference is imprecise: possibly an artefact of ignoring fields.
 * Lifetimes follow every reference, but only a precise one is reason enough for a compile error.
 */
export type Reference = number;
export type References = ReadonlySet<Reference>;

export const NOTHING: References = new Set();

export const GLOBALS: ObjectId = 0;
/** In a summary, what the function allocates for its result alone. In a graph, the holder of the result. */
export const RESULT: ObjectId = 1;
/** In a summary, what the function allocates and leaves within reach of an argument. */
export const KEPT_BY_ARGUMENTS: ObjectId = 2;
const FIRST_PARAMETER: ObjectId = 3;

/** What a parameter points to directly. */
export const pointeeOf = (parameter: number): ObjectId => FIRST_PARAMETER + 2 * parameter;
/** All that lies further behind a parameter. */
const depthsOf = (parameter: number): ObjectId => pointeeOf(parameter) + 1;
export const parameterOf = (object: ObjectId): number => (object - FIRST_PARAMETER) >> 1;

export const referenceTo = (object: ObjectId, isImprecise = false): Reference => object * 2 + Number(isImprecise);
export const objectOf = (reference: Reference): ObjectId => reference >> 1;
export const isImprecise = (reference: Reference): boolean => (reference & 1) === 1;
export const only = (object: ObjectId): References => new Set([referenceTo(object)]);

export function imprecise(references: References): References {
  return references.size === 0 ? references : new Set([...references].map((reference) => reference | 1));
}

export function union(a: References, b: References): References {
  if (a.size === 0 || b.size === 0) return a.size === 0 ? b : a;
  return new Set([...a, ...b]);
}

export function unionOf(sets: References[]): References {
  const filled = sets.filter(({ size }) => size > 0);
  return filled.length > 1 ? new Set(filled.flatMap((set) => [...set])) : (filled[0] ?? NOTHING);
}

export class PointerGraph {
  readonly #contents: (Set<Reference> | undefined)[] = [];
  /** Objects that hold only numbers. */
  readonly #leaves = new Set<ObjectId>();
  /** Objects from here on are the function's own. */
  readonly firstOwn: ObjectId;
  size: number;
  readonly written = new Set<ObjectId>();
  /** Texts that become a `char*`. */
  readonly terminated = new Set<ObjectId>();
  /** Objects that C has seen, and might use until the function returns. */
  readonly exposed = new Set<ObjectId>();
  /** Counts additions, so that a pass over the body can tell whether it learnt anything. */
  edges = 0;

  constructor(parameters: number) {
    this.firstOwn = pointeeOf(parameters);
    this.size = this.firstOwn;
  }

  markLeaf(object: ObjectId): void {
    this.#leaves.add(object);
  }

  /** What the function itself stored in an object. */
  storedIn(object: ObjectId): References {
    return this.#contents[object] ?? NOTHING;
  }

  /** What an object held before the function ran. */
  #heldBefore(object: ObjectId): ObjectId | undefined {
    if (object === GLOBALS) return GLOBALS;
    const isParameter = object >= FIRST_PARAMETER && object < this.firstOwn;
    return isParameter && !this.#leaves.has(object) ? depthsOf(parameterOf(object)) : undefined;
  }

  load(holders: References): References {
    if (holders.size === 0) return NOTHING;
    const loaded = new Set<Reference>();
    for (const holder of holders) {
      const before = this.#heldBefore(objectOf(holder));
      if (before !== undefined) loaded.add(referenceTo(before, isImprecise(holder)));
      for (const held of this.storedIn(objectOf(holder))) loaded.add(held | (holder & 1));
    }
    return loaded;
  }

  store(holders: References, values: References): void {
    if (values.size === 0) return;
    for (const holder of holders) {
      const object = objectOf(holder);
      if (this.#leaves.has(object)) continue;
      const contents = this.#contents[object] ?? new Set();
      this.#contents[object] = contents;
      const before = contents.size;
      for (const value of values) contents.add(value | (holder & 1));
      this.edges += contents.size - before;
    }
  }

  /** `roots` and all behind them. */
  reach(roots: References): References {
    const reached = new Set(roots);
    for (const reference of reached) {
      const before = this.#heldBefore(objectOf(reference));
      if (before !== undefined) reached.add(referenceTo(before, isImprecise(reference)));
      for (const held of this.storedIn(objectOf(reference))) reached.add(held | (reference & 1));
    }
    return reached;
  }

  write(targets: References): void {
    for (const target of targets) this.written.add(objectOf(target));
  }

  terminate(targets: References): void {
    for (const target of targets) this.terminated.add(objectOf(target));
  }

  expose(targets: References): void {
    for (const target of this.reach(targets)) this.exposed.add(objectOf(target));
  }
}

/** What a function does with pointers, in terms that its callers can apply. It only ever grows. */
export class Summary {
  readonly result = new Set<Reference>();
  readonly stores = new Map<ObjectId, Set<Reference>>();
  readonly written = new Set<ObjectId>();
  readonly terminated = new Set<ObjectId>();
  readonly exposed = new Set<ObjectId>();
  /** Which of `RESULT` and `KEPT_BY_ARGUMENTS` the caller must supply a region for. */
  readonly allocates = new Set<ObjectId>();

  get size(): number {
    let size = this.result.size + this.written.size + this.terminated.size + this.exposed.size + this.allocates.size;
    for (const values of this.stores.values()) size += values.size;
    return size;
  }

  addStore(holder: ObjectId, value: Reference): void {
    this.stores.set(holder, (this.stores.get(holder) ?? new Set<Reference>()).add(value));
  }

  writesThrough(parameter: number): boolean {
    return this.written.has(pointeeOf(parameter)) || this.written.has(depthsOf(parameter));
  }

  /** The parameters whose memory ends up within reach of the globals, of these parameters, or of the result. */
  keptBy(parameters: number[], byResult: boolean): Set<number> {
    const holders = new Set([
      GLOBALS,
      ...parameters.flatMap((parameter) => [pointeeOf(parameter), depthsOf(parameter)]),
    ]);
    const kept = new Set<number>();
    const keep = (reference: Reference): void => {
      const object = objectOf(reference);
      holders.add(object);
      if (object < FIRST_PARAMETER) return;
      kept.add(parameterOf(object));
      holders.add(depthsOf(parameterOf(object)));
    };
    if (byResult) this.result.forEach(keep);
    for (const holder of holders) this.stores.get(holder)?.forEach(keep);
    return kept;
  }
}
