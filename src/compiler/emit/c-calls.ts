import { ACQUIRES, FAULTS, ORDERED, ownEffects, READS } from "../analyse/effects.ts";
import { isSearch, writesArgument } from "../lower/pointers/c-contracts.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { BOOL, C_TEXT, F64, functionType, I32, isSpellable, type Type } from "../types.ts";
import { isIntrinsic } from "../walk.ts";
import type { Body } from "./body.ts";
import { emitOperands } from "./expressions.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";

/** `abs` of the least integer is undefined in C. The others are slow as calls, or read a table unchecked. */
const OUR_OWN: Readonly<Record<string, string>> = {
  abs: "zpy_abs_i32",
  labs: "zpy_abs_i64",
  llabs: "zpy_abs_i64",
  fmin: "zpy_min_f64",
  fminf: "zpy_min_f32",
  fmax: "zpy_max_f64",
  fmaxf: "zpy_max_f32",
  fmod: "zpy_rem_f64",
  fmodf: "zpy_rem_f32",
  tolower: "zpy_tolower",
  toupper: "zpy_toupper",
};

/** No collection runs from here to the end of the C block. */
export const PAUSE = "ZPY_PAUSE_COLLECTIONS;";

/** An addon has its own forms of these, in `output.h`. */
const CAPTURED_OUTPUT = /^(f?printf|f?puts|f?putc|putchar|fwrite)$/;

/** C's prototype may differ from ours in `const`, and in which of its integer types has 64 bits. */
export function forC(operand: Value, isLibrary: boolean): string {
  const { type } = operand;
  const isWide = type.kind === "pointer" && type.to.kind === "integer" && type.to.bits === 64;
  return type.kind === "function" || (isLibrary && isWide) ? `(void *)${asOperand(operand)}` : operand.code;
}

/**
 * The text behind a `char*` that may be a copy, if what C does with that must reach the text itself: what it writes, or
 * the place that a search finds.
 */
function textToLend(
  { callee, arguments: operands }: ExpressionOf<"callC">,
  index: number,
  body: Body,
): Expression | undefined {
  const argument = operands[index];
  if (!isIntrinsic(argument, "terminated") || callee.libraryFile) return undefined;
  const [text] = argument.arguments;
  if (callee.origin === "library" && callee.type) {
    if (index === 0 && isSearch(callee.name)) return isIntrinsic(text, "textWithin") ? text : undefined;
    if (!writesArgument({ callee }, index) || callee.name === "strtok") return undefined;
  }
  return body.facts.memory.mutable.has(argument) ? text : undefined;
}

/** A call of one of the C library's functions, in the form that an ordinary value cannot crash. */
function libraryCall(call: ExpressionOf<"callC">, codes: string[], body: Body): string {
  const { callee, checks, type, span } = call;
  const { name } = callee;
  const { analysis, types, isHosted } = body.unit;
  const at = (): string => body.at(span);
  if (checks) {
    const own = codes.slice(0, codes.length - checks.bounds);
    const bounds = codes.slice(own.length);
    const leading = checks.areListed ? [bounds.length > 0 ? `((zpy_bounds[]){${bounds.join(", ")}})` : "NULL"] : bounds;
    const code = `zpy_checked_${name}(${[at(), ...leading, ...own].join(", ")})`;
    return analysis.copiesPointers(call) ? `zpy_pinning(zpy, ${code}, ${own[2]})` : code;
  }
  const all = codes.join(", ");
  if (callee.header === "ctype.h" && name.startsWith("is")) return `${name}(zpy_character(${all}))`;
  if (!analysis.hasUnknownC && name === "fclose")
    return `fclose(zpy_released(zpy, ${all}, "a file is closed", ${at()}))`;
  if (!analysis.hasUnknownC && ACQUIRES.test(name))
    return `((${types.declare(type)})zpy_acquired(zpy, ${name}(${all})))`;
  if (Object.hasOwn(OUR_OWN, name)) return `${OUR_OWN[name]}(${all})`;
  return `${isHosted && CAPTURED_OUTPUT.test(name) ? "zpy_" : ""}${name}(${all})`;
}

export function emitCCall(expression: ExpressionOf<"callC">, body: Body): Value {
  const { callee, type, span, checks } = expression;
  const { unit } = body;
  const isLibrary = callee.origin === "library";
  const texts = expression.arguments.map((_, index) => textToLend(expression, index, body));
  const pauses = unit.analysis.safepoints.pausesFor(expression);
  // A text is copied, and collections stop, ahead of the call: so what writes or collects must have run by then.
  const isPrepared = pauses || texts.some(Boolean);
  const emitted = emitOperands(
    expression.arguments.map((argument, index) => texts[index] ?? argument),
    body,
    (checks ? FAULTS : 0) | (isPrepared ? READS : 0),
  );
  // Some checked forms are macros.
  const operands = checks && !callee.isVariadic ? emitted.map((operand) => body.settle(operand)) : emitted;
  const operandTypes = expression.arguments.map((argument): Type => (isSpellable(argument.type) ? argument.type : I32));
  const declared = callee.origin === "undeclared" ? functionType(operandTypes, I32) : callee.type;
  const name = unit.cFunctionName(callee, declared, span);
  const preparations: string[] = [];
  let searched: string | undefined;
  const codes = operands.map((operand, index) => {
    if (!texts[index]) return forC(operand, isLibrary);
    const text = body.temporary();
    preparations.push(
      `ZPY_TEXT_ARGUMENT(${text}, ${body.allocator(expression.arguments[index])}, ${operand.code}, ${body.at(span)});`,
    );
    if (index === 0 && isLibrary && isSearch(name)) searched = text;
    return `${text}.passed`;
  });
  if (callee.libraryFile) codes.push(body.at(span));
  let plain = isLibrary ? libraryCall(expression, codes, body) : `${name}(${codes.join(", ")})`;
  if (searched) plain = `zpy_text_found(&${searched}, ${plain})`;
  if (pauses) preparations.push(PAUSE);
  const call = preparations.length > 0 ? `({ ${preparations.join(" ")} ${plain}; })` : plain;
  const effects = effectsOf(operands) | (ownEffects(expression) & ORDERED);
  const value = { code: call, type, effects };
  return isLibrary ? asOurType(value, name, body) : value;
}

/** The C library's result may be any `int` for a truth, a `long double`, a narrower `long`, or a pointer to `const`. */
function asOurType(result: Value, name: string, body: Body): Value {
  const { code, type } = result;
  if (type === BOOL) return { ...result, code: `${code} != 0`, needsParentheses: true };
  const differs =
    (type === F64 && name.endsWith("l")) ||
    (type.kind === "integer" && type.bits === 64 && name !== "strlen") ||
    type.key === C_TEXT.key;
  return differs ? { ...result, code: `(${body.unit.types.declare(type)})${code}`, needsParentheses: true } : result;
}
