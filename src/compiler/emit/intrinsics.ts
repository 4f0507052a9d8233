import { ORDERED, ownEffects } from "../analyse/effects.ts";
import { capturesValues } from "../nodes.ts";
import type { ExpressionOf } from "../tree.ts";
import { type ArrayType, type FixedType, isLarge, TEXT } from "../types.ts";
import { isBitIntrinsic, isIntrinsic } from "../walk.ts";
import type { Body } from "./body.ts";
import { emitBits, emitOnArrays, emitWord } from "./bytes.ts";
import { emitOperands } from "./expressions.ts";
import { emitPlace, nonNull } from "./places.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";
import { rooted } from "./variables.ts";

type Intrinsic = ExpressionOf<"intrinsic">;

export function emitIntrinsic(expression: Intrinsic, body: Body): Value {
  const { name, type } = expression;
  const hoisted = body.proofs.hoisted.get(expression);
  if (hoisted) return { code: hoisted, type, effects: 0 };
  if (name === "push" || name === "pop" || name === "storeFixed" || name === "decay")
    return emitOnPlace(expression, body);
  if (name === "load" || name === "store") return emitWord(expression, body);
  if (name === "copy" || name === "mismatch" || name === "reinterpret") return emitOnArrays(expression, body);
  if (isBitIntrinsic(expression)) return emitBits(expression, body);
  const [message] = expression.arguments;
  const isFormatted = name === "error" && isIntrinsic(message, "format");
  const operands = emitOperands(isFormatted ? message.arguments : expression.arguments, body);
  if (name === "nonNull") return nonNull(operands[0], body.at(expression.span), body);
  const code = codeOf(expression, operands, body);
  return {
    code,
    type,
    effects: effectsOf(operands) | (ownEffects(expression) & ORDERED),
    needsParentheses: code[0] === "(",
  };
}

function codeOf(expression: Intrinsic, operands: Value[], body: Body): string {
  const { types } = body.unit;
  const { type } = expression;
  const [first] = operands;
  const all = operands.map(({ code }) => code).join(", ");
  const at = body.at(expression.span);
  const allocator = body.allocator(expression);
  switch (expression.name) {
    case "alloc":
      return `zpy_alloc${expression.isUnpadded ? "" : "_padded"}(${allocator}, ${all}, true, ${at})`;
    case "newArray":
      return `${types.declare(type)}_new(${allocator}, ${all}, ${at})`;
    case "arrayOf":
      return `${types.declare(type)}_of(${allocator}, ${elementsOf(expression, all, body)}, ${operands.length}, ${at})`;
    case "concat":
      return `${types.declare(type)}_concat(${allocator}, (${types.declare(type)}[]){${all}}, ${operands.length}, ${at})`;
    case "format":
      return `zpy_format(${allocator}, ${at}, ${all})`;
    case "length":
      return `${asOperand(first)}.len`;
    case "slice":
      return `${types.declare(type)}_slice(${all}, ${at})`;
    case "elements":
      return first.type.key === TEXT.key ? `zpy_text_elements(${all})` : `${asOperand(first)}.data`;
    case "terminated":
      return `zpy_text_terminated(${allocator}, ${all}, ${at})`;
    case "measured":
      return `zpy_text_measured(${all}, ${at})`;
    case "measuredWithin":
      return `zpy_text_measured_within(${all}, ${at})`;
    case "textWithin":
      return `zpy_text_within(${all}, ${at})`;
    case "copiedString":
      return `zpy_copied_string(${allocator}, ${all}, ${at})`;
    case "checkedFormat":
      return `zpy_checked_format(${all}, ${at})`;
    case "unsignedBits":
      return `ZPY_UNSIGNED_BITS(${all})`;
    case "boundsOf":
      return `zpy_bounds_of(${all})`;
    case "boundsOfArray":
      if (first.type.key === TEXT.key) return `zpy_bounds_of_text(${all})`;
      return `zpy_bounds_of(${all}.data, (uint64_t)${all}.len * sizeof *${all}.data, 0)`;
    case "sealed":
      return `zpy_text_sealed(${all})`;
    case "boundsOfString":
      return `zpy_bounds_of_string(${all})`;
    case "boundsOfTerminated":
      return `zpy_bounds_of_terminated(${all})`;
    case "noBounds":
      return `zpy_no_bounds(${all})`;
    case "findBounds":
    case "findArgumentBounds":
      return body.unit.findingBounds(all);
    case "step":
    case "stray":
    case "whole":
      return `(${types.declare(type)})zpy_${expression.name}(${all}, ${at})`;
    case "enoughFor":
      return `zpy_enough_for(${all}, ${at})`;
    case "position":
      return `zpy_position(${all}, ${at})`;
    case "plainFunction":
      return `(${types.declare(type)})zpy_plain_function((zpy_code)${asOperand(first)}, ${at})`;
    case "ownClosure":
      return capturesValues(body.definition)
        ? `ZPY_CLOSURE(${types.declare(type)}, ${all})`
        : body.unit.valueName(body.definition);
    case "error":
      return isIntrinsic(expression.arguments[0], "format")
        ? `zpy_format_error(${at}, ${all})`
        : `zpy_text_error(${all}, ${at})`;
    case "exit":
      return `zpy_exit(${all}, ${at})`;
    default:
      // With nothing unchecked, nothing comes from `malloc`: what is not ours is a literal or the C library's own.
      if (expression.name === "free" && !body.unit.lowered.hasForeignMemory) return `(void)(${all})`;
      return `zpy_${expression.name}(zpy, ${all}, ${!body.unit.analysis.hasUnknownC}, ${at})`;
  }
}

/** Constant elements stay out of the stack frame, however many they are. */
function elementsOf({ type, arguments: elements, span }: Intrinsic, all: string, body: Body): string {
  const { unit } = body;
  const { element } = type as ArrayType;
  if (elements.length < 8 || elements.some(({ kind }) => kind !== "constant"))
    return `(${unit.types.declare(element, "[]")}){${all}}`;
  const name = unit.names.claim("zd_elements");
  unit.statics.push({ text: `static ${unit.types.declare(element, `const ${name}[]`)} = {${all}};`, span });
  return name;
}

function emitOnPlace(expression: Intrinsic, body: Body): Value {
  const { name, type, span } = expression;
  const { types } = body.unit;
  const [target, ...stored] = expression.arguments;
  const { place, values } = emitPlace(target, body, stored);
  if (name === "decay") {
    return {
      code: `((${types.declare(type)}){${place.code}, ${(place.type as FixedType).length}, 0})`,
      type,
      effects: place.effects,
    };
  }
  const at = body.at(span);
  const effects = ORDERED | effectsOf([place, ...values]);
  const array = name === "storeFixed" ? "" : types.declare(place.type);
  if (name === "pop")
    return { code: `*${array}_pop(&${asOperand(place)}, ${at})`, type, effects, needsParentheses: true };
  if (name === "push") {
    const [value] = values;
    const leading = `${body.allocator(expression)}, &${asOperand(place)}`;
    const code = isLarge(value.type)
      ? `*${array}_extend(${leading}, ${at}) = ${body.spill(value).code}`
      : `${array}_push(${leading}, ${value.code}, ${at})`;
    const variable = target.kind === "variable" && !target.variable.isAddressed ? target.variable : undefined;
    const isCopied = variable && body.frame?.plan.copied.has(variable);
    return { code: isCopied ? `${code}, ${rooted(variable, place.code, body)}` : code, type, effects };
  }
  const source = body.settle(values[0]).code;
  return {
    code: `zpy_array_fill(${place.code}, ${(place.type as FixedType).length}, ${source}.data, ${source}.len, sizeof *${source}.data, ${at})`,
    type,
    effects,
  };
}
