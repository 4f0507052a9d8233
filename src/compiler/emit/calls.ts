import { FAULTS, ORDERED, ownEffects } from "../analyse/effects.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { BOOL, C_TEXT, F64, functionType, I32, isSpellable, type Type } from "../types.ts";
import { type Body, effectsOf, tight, type Value } from "./body.ts";
import { emitOperands } from "./expressions.ts";
import { emitGuardedCall } from "./guarded-calls.ts";
import { callerOf } from "./value-calls.ts";

/** `abs` of the least integer is undefined in C. The others are slow as calls, and keep a loop from vectorising. */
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
};
const SEARCHES = /^(strr?chr|strstr|strpbrk)$/;
const CAPTURED_OUTPUT = /^(f?printf|f?puts|f?putc|putchar|fwrite)$/;

export function emitCall(expression: ExpressionOf<"call">, body: Body): Value {
  const { callee, type, span } = expression;
  const { unit, facts, definition } = body;
  if (callee.isGuarded) return emitGuardedCall(expression, body);
  const isRecursive = facts.cycle?.has(callee) ?? false;
  const effects = unit.analysis.effectsOfCall(callee, definition) & ORDERED;
  const location = effects & FAULTS ? body.at(span) : "NULL";
  const checks = unit.stackCheck(callee, "zpy", location);
  const operands = emitOperands(expression.arguments, body, isRecursive || checks.length > 0 ? FAULTS : 0);
  for (const check of checks) body.precede(check, FAULTS);
  const check = body.followedCalls.has(expression) ? "zpy_check_stack" : "zpy_spend_stack";
  const hidden = unit.hiddenArguments(callee, {
    context: "zpy",
    stackLimit: isRecursive ? `${check}(zpy_stack, ${location})` : "zpy->stack_limit",
    resultRegion: body.region(facts.memory.regions.get(expression)),
    argumentsRegion: body.region(facts.memory.keptRegions.get(expression)),
    location,
  });
  const code = `${unit.functionName(callee)}(${[...hidden, ...operands.map(({ code }) => code)].join(", ")})`;
  return { code, type, effects: effects | effectsOf(operands) };
}

/** C's prototype may differ from ours in `const`, and in which of its integer types has 64 bits. */
function forC(operand: Value, isLibrary: boolean): string {
  const { type } = operand;
  const isWide = type.kind === "pointer" && type.to.kind === "integer" && type.to.bits === 64;
  return type.kind === "function" || (isLibrary && isWide) ? `(void *)${tight(operand)}` : operand.code;
}

/** The text behind a `char*` that C may write through, which would otherwise be passed with no NUL at its end. */
function textToLend(argument: Expression, body: Body): Expression | undefined {
  const isText = argument.kind === "intrinsic" && argument.name === "terminated";
  return isText && body.facts.memory.mutable.has(argument) ? argument.arguments[0] : undefined;
}

export function emitCCall(expression: ExpressionOf<"callC">, body: Body): Value {
  const { callee, type, span } = expression;
  const { unit } = body;
  const isLibrary = callee.origin === "library";
  // What the C library fills is a buffer, and needs no NUL.
  const texts = expression.arguments.map((argument, index) =>
    callee.libraryFile || (isLibrary && callee.parameters?.[index]?.access !== "reads")
      ? undefined
      : textToLend(argument, body),
  );
  const operands = emitOperands(
    expression.arguments.map((argument, index) => texts[index] ?? argument),
    body,
  );
  const operandTypes = expression.arguments.map((argument): Type => (isSpellable(argument.type) ? argument.type : I32));
  const declared = callee.origin === "undeclared" ? functionType(operandTypes, I32) : callee.type;
  let name = unit.cFunctionName(callee, declared, span);
  if (isLibrary && Object.hasOwn(OUR_OWN, name)) name = OUR_OWN[name];
  else if (isLibrary && unit.isHosted && CAPTURED_OUTPUT.test(name)) name = `zpy_${name}`;
  const loans: string[] = [];
  let searched: string | undefined;
  const codes = operands.map((operand, index) => {
    if (!texts[index]) return forC(operand, isLibrary);
    const loan = body.temporary();
    loans.push(
      `ZPY_TEXT_LOAN(${loan}, ${body.allocator(expression.arguments[index])}, ${operand.code}, ${body.at(span)});`,
    );
    if (index === 0 && isLibrary && SEARCHES.test(name)) searched = loan;
    return `${loan}.lent`;
  });
  if (callee.libraryFile) codes.push(body.at(span));
  let plain = `${name}(${codes.join(", ")})`;
  if (searched) plain = `zpy_text_found(&${searched}, ${plain})`;
  const call = loans.length > 0 ? `({ ${loans.join(" ")} ${plain}; })` : plain;
  const effects = effectsOf(operands) | (ownEffects(expression) & ORDERED);
  if (isLibrary && type === BOOL) return { code: `${call} != 0`, type, effects, isLoose: true };
  // C's result may be a `long double`, a narrower `long`, or a pointer to `const`.
  const differs =
    (type === F64 && name.endsWith("l")) ||
    (type.kind === "integer" && type.bits === 64 && name !== "strlen") ||
    type.key === C_TEXT.key;
  return isLibrary && differs
    ? { code: `(${unit.types.declare(type)})${call}`, type, effects, isLoose: true }
    : { code: call, type, effects };
}

export function emitValueCall(expression: ExpressionOf<"callValue">, body: Body): Value {
  const { type, span } = expression;
  const [callee, ...operands] = emitOperands([expression.callee, ...expression.arguments], body);
  if (callee.type.kind !== "function") {
    return {
      code: `${tight(callee)}(${operands.map((operand) => forC(operand, false)).join(", ")})`,
      type,
      effects: ORDERED,
    };
  }
  const region = body.region(body.facts.memory.regions.get(expression));
  const all = ["zpy", callee.code, region, body.at(span), ...operands.map(({ code }) => code)];
  return { code: `${callerOf(callee.type, body.unit)}(${all.join(", ")})`, type, effects: ORDERED };
}
