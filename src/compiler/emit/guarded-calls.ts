import { ORDERED } from "../analyse/effects.ts";
import type { ExpressionOf, FunctionDefinition } from "../tree.ts";
import type { Body } from "./body.ts";
import { cFunction } from "./c-function.ts";
import { emitOperands } from "./expressions.ts";
import type { Unit } from "./unit.ts";
import type { Value } from "./value.ts";
import { generated, type Line } from "./writer.ts";

/** A guarded function is called through `zpy_try`, which passes on one pointer, so its arguments travel in a struct. */

export function emitGuardedCall(expression: ExpressionOf<"call">, body: Body): Value {
  const { callee, type, span } = expression;
  const { memory, cycle } = body.facts;
  const name = body.unit.entryName(callee);
  const caller = [
    "zpy",
    cycle?.has(callee) ? "zpy_stack + ZPY_TRY_COST" : "zpy->stack_limit",
    body.region(memory.keptRegions.get(expression)),
    body.at(span),
  ];
  const operands = emitOperands(expression.arguments, body).map(({ code }) => code);
  const fields = [`{${caller.join(", ")}}`, ...operands];
  const code = `zpy_try(zpy, ${name}, &(struct ${name}){${fields.join(", ")}})`;
  return { code, type, effects: ORDERED | body.collectionIn(expression) };
}

export function emitGuardedEntry(definition: FunctionDefinition, unit: Unit): Line {
  const name = unit.entryName(definition);
  const fields = definition.parameters.map(({ type }, index) => ` ${unit.types.declarePassed(type, `a${index}`)};`);
  const [context, location] = ["given->zpy_caller.zpy", "given->zpy_caller.zpy_at"];
  const hidden = unit.hiddenArguments(definition, {
    context,
    stackLimit: "given->zpy_caller.zpy_stack",
    resultRegion: "NULL",
    argumentsRegion: "given->zpy_caller.zpy_arguments",
    location,
  });
  const operands = [...hidden, ...fields.map((_, index) => `given->a${index}`)];
  const entry = cFunction(`static int32_t ${name}(void *zpy_given)`, [
    `ZPY_UNUSED struct ${name} *given = zpy_given;`,
    ...unit.stackCheck(definition, context, location),
    `return ${unit.functionName(definition)}(${operands.join(", ")});`,
  ]);
  return generated(`\nstruct ${name} { zpy_caller zpy_caller;${fields.join("")} };${entry}`);
}
