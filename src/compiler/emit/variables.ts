import { FAULTS, WRITES } from "../analyse/effects.ts";
import type { Region } from "../analyse/escapes.ts";
import type { StatementOf, Variable } from "../tree.ts";
import { CHAR, holdsPointers, isSpellable, pointerTo } from "../types.ts";
import type { Body } from "./body.ts";
import { alignmentOf } from "./c-types.ts";
import { emitValue } from "./expressions.ts";
import { emitPlace } from "./places.ts";
import { asOperand } from "./value.ts";

/** Definitions and assignments. Each gives its C with no `;`, so that it can stand in the heading of a `for`. */

type Definition = StatementOf<"define">;

/** A variable lives in the function's frame of roots, in a region, or else on the stack. */
export function emitDefinition(definition: Definition, body: Body): string {
  const { variable, value } = definition;
  const { frame } = body;
  // Types are defined, and names are handed out, in the order in which they are first asked for.
  if (isSpellable(variable.type)) body.unit.types.declare(variable.type);
  body.nameOf(variable);
  if (frame?.plan.resident.has(variable))
    return value.kind === "zero"
      ? frame.zeroing(variable)
      : `${frame.placeOf(variable)} = ${emitValue(value, body).code}`;
  const region = body.facts.memory.promoted.get(variable);
  return region ? defineInRegion(definition, region, body) : defineOnStack(definition, body);
}

function defineOnStack({ variable, value }: Definition, body: Body): string {
  const { type } = variable;
  const name = body.nameOf(variable);
  const initial = (): string => rooted(variable, emitValue(value, body).code, body);
  // A temporary's address may leave the block that an expression's statements are written in.
  if (variable.isTemporary && variable.isAddressed && isSpellable(type)) {
    body.locals.add(`${body.unit.types.declare(type, name)};`);
    return `${name} = ${initial()}`;
  }
  const isZeroed =
    value.kind === "zero" &&
    ["fixed", "struct", "array", "foreign"].includes(type.kind) &&
    !body.frame?.plan.copied.has(variable);
  const attributes = (variable.isAddressed ? alignmentOf(type) : "") + unusedMark(variable, body);
  return attributes + body.declaration(type, name, isZeroed ? "{0}" : initial());
}

/** In C, such a variable is a pointer to its memory. */
function defineInRegion({ variable, value: initial, span }: Definition, region: Region, body: Body): string {
  const { type } = variable;
  const name = body.nameOf(variable);
  const emitted = initial.kind === "zero" ? undefined : emitValue(initial, body);
  const comesFirst = emitted && (!isSpellable(type) || emitted.effects & (FAULTS | WRITES));
  const value = comesFirst ? body.spill(emitted) : emitted;
  const pointer = isSpellable(type) ? body.unit.types.declare(type, `*${name}`) : `__typeof__(${value?.code}) *${name}`;
  const operands = ["zpy", body.region(region), `sizeof *${name}`, holdsPointers(type), body.at(span)];
  const memory = `${allocatorOf(variable)}(${operands.join(", ")})`;
  const allocation = `${unusedMark(variable, body)}${pointer} = ${rooted(variable, memory, body)}`;
  if (!value) return allocation;
  body.precede(`${allocation};`, FAULTS);
  return `*${name} = ${value.code}`;
}

function allocatorOf({ type, isLookedUp }: Variable): string {
  if (!isLookedUp) return "zpy_alloc";
  return type.kind === "fixed" && type.element === CHAR ? "zpy_alloc_text" : "zpy_alloc_padded";
}

function unusedMark(variable: Variable, { proofs, used }: Body): string {
  // What reads it may be left out of the copy that faults, or be an index that a window has made needless.
  const mayBeUnread = proofs.willFault || proofs.inWindows.size > 0;
  return used.has(variable) && !mayBeUnread ? "" : "ZPY_UNUSED ";
}

/** A variable's new value, by way of its copy in the frame of roots if it has one. */
export function rooted(variable: Variable, code: string, { frame }: Body): string {
  return frame?.plan.copied.has(variable) ? `${frame.placeOf(variable)} = ${code}` : code;
}

export function emitAssignment(statement: StatementOf<"assign">, body: Body): string {
  const { place, values } = emitPlace(statement.place, body, [statement.value]);
  const [{ code }] = values;
  const variable = statement.place.kind === "variable" ? statement.place.variable : undefined;
  if (variable && body.frame && !body.facts.memory.promoted.has(variable))
    return `${place.code} = ${rooted(variable, code, body)}`;
  if (!body.unit.analysis.needsPin(statement)) return `${place.code} = ${code}`;
  const address = body.temporary();
  body.precede(`${body.declaration(pointerTo(place.type), address, `&${asOperand(place)}`)};`, place.effects);
  body.precede(`*${address} = ${code};`, WRITES);
  return `zpy_pin(zpy, ${address}, sizeof *${address})`;
}
