import { between, type Interval, type Invariant } from "../../analyse/intervals.ts";
import type { Pair } from "../../analyse/parallel/dependence.ts";
import { fixedPart } from "../../analyse/parallel/linear.ts";
import type { Location } from "../../analyse/parallel/locations.ts";
import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import { isSpellable, type Type } from "../../types.ts";
import type { Body } from "../body.ts";
import { GuardWriter } from "../guards.ts";
import { NamedValues } from "../named-values.ts";

/** Writes the statements that lower `zpy_free` to what the addresses and indexes of this run of a loop allow. */
export function emitOverlapTest({ pairs, linears }: ParallelPlan, body: Body): void {
  const writer = new OverlapWriter(body);
  // Arrays that lie apart, as they mostly do, need no look at the indexes.
  const detailed = new Map<string, Pair[]>();
  for (const pair of pairs) {
    const reaches = pair.sharesBase ? [] : [pair.write, pair.other].flatMap((side) => writer.reach(side) ?? []);
    const test = reaches.length === 2 ? `!zpy_lie_apart(${reaches.join(", ")})` : "";
    detailed.set(test, [...(detailed.get(test) ?? []), pair]);
  }
  for (const [test, group] of detailed) {
    const inner = new OverlapWriter(body);
    body.block(test ? `if (${test}) {` : "{", undefined, () => {
      for (const pair of group) {
        const meeting = inner.meeting(pair, linears.counter);
        body.write(`zpy_free = zpy_despite_${pair.other.isWrite ? "write" : "read"}(zpy_free, ${meeting});`);
      }
    });
  }
  if (writer.guard.readable.size > 0)
    body.write(`if (!(${[...writer.guard.readable].join(" && ")})) zpy_free = ZPY_IN_ORDER;`);
}

/** Its names hold within one block of C. */
class OverlapWriter {
  readonly guard: GuardWriter;
  readonly #body: Body;
  readonly #values: NamedValues;

  constructor(body: Body) {
    this.#body = body;
    this.#values = new NamedValues(body);
    this.guard = new GuardWriter(body);
  }

  #named(type: string, stem: string, code: string): string {
    return this.#values.nameFor(code, stem, (name) => `${type} ${name}`);
  }

  #sizeOf(type: Type): string {
    return type.kind === "void" || !isSpellable(type) ? "1" : `sizeof(${this.#body.unit.types.declare(type)})`;
  }

  #start(kind: string, invariant: Invariant): string {
    return kind === "object"
      ? this.guard.address(invariant)
      : `${this.guard.value(invariant)}${kind === "array" ? ".data" : ""}`;
  }

  /** All that its checks let it touch, where that is one stretch of memory. */
  reach({ base }: Location): string | undefined {
    if (!("invariant" in base)) return undefined;
    const { kind, invariant, bounds } = base;
    const start = this.#start(kind, invariant);
    if (kind === "pointer" && !bounds) return undefined;
    const code = bounds
      ? `zpy_stretch_of((void *)${this.guard.value(bounds)}.low, zpy_bytes_of(${this.guard.value(bounds)}))`
      : `zpy_stretch_of(${start}, ${kind === "array" ? `(uint64_t)${this.guard.value(invariant)}.len * sizeof *${start}` : this.#sizeOf(invariant.source.type)})`;
    return this.#named("zpy_stretch", "reach", code);
  }

  /** The `zpy_meeting` of a write and another access, over these values of the counter. */
  meeting({ write, other }: Pair, counter: Interval): string {
    const [a, b] = [write, other].map((side) => `&${this.#describe(side)}`);
    const [aIsRows, bIsRows] = [write, other].map(({ base }) => base.kind === "rows");
    const values = this.guard.interval(counter);
    let call = `zpy_meet(${a}, ${b}, ${values})`;
    if (aIsRows) call = `zpy_rows_meet${bIsRows ? "_rows" : ""}(${a}, ${b}, ${values})`;
    else if (bIsRows) call = `zpy_rows_meet(${b}, ${a}, ${values})`;
    const readable = [...this.guard.readable].join(" && ");
    return readable ? `${readable} ? ${call} : ZPY_MAY_COLLIDE` : call;
  }

  #describe(location: Location): string {
    const { base } = location;
    if (base.kind !== "rows") return this.#named("zpy_access", "touched", this.#access(location));
    const { types } = this.#body.unit;
    let owner = base.table.element;
    const names = base.table.path.map((name) => {
      const spelled = types.fieldName(owner, name);
      owner = (owner.kind === "struct" && owner.fields.get(name)?.type) || owner;
      return spelled;
    });
    const field = names.length > 0 ? `offsetof(${types.declare(base.table.element)}, ${names.join(".")})` : "0";
    return this.#named(
      "zpy_rows",
      "rows",
      `{${this.#access(base.table)}, ${field}, ${base.isPointer}, ${this.#access(location)}}`,
    );
  }

  #access(location: Location): string {
    const { base, element, index } = location;
    const start = "invariant" in base ? `(uintptr_t)${this.#start(base.kind, base.invariant)}` : "0";
    const head = [start, this.reach(location) ?? "ZPY_ALL_MEMORY", this.#sizeOf(element)];
    if (!index) return `{${[...head, "ZPY_ANY_INDEX"].join(", ")}}`;
    const [stride, offset, ...terms] = [index.stride ?? between(0), fixedPart(index), ...index.terms].map((part) =>
      this.guard.interval(part),
    );
    return `{${[...head, stride, offset, terms.length, `{${terms.join(", ") || "ZPY_NO_TERM"}}`].join(", ")}}`;
  }
}
