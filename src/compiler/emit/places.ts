import { FAULTS, READS, WRITES } from "../analyse/effects.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { CHAR, pointerTo } from "../types.ts";
import { isPlace, mayChangeWithinExpression } from "../walk.ts";
import { type Body, tight, type Value } from "./body.ts";
import { emitValue } from "./expressions.ts";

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
  const operands: (() => Value)[] = [];
  const checks = { count: 0, lastOperand: -1 };
  const build = plan(place, body, operands, checks, (all) =>
    stored.length > 0 && place.type === CHAR ? settleLast(all, body) : undefined,
  );
  const own = operands.length;
  for (const value of stored) operands.push(() => emitValue(value, body));
  const values = body.inOrder(operands, (index) => {
    // The only check encloses its own index, which therefore needs no temporary to come first.
    const isEnclosed = checks.count === 1 && index === checks.lastOperand;
    return READS | (checks.count > 0 && !isEnclosed ? FAULTS : 0);
  });
  return { place: build(values), values: values.slice(own) };
}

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
  if (body.facts.memory.promoted.has(variable)) return { code: `*${name}`, type, effects: READS, isLoose: true };
  const code = body.frame?.plan.resident.has(variable) ? body.frame.placeOf(variable) : name;
  return { code, type, effects: mayChangeWithinExpression(variable) ? READS : 0, isRooted: true };
}

type Build = (values: Value[]) => Value;

/** Lists the operands that a place needs, and gives the function that makes the place from their values. */
function plan(
  place: Expression,
  body: Body,
  operands: (() => Value)[],
  checks: { count: number; lastOperand: number },
  stored: (values: Value[]) => Value | undefined = () => undefined,
): Build {
  const operand = (emit: () => Value): Build => {
    const index = operands.push(emit) - 1;
    return (values) => values[index];
  };
  const { type } = place;
  const simple = simplePlace(place, body);
  if (simple) return () => simple;
  if (place.kind === "dereference") {
    const pointer = operand(() => checkedPointer(place, place.pointer, body));
    return (values) => ({
      code: `*${tight(pointer(values))}`,
      type,
      effects: pointer(values).effects | READS,
      isLoose: true,
    });
  }
  if (place.kind === "field") {
    const owner = plan(place.object, body, operands, checks);
    const name = body.unit.types.fieldName(place.object.type, place.name);
    return (values) => {
      const object = owner(values);
      const isThroughPointer =
        object.isLoose && (place.object.kind === "dereference" || place.object.kind === "variable");
      return {
        code: isThroughPointer ? `${object.code.slice(1)}->${name}` : `${tight(object)}.${name}`,
        type,
        effects: object.effects,
      };
    };
  }
  if (place.kind !== "index")
    return place.kind === "cName" && isPlace(place)
      ? () => emitValue(place, body)
      : operand(() => emitValue(place, body));

  if (place.bounds && !body.proofs.unchecked.has(place)) {
    const parts = [place.object, place.index, ...(place.bounds === "found" ? [] : [place.bounds])];
    const builds = parts.map((part) => operand(() => emitValue(part, body)));
    checks.count += 2;
    return (values) =>
      boundedElement(
        place,
        builds.map((build) => build(values)),
        stored(values),
        body,
      );
  }
  const isPointer = place.object.type.kind === "pointer";
  const container = isPointer
    ? operand(() => checkedPointer(place, place.object, body))
    : plan(place.object, body, operands, checks);
  const index = operand(() => emitValue(place.index, body));
  const isChecked =
    !isPointer && place.object.type.kind !== "foreign" && !body.proofs.unchecked.has(place) && !isAlwaysInBounds(place);
  if (isChecked) {
    checks.count++;
    checks.lastOperand = operands.length - 1;
  }
  return (values) => element(place, container(values), index(values), isChecked, body);
}

function settleLast(values: Value[], body: Body): Value {
  values[values.length - 1] = body.settle(values[values.length - 1]);
  return values[values.length - 1];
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
  return { code: `*${address}`, type, effects: pointer.effects | index.effects | READS | FAULTS, isLoose: true };
}

export function isAlwaysInBounds({ object, index, isProven }: ExpressionOf<"index">): boolean {
  if (isProven) return true;
  const length = object.type.kind === "fixed" ? object.type.length : undefined;
  return typeof length === "number" && index.kind === "constant" && index.value >= 0 && index.value < length;
}

function element(place: ExpressionOf<"index">, container: Value, index: Value, isChecked: boolean, body: Body): Value {
  const { type } = container;
  let object = container;
  if (isChecked && (object.effects & (FAULTS | WRITES) || (type.kind === "array" && object.code.length > 40))) {
    object = body.spill(type.kind === "fixed" ? { ...object, type: pointerTo(type.element) } : object);
  }
  const length = type.kind === "fixed" ? type.length : `${tight(object)}.len`;
  const position = isChecked ? `zpy_index(${index.code}, ${length}, ${body.at(place.span)})` : index.code;
  const code = `${tight(object)}${type.kind === "array" ? ".data" : ""}[${position}]`;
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
