import type { RootPlan } from "../analyse/roots.ts";
import type { Statement, Variable } from "../tree.ts";
import { pointerTo, type Type } from "../types.ts";
import type { Body } from "./body.ts";

const FRAME = "zpy_roots";

/** The struct in which a function that may be running at a collection writes down its pointers. See `roots.h`. */
export class Frame {
  readonly plan: RootPlan;
  readonly #body: Body;
  readonly #members = new Map<string, string>();

  constructor(plan: RootPlan, body: Body) {
    this.plan = plan;
    this.#body = body;
  }

  #member(name: string, declaration: string): string {
    this.#members.set(name, `${declaration};`);
    return `${FRAME}.${name}`;
  }

  /** A place for an operand that must outlive a collection in a later one. */
  temporary(type: Type): string {
    const name = this.#body.temporary();
    return this.#member(name, this.#body.unit.types.declarePassed(type, name));
  }

  /** Where a variable's copy is, or the variable itself. A promoted variable is a pointer in C. */
  placeOf(variable: Variable): string {
    const { facts, definition, unit } = this.#body;
    const name = this.#body.nameOf(variable);
    const type = facts.memory.promoted.has(variable) ? pointerTo(variable.type) : variable.type;
    const isPassed = definition.parameters.includes(variable);
    return this.#member(name, isPassed ? unit.types.declarePassed(type, name) : unit.types.declare(type, name));
  }

  zeroing(variable: Variable): string {
    const place = this.placeOf(variable);
    return `ZPY_MEMSET(&${place}, 0, sizeof ${place})`;
  }

  deadAfter(statement: Statement): string[] {
    return (this.plan.deadAfter.get(statement) ?? []).map((variable) => `${this.zeroing(variable)};`);
  }

  /** Call this last, when the members are known. */
  opening(): string[] {
    const { copied, resident } = this.plan;
    const kept = this.#body.definition.parameters
      .filter((parameter) => copied.has(parameter) || resident.has(parameter))
      .map((parameter) => `${this.placeOf(parameter)} = ${this.#body.nameOf(parameter)};`);
    return [
      `struct { zpy_frame zpy_head; ${[...this.#members.values()].join(" ")} } ${FRAME} = {0};`,
      `zpy_link(zpy, &${FRAME}.zpy_head, sizeof ${FRAME});`,
      ...kept,
    ];
  }

  closing(): string {
    return `zpy_unlink(zpy, &${FRAME}.zpy_head);`;
  }
}
