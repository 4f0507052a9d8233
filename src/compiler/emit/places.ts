import { FAULTS, READS, WRITES } from "../analyse/effects.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { CHAR, pointerTo } from "../types.ts";
import { isPlace, mayChangeWithinExpression } from "../walk.ts";
import type { Body } from "./body.ts";
import { emitValue } from "./expressions.ts";
import { asOperand, type Value } from "./value.ts";

/**
 * A place's pointers and indexes are evaluated first, from left to right, then any value that is to be stored. Its
 * arrays are read and their bounds checked last, so `(set xs[i] (grow))` writes to the array as `grow` has left it.
 */
export function emitPlace(place: Expression, body: Body, stored: Expression[] = []): { place: Value; values: Value[] } {
  const simple = simplePlace(place, body);
  if (simple) {
    const values = stored.map((value) => emitValue(value, body));
    return { place: simple, values };
  }
  const planner = new PlacePlanner(body);
  const build = planner.plan(place, stored.length > 0 && place.type === CHAR);
  const { operands, checks, lastChecked } = planner;
  const values = body.inOrder([...operands, ...stored.map((value) => () => emitValue(value, body))], (index) => {
    // The only check encloses its own index, which therefore needs no temporary to come first.
    const isEnclosed = checks === 1 && index === lastChecked;
    return READS | (checks > 0 && !isEnclosed ? FAULTS : 0);
  });
  return { place: build(values), values: values.slice(operands.length) };
}

/** A place that has no operands and no checks. */
function simplePlace(place: Expression, body: Body): Value | undefined {
  const { type } = place;
  const hoisted = body.proofs.hoisted.get(place);
  if (hoisted) return { code: hoisted, type, effects: 0 };
  const placed = body.proofs.inWindows.get(place);
  if (placed) return { code: `${placed.window}[${emitValue(placed.offset, body).code}]`, type, effects: READS };
  if (place.kind === "global") return { code: `globals->${body.unit.globalName(place.global)}`, type, effects: READS };
  if (place.kind !== "variable") return undefined;
  const { variable } = place;
  const name = body.nameOf(variable);
  if (body.facts.memory.promoted.has(variable))
    return { code: `*${name}`, type, effects: READS, needsParentheses: true };
  const code = body.frame?.plan.resident.has(variable) ? body.frame.placeOf(variable) : name;
  return { code, type, effects: mayChangeWithinExpression(variable) ? READS : 0, isRooted: true };
}

/** Makes a place, or a part of one, from the values of all the operands. */
type Build = (values: Value[]) => Value;

/** Lists the operands that a place needs, so that they can be put in order before the place is made from them. */
class PlacePlanner {
  readonly operands: (() => Value)[] = [];
  /** How many checks follow the operands, and which of those is the index of the last check. */
  checks = 0;
  lastChecked = -1;
  readonly #body: Body;

  constructor(body: Body) {
    this.#body = body;
  }

  /** With `storesChar`, the last of the values is a character that is about to be written there. */
  plan(place: Expression, storesChar = false): Build {
    const body = this.#body;
    const simple = simplePlace(place, body);
    if (simple) return () => simple;
    if (place.kind === "dereference") return this.#dereference(place);
    if (place.kind === "field") return this.#field(place);
    if (place.kind === "cName" && isPlace(place)) return () => emitValue(place, body);
    if (place.kind !== "index") return this.#value(place);
    const hasBounds = place.bounds && !body.proofs.unchecked.has(place);
    return hasBounds ? this.#boundedElement(place, storesChar) : this.#element(place);
  }

  #operand(emit: () => Value): Build {
    const index = this.operands.push(emit) - 1;
    return (values) => values[index];
  }

  #value(expression: Expression): Build {
    return this.#operand(() => emitValue(expression, this.#body));
  }

  #dereference(place: ExpressionOf<"dereference">): Build {
    const operand = this.#operand(() => checkedPointer(place, place.pointer, this.#body));
    return (values) => {
      const pointer = operand(values);
      return {
        code: `*${asOperand(pointer)}`,
        type: place.type,
        effects: pointer.effects | READS,
        needsParentheses: true,
      };
    };
  }

  #field({ object, name, type }: ExpressionOf<"field">): Build {
    const build = this.plan(object);
    const member = this.#body.unit.types.fieldName(object.type, name);
    return (values) => {
      const owner = build(values);
      // Its code is then `*pointer`.
      const isThroughPointer = owner.needsParentheses && (object.kind === "dereference" || object.kind === "variable");
      const code = isThroughPointer ? `${owner.code.slice(1)}->${member}` : `${asOperand(owner)}.${member}`;
      return { code, type, effects: owner.effects };
    };
  }

  #boundedElement(place: ExpressionOf<"index">, storesChar: boolean): Build {
    const { object, index, bounds } = place;
    const builds = [object, index, ...(typeof bounds === "object" ? [bounds] : [])].map((part) => this.#value(part));
    // For NULL, and for the bounds.
    this.checks += 2;
    return (values) => {
      const last = values.length - 1;
      if (storesChar) values[last] = this.#body.settle(values[last]);
      const parts = builds.map((build) => build(values));
      return boundedElement(place, parts, storesChar ? values[last] : undefined, this.#body);
    };
  }

  #element(place: ExpressionOf<"index">): Build {
    const body = this.#body;
    const { object } = place;
    const isPointer = object.type.kind === "pointer";
    const container = isPointer ? this.#operand(() => checkedPointer(place, object, body)) : this.plan(object);
    const index = this.#value(place.index);
    const isChecked =
      !isPointer && object.type.kind !== "foreign" && !body.proofs.unchecked.has(place) && !isAlwaysInBounds(place);
    if (isChecked) {
      this.checks++;
      this.lastChecked = this.operands.length - 1;
    }
    return (values) => element(place, container(values), index(values), isChecked, body);
  }
}

/** `stored` is the character that is about to be written there. */
function boundedElement(
  place: Expression,
  [object, index, given]: Value[],
  stored: Value | undefined,
  body: Body,
): Value {
  const { type, span } = place;
  const pointer = given ? object : body.settle(object);
  const bounds = given?.code ?? body.unit.findingBounds(pointer.code);
  const spelled = body.unit.types.declare(pointer.type);
  const address =
    type === CHAR
      ? `zpy_char_at(${pointer.code}, ${index.code}, ${bounds}, &(char){0}, ${stored?.code ?? 0}, ${body.at(span)})`
      : `(${spelled})zpy_element_at(${pointer.code}, ${index.code}, sizeof(${body.unit.types.declare(type)}), ${bounds}, ${body.at(span)})`;
  return {
    code: `*${address}`,
    type,
    effects: pointer.effects | index.effects | READS | FAULTS,
    needsParentheses: true,
  };
}

export function isAlwaysInBounds({ object, index, isProven }: ExpressionOf<"index">): boolean {
  if (isProven) return true;
  const length = object.type.kind === "fixed" ? object.type.length : undefined;
  return typeof length === "number" && index.kind === "constant" && index.value >= 0 && index.value < length;
}

function element(place: ExpressionOf<"index">, container: Value, index: Value, isChecked: boolean, body: Body): Value {
  const { type } = container;
  let object = container;
  // The check writes an array a second time, and must come after whatever fault lies in it.
  if (isChecked && (object.effects & (FAULTS | WRITES) || (type.kind === "array" && object.code.length > 40))) {
    object = body.spill(type.kind === "fixed" ? { ...object, type: pointerTo(type.element) } : object);
  }
  const length = type.kind === "fixed" ? type.length : `${asOperand(object)}.len`;
  const position = isChecked ? `zpy_index(${index.code}, ${length}, ${body.at(place.span)})` : index.code;
  const code = `${asOperand(object)}${type.kind === "array" ? ".data" : ""}[${position}]`;
  return { code, type: place.type, effects: object.effects | index.effects | READS | (isChecked ? FAULTS : 0) };
}

function checkedPointer(access: Expression, pointer: Expression, body: Body): Value {
  const value = emitValue(pointer, body);
  const isCaptures = pointer.type.kind === "pointer" && pointer.type.to.kind === "struct" && pointer.type.to.isCaptures;
  if (pointer.type.kind === "foreign") {
    // The macro writes its operand several times.
    const { code, type, effects } = value.code.length > 60 ? body.spill(value) : value;
    return { code: `ZPY_POINTING(${code}, ${body.at(access.span)})`, type, effects: effects | FAULTS };
  }
  const needsNoCheck =
    isCaptures ||
    (access.kind === "dereference" && access.isProven) ||
    pointer.kind === "address" ||
    body.proofs.unchecked.has(access);
  return needsNoCheck ? value : nonNull(value, body.at(access.span), body);
}

export function nonNull(pointer: Value, at: string, body: Body): Value {
  const { type, code, effects } = pointer;
  const split =
    effects === 0 && /^\w+$/.test(code) && code !== "NULL"
      ? { statement: `zpy_nonnull(${code}, ${at});`, code }
      : undefined;
  return {
    code: `ZPY_NONNULL(${body.unit.types.declare(type)}, ${code}, ${at})`,
    type,
    effects: effects | FAULTS,
    split,
  };
}
