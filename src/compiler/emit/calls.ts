import { FAULTS, ORDERED, POLLS, READS } from "../analyse/effects.ts";
import type { ExpressionOf } from "../tree.ts";
import type { Body } from "./body.ts";
import { forC, PAUSE } from "./c-calls.ts";
import { emitOperands } from "./expressions.ts";
import { callerOf } from "./function-values.ts";
import { emitGuardedCall } from "./guarded-calls.ts";
import { emitKernelCall } from "./parallel/entry.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";

export function emitCall(expression: ExpressionOf<"call">, body: Body): Value {
  const { callee, type, span } = expression;
  const { unit, facts, definition } = body;
  if (unit.analysis.polls.has(expression)) body.precede(`zpy_poll_recursion(${body.at(span)});`, 0);
  if (callee.kernel) return emitKernelCall(expression, body);
  if (callee.isGuarded) return emitGuardedCall(expression, body);
  const isRecursive = facts.cycle?.has(callee) ?? false;
  const effects = unit.analysis.effectsOfCall(callee, definition) & ORDERED;
  const location = effects & (FAULTS | POLLS) ? body.at(span) : "NULL";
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
  return { code, type, effects: effects | effectsOf(operands) | body.collectionIn(expression) };
}

export function emitValueCall(expression: ExpressionOf<"callValue">, body: Body): Value {
  const { type, span } = expression;
  if (body.unit.analysis.polls.has(expression)) body.precede(`zpy_poll_recursion(${body.at(span)});`, 0);
  const pauses = body.unit.analysis.safepoints.pausesFor(expression);
  const [callee, ...operands] = emitOperands([expression.callee, ...expression.arguments], body, pauses ? READS : 0);
  const effects = ORDERED | body.collectionIn(expression);
  if (callee.type.kind !== "function") {
    const code = `${asOperand(callee)}(${operands.map((operand) => forC(operand, false)).join(", ")})`;
    return { code: pauses ? `({ ${PAUSE} ${code}; })` : code, type, effects };
  }
  const region = body.region(body.facts.memory.regions.get(expression));
  const all = ["zpy", callee.code, region, body.at(span), ...operands.map(({ code }) => code)];
  return { code: `${callerOf(callee.type, body.unit)}(${all.join(", ")})`, type, effects };
}
