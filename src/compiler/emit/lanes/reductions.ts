import type { FlatBody } from "../../analyse/lanes/flat-body.ts";
import { read } from "../../nodes.ts";
import { PARTIALS } from "../../reductions.ts";
import type { Reduction, Statement, Variable } from "../../tree.ts";
import type { PointerType } from "../../types.ts";
import { safeName } from "../names.ts";
import { joinPartials } from "../parallel/reductions.ts";
import { laneValue } from "./expressions.ts";
import type { LaneState, LaneValue } from "./state.ts";

/** Keeps one reduction's partial results in the lanes, from group to group. Making it writes their definition. */
export class LaneReduction {
  readonly #reduction: Reduction;
  readonly #subtotal: Variable;
  readonly #lanes: LaneState;
  /** Where the kernel has the partial result of the lane at hand. */
  readonly #place: string;
  readonly #kept: LaneValue;
  /** Doing it twice changes nothing, so an iteration needs no subtotal to take back if its group is left. */
  readonly #isIdempotent: boolean;

  /** `subtotal` stands for the reduction's own in the flat body. */
  constructor(reduction: Reduction, subtotal: Variable, { statements }: FlatBody, lanes: LaneState) {
    const { body } = lanes;
    const { name, type } = reduction.subtotal;
    const partials = body.definition.parameters[PARTIALS];
    const field = body.unit.types.fieldName((partials.type as PointerType).to, name);
    this.#reduction = reduction;
    this.#subtotal = subtotal;
    this.#lanes = lanes;
    this.#place = `${body.nameOf(partials)}->${field}[zpy_lane]`;
    this.#isIdempotent = ["min", "max", "&", "|"].includes(reduction.operator);
    const opening = statements.find((node: Statement) => node.kind === "define" && node.variable === subtotal);
    const initial =
      this.#isIdempotent && opening?.kind === "define"
        ? laneValue(opening.value, lanes)
        : lanes.of(this.#place, type, true);
    this.#kept = lanes.held(lanes.define(safeName(name), lanes.storageOf(type), lanes.stored(initial)), type);
    if (this.#isIdempotent) lanes.values.set(subtotal, this.#kept);
  }

  /** At the end of a group, which can no longer be left. */
  commit(): void {
    if (this.#isIdempotent) return;
    const lanes = this.#lanes;
    const sum = this.#join(lanes.code(this.#kept), laneValue(read(this.#subtotal), lanes));
    lanes.each(`${lanes.stored(this.#kept)} = ${lanes.stored(sum)};`);
  }

  /** After the last group. */
  handBack(): void {
    const result = this.#isIdempotent ? this.#join(this.#place, this.#kept) : this.#kept;
    this.#lanes.each(`${this.#place} = ${this.#lanes.code(result)};`);
  }

  #join(first: string, second: LaneValue): LaneValue {
    const lanes = this.#lanes;
    const code = joinPartials(this.#reduction, first, lanes.code(second), lanes.body.unit);
    return lanes.of(`(${code})`, this.#reduction.subtotal.type, true);
  }
}
