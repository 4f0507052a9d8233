import { CALLS_UNKNOWN, CONTEXT } from "../analyse/effects.ts";
import { capturesValues, typeOfFunction } from "../nodes.ts";
import type { FunctionDefinition } from "../tree.ts";
import type { FunctionType } from "../types.ts";
import { cFunction, numbered } from "./c-function.ts";
import { locationLiteral, type Unit } from "./unit.ts";
import { generated, type Line } from "./writer.ts";

/** Both ends of a call through a function value: the code that a value points to, and the function that calls it. */

const MOST_GUESSES = 3;
const LARGEST_GUESSED_FRAME = 1024;

/** The code of a function value: a C function for one that captures nothing, and otherwise a closure's entry. */
export function emitAdapter(definition: FunctionDefinition, unit: Unit): Line {
  const { types, analysis } = unit;
  const type = typeOfFunction(definition);
  const isClosure = capturesValues(definition);
  const operands = numbered(type.parameters);
  const location = isClosure ? "zpy_at" : locationLiteral(definition.span);
  const statements: string[] = [];
  const { summary, effects } = analysis.of(definition);
  if (
    !isClosure &&
    (analysis.effectsOfCall(definition) & CONTEXT || summary.allocates.size > 0 || effects & CALLS_UNKNOWN)
  ) {
    statements.push("zpy_context *zpy = zpy_here();");
    if (summary.allocates.size > 0) statements.push("zpy_region *zpy_result = zpy_take_passed(zpy);");
    // C may call it over and over, one call inside the other.
    if (effects & CALLS_UNKNOWN) statements.push(`zpy_check_stack(zpy->stack_limit, ${location});`);
  }
  const self = definition.environment ? [isClosure ? "zpy_captures" : "NULL"] : [];
  const hidden = { context: "zpy", resultRegion: "zpy_result", argumentsRegion: "zpy_result", location };
  const [checks, call] = unit.callFromOutside(definition, [...self, ...operands], hidden);
  statements.push(...checks, `${type.result.kind === "void" ? "" : "return "}${call};`);
  const parameters = isClosure
    ? types.closureParameters(type, "void *zpy_captures")
    : types.parameterList(type.parameters, { areNamed: true });
  const heading = `static ZPY_UNUSED ${types.declare(type.result, unit.valueName(definition))}(${parameters})`;
  return generated(cFunction(heading, statements));
}

/** The function that calls a value of this type, be it plain or a closure. */
export function callerOf(type: FunctionType, unit: Unit): string {
  const { types } = unit;
  return types.helper(`call ${type.key}`, `${types.declare(type)}_call`, (name) => writeCaller(name, type, unit));
}

function writeCaller(name: string, type: FunctionType, unit: Unit): string {
  const { types } = unit;
  const closureParameters = types.closureParameters(type, "void *zpy_captures").replaceAll("ZPY_UNUSED ", "");
  const operands = numbered(type.parameters);
  const plainOperands = operands.join(", ");
  const closureOperands = ["zpy", "ZPY_CAPTURES(zpy_function)", "zpy_result", "zpy_at", ...operands].join(", ");
  const isVoid = type.result.kind === "void";
  const keep = isVoid ? "" : "result = ";
  const prototypes: string[] = [];
  const guesses = likelyValues(type, unit).map((definition) => {
    const [callee, isClosure] = [unit.valueName(definition), capturesValues(definition)];
    const parameters = isClosure ? closureParameters : types.parameterList(type.parameters);
    prototypes.push(`static ${types.declare(type.result, callee)}(${parameters});`);
    const test = isClosure
      ? `ZPY_IS_CLOSURE(zpy_function) && ZPY_CODE_OF(zpy_function) == (zpy_code)${callee}`
      : `zpy_function == ${callee}`;
    const call = `${callee}(${isClosure ? closureOperands : plainOperands})`;
    return `if (${test}) ${isVoid ? `{ ${call}; return; }` : `return ${call};`}`;
  });
  const parameters = types.closureParameters(type, types.declare(type, "zpy_function"));
  const caller = cFunction(`ZPY_INLINE ${types.declare(type.result, name)}(${parameters})`, [
    `typedef ${types.declare(type.result, `(*zpy_entry)(${closureParameters})`)};`,
    ...(isVoid ? [] : [`${types.declare(type.result, "result")};`]),
    ...guesses,
    "if (ZPY_UNLIKELY(!zpy_function)) zpy_fault_null(zpy_at);",
    "zpy_check_stack(zpy->stack_limit, zpy_at);",
    "if (ZPY_IS_CLOSURE(zpy_function)) {",
    `  ${keep}((zpy_entry)ZPY_CODE_OF(zpy_function))(${closureOperands});`,
    "} else {",
    "  zpy->passed = zpy_result;",
    `  ${keep}zpy_function(${plainOperands});`,
    "}",
    "zpy->passed = NULL;",
    ...(isVoid ? [] : ["return result;"]),
  ]);
  return prototypes.join("\n") + caller;
}

/**
 * Where a type has few values in the whole program, each is tried by name, so that the C compiler can inline it. Such a
 * call skips the stack's check and passes no region, so only those that need neither are.
 */
function likelyValues(type: FunctionType, { analysis }: Unit): FunctionDefinition[] {
  const values = analysis.valuesOf(type);
  return (values.length > MOST_GUESSES ? [] : values).filter((definition) => {
    const { effects, summary, stackBytes } = analysis.of(definition);
    return !(effects & CALLS_UNKNOWN) && summary.allocates.size === 0 && stackBytes <= LARGEST_GUESSED_FRAME;
  });
}
