/** The tree that the generator builds, the printer turns into Zippy, and the reference runs. */
import { BOOL, commonType, F64, I32, LINK, pointerTo, promoted, resultOf, TEXT } from "./types.js";

/** Integers and bools are bigints, floats are numbers, and `NULL` is null. */
export const literal = (type, value) => ({ kind: "literal", type, value });
export const int = (value) => literal(I32, BigInt(value));
export const read = (variable) => ({ kind: "variable", type: variable.type, variable });
export const cast = (type, value) => ({ kind: "cast", type, value });
export const negate = (value) => ({ kind: "negate", type: promoted(value.type), value });
export const complement = (value) => ({ kind: "complement", type: promoted(value.type), value });
export const not = (value) => ({ kind: "not", type: BOOL, value });
export const squareRoot = (value) => ({ kind: "squareRoot", type: F64, value });
export const compare = (operator, left, right) => ({ kind: "compare", type: BOOL, operator, left, right });
export const logical = (operator, left, right) => ({ kind: "logical", type: BOOL, operator, left, right });

export function arithmetic(operator, left, right) {
  return { kind: "arithmetic", type: resultOf(operator, left.type, right.type), operator, left, right };
}

export function choice(condition, left, right) {
  const type = left.type === right.type ? left.type : commonType(left.type, right.type);
  return { kind: "choice", type, condition, left, right };
}

export const index = (object, position) => ({
  kind: "index",
  type: object.type.of ?? object.type.to,
  object,
  position,
});
export const dereference = (pointer) => ({ kind: "dereference", type: pointer.type.to, pointer });
export const address = (place) => ({ kind: "address", type: pointerTo(place.type), place });

export function field(owner, name) {
  const object = owner.type.kind === "pointer" ? dereference(owner) : owner;
  return { kind: "field", type: object.type.fields[name], object, name };
}

export const length = (array) => ({ kind: "length", type: I32, array });
export const newArray = (type, count) => ({ kind: "newArray", type, count });
export const newNode = () => ({ kind: "newNode", type: LINK });
export const slice = (type, array, from, to) => ({ kind: "slice", type, array, from, to });
export const concat = (left, right) => ({ kind: "concat", type: left.type, left, right });
export const pop = (place) => ({ kind: "pop", type: place.type.of, place });
export const call = (callee, operands) => ({ kind: "call", type: callee.result, callee, operands });
export const callValue = (callee, operand) => ({ kind: "callValue", type: callee.type.result, callee, operand });
export const lambda = (type, definition) => ({ kind: "lambda", type, definition });
export const functionName = (type, definition) => ({ kind: "functionName", type, definition });
export const offset = (pointer, amount) => ({ kind: "offset", type: pointer.type, pointer, amount });

export const text = (value) => ({ kind: "text", type: TEXT, value });
/** Between an array and a pointer, or an enum and its position. */
export const conversion = (type, value) => ({ kind: "conversion", type, value });
/** A form, or a function of C, whose operands are all evaluated first. `written` is a word that comes before them. */
export const builtin = (name, type, operands, written) => ({ kind: "builtin", type, name, operands, written });
export const record = (type, operands) => ({ kind: "record", type, operands });
export const variant = (type, tag, operands) => ({ kind: "variant", type, tag, operands });
/** `(new …)` of a record or a variant. */
export const boxed = (value) => ({ kind: "boxed", type: pointerTo(value.type), value });
export const construct = (callee, operands) => ({ kind: "construct", type: callee.owner, callee, operands });
export const methodCall = (receiver, callee, operands) => ({ ...call(callee, operands), kind: "methodCall", receiver });

/** Without a value, the variable starts as zero. */
export const define = (variable, value) => ({ kind: "define", variable, value });
export const defineList = (variable, values) => ({ kind: "defineList", variable, values });
export const set = (place, value) => ({ kind: "set", place, value });
export const update = (operator, place, value) => ({ kind: "update", operator, place, value });
export const push = (place, value) => ({ kind: "push", place, value });
export const evaluate = (value) => ({ kind: "evaluate", value });
export const give = (value) => ({ kind: "return", value });
export const jump = (kind) => ({ kind });
export const raise = () => ({ kind: "error" });
export const branch = (branches, otherwise) => ({ kind: "if", branches, otherwise });
export const when = (condition, body) => branch([{ condition, body }]);
export const whileLoop = (condition, body) => ({ kind: "while", condition, body });
export const forLoop = (counter, start, condition, step, body) => ({
  kind: "for",
  counter,
  start,
  condition,
  step,
  body,
});
export const rangeLoop = (counter, first, last, body) => ({ kind: "range", counter, first, last, body });
export const eachLoop = (counter, array, body) => ({ kind: "each", counter, array, body });
/** `word` is `each` or `parallel`. */
export const eachInRange = (counter, bounds, body, word = "each") => ({
  kind: "eachInRange",
  word,
  counter,
  bounds,
  body,
});
/** An arm has `patterns`, which are positions of variants or literals, `bindings` and a `body`. */
export const match = (value, arms, otherwise) => ({ kind: "match", value, arms, otherwise });
export const attempt = (body, variable, handler) => ({ kind: "try", body, variable, handler });
export const raiseAgain = (variable) => ({ kind: "raiseAgain", variable });
export const defer = (body) => ({ kind: "defer", body });

export const BLOCKS = ["body", "handler", "otherwise"];

export const blocksOf = (statement) =>
  [statement, ...(statement.branches ?? statement.arms ?? [])]
    .flatMap((holder) => BLOCKS.map((key) => holder[key]))
    .filter(Boolean);
