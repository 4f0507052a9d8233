import type { Interval, Invariant, LoopGuard } from "../analyse/intervals.ts";
import type { Expression } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitValue } from "./expressions.ts";
import { NamedValues } from "./named-values.ts";
import type { Proofs } from "./proofs.ts";
import { asOperand, type Value } from "./value.ts";

/** Emits what a guard computes before its loop. Gives its test, and what holds in the version that it lets run. */
export function emitGuard(guard: LoopGuard, body: Body): { condition: string; proofs: Proofs } {
  const writer = new GuardWriter(body);
  const tests = new Set<string>();
  for (const { index, array, within, extra } of guard.bounds) {
    const length =
      typeof array === "number" ? array : within ? writer.elementsAt(array, within) : `${writer.value(array)}.len`;
    tests.add(`zpy_in_bounds(${writer.interval(index)}, ${length}${extra ? ` - ${extra}` : ""})`);
  }
  const short = new Set(body.proofs.short);
  for (const [loop, values] of guard.counters) {
    const rounds = body.unit.analysis.polls.roundsBetween(loop);
    if (rounds === 1) continue;
    tests.add(`zpy_range_is_short(${writer.interval(values)}, ${rounds})`);
    short.add(loop);
  }
  for (const pointer of guard.nonNull) tests.add(writer.value(pointer));
  for (const { table, row, index } of guard.rows) {
    const rows = `${writer.value(table)}${table.source.type.kind === "array" ? ".data" : ""}`;
    const ranges = `${writer.interval(row)}, ${writer.interval(index)}`;
    tests.add(`zpy_rows_in_bounds(zpy, ${rows}, ${ranges}, sizeof **${rows})`);
  }
  const { exact, hoisted, readable } = writer;
  return {
    condition: [...new Set([...readable, ...tests])].join(" && "),
    proofs: {
      ...body.proofs,
      exact,
      hoisted,
      short,
      unchecked: new Set([...body.proofs.unchecked, ...guard.unchecked]),
    },
  };
}

/** How many elements lie between a pointer and the end of its bounds. */
export function elementsWithin(pointer: string, bounds: string): string {
  return `(int64_t)(zpy_room(${pointer}, ${bounds}) / sizeof *${pointer})`;
}

/** Writes the intervals and the values that a test before a loop is made of, and notes what they prove. */
export class GuardWriter {
  readonly exact: Set<Expression>;
  readonly hoisted: Map<Expression, string>;
  /** What must hold for the values to have been read. */
  readonly readable = new Set<string>();
  readonly #body: Body;
  readonly #intervals = new Map<Interval, string>();
  readonly #values: NamedValues;

  constructor(body: Body) {
    this.#body = body;
    this.#values = new NamedValues(body);
    this.exact = new Set(body.proofs.exact);
    this.hoisted = new Map(body.proofs.hoisted);
  }

  interval(interval: Interval): string {
    if (interval.kind === "between") {
      return interval.low === interval.high
        ? `zpy_range_point(${interval.low})`
        : `zpy_range_between(${interval.low}, ${interval.high})`;
    }
    if (interval.kind === "point") {
      const { type } = interval.value.source;
      return `zpy_range_${type.kind === "integer" && !type.signed ? "unsigned" : "point"}(${this.value(interval.value)})`;
    }
    const known = this.#intervals.get(interval);
    if (known) return known;
    if (interval.proves) this.exact.add(interval.proves);
    const code = `zpy_range_${interval.operation}(${interval.operands.map((operand) => this.interval(operand)).join(", ")})`;
    const name = this.#values.nameFor(code, "range", (claimed) => `zpy_range ${claimed}`);
    this.#intervals.set(interval, name);
    return name;
  }

  elementsAt(pointer: Invariant, within: Invariant | "found"): string {
    const start = this.value(pointer);
    const bounds = within === "found" ? this.#body.unit.findingBounds(start) : this.value(within);
    return this.#values.nameFor(elementsWithin(start, bounds), "length", (name) => `int64_t ${name}`);
  }

  /** Reads a value once. The fast version uses that copy, which not even another thread can change. */
  value(invariant: Invariant): string {
    const { source, base, apartFrom = [] } = invariant;
    const { types } = this.#body.unit;
    const conditions: string[] = [];
    const place = this.#place(invariant, conditions);
    if (place.effects === 0 && conditions.length === 0 && source.kind === "variable") return place.code;
    for (const condition of conditions) this.readable.add(condition);
    if (base) for (const array of apartFrom) this.readable.add(`ZPY_APART(${this.value(base)}, ${this.value(array)})`);
    const code =
      conditions.length > 0
        ? `${conditions.join(" && ")} ? ${asOperand(place)} : ${types.zero(source.type)}`
        : place.code;
    const stem = source.kind === "field" ? source.name : source.kind === "intrinsic" ? "length" : "value";
    const name = this.#values.nameFor(code, `the_${stem}`, (claimed) => types.declare(source.type, claimed));
    this.hoisted.set(source, name);
    return name;
  }

  /** NULL where it lies behind a pointer that is. */
  address(invariant: Invariant): string {
    const conditions: string[] = [];
    const place = `(void *)&${asOperand(this.#place(invariant, conditions))}`;
    for (const condition of conditions) this.readable.add(condition);
    const code = conditions.length > 0 ? `${conditions.join(" && ")} ? ${place} : NULL` : place;
    return this.#values.nameFor(code, "address", (name) => `void *${name}`);
  }

  /** Adds to `conditions` what must hold for the place to be read. */
  #place({ source, base, index }: Invariant, conditions: string[]): Value {
    const { type } = source;
    if (!base) return emitValue(source, this.#body);
    const place = (code: string): Value => ({ code, type, effects: 0 });
    if (source.kind === "field") {
      return place(
        `${asOperand(this.#place(base, conditions))}.${this.#body.unit.types.fieldName(base.source.type, source.name)}`,
      );
    }
    const holder = this.value(base);
    if (source.kind === "intrinsic") return place(`${holder}.len`);
    if (!index) {
      conditions.push(holder);
      return place(`(*${holder})`);
    }
    const position = this.interval(index);
    conditions.push(`zpy_in_bounds(${position}, ${holder}.len)`);
    return place(`${holder}.data[${position}.low]`);
  }
}
