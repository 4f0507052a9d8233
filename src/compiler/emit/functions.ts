import { CALLS_UNKNOWN, CONTEXT, PRINTS } from "../analyse/effects.ts";
import { gainsFromNewerInstructions } from "../analyse/loop-shapes.ts";
import { completes } from "../flow.ts";
import { capturesValues, typeOfFunction } from "../nodes.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { storageRoot, walk } from "../walk.ts";
import { Body } from "./body.ts";
import { cFunction } from "./c-function.ts";
import { commentText } from "./literals.ts";
import { closeRegions, emitStatements } from "./statements.ts";
import { type HiddenArguments, locationLiteral, type Unit } from "./unit.ts";
import { generated, type Line, written } from "./writer.ts";

const HIDDEN_NAMES: HiddenArguments = {
  context: "zpy",
  stackLimit: "zpy_stack",
  resultRegion: "zpy_result",
  argumentsRegion: "zpy_arguments",
  location: "zpy_at",
};
const HIDDEN_WORDS = Object.fromEntries(Object.values(HIDDEN_NAMES).map((name) => [name, new RegExp(`\\b${name}\\b`)]));
const HIDDEN_PARAMETERS: HiddenArguments = {
  context: "zpy_context *zpy",
  stackLimit: "uintptr_t zpy_stack",
  resultRegion: "zpy_region *zpy_result",
  argumentsRegion: "zpy_region *zpy_arguments",
  location: "zpy_location zpy_at",
};

export interface EmittedFunction {
  prototype: Line;
  code: Line;
}

export function emitFunction(definition: FunctionDefinition, unit: Unit): EmittedFunction {
  const { span, result, parameters, documentation } = definition;
  const { types, analysis } = unit;
  const body = new Body(definition, unit);
  // A large frame must not become part of the caller's, which checks that there is room for it.
  const isHungry = analysis.isStackHungry(definition);
  const { cycle, effects, uses } = body.facts;
  const gains =
    (uses.hasLoops && gainsFromNewerInstructions(definition.body)) ||
    [...uses.callees].some((callee) => unit.inlinesKernel(callee));
  const isVersioned = gains && !isMath(definition) && !isHungry && !cycle && !(effects & PRINTS);
  const isInlined = unit.inlinesKernel(definition);
  noteUsedVariables(body);
  body.isVersioned = isVersioned || isInlined;
  types.where = span;
  const name = unit.functionName(definition);
  const spelledResult = types.declare(result);
  for (const { type } of parameters) types.declare(type);
  const names = parameters.map((parameter) => body.nameOf(parameter));
  const statements = emitStatementsOf(body);

  const hiddenNames = unit.hiddenArguments(definition, HIDDEN_NAMES);
  const mentions = (hidden: string): boolean => statements.some(({ text }) => HIDDEN_WORDS[hidden].test(text));
  const declared = [
    ...unit
      .hiddenArguments(definition, HIDDEN_PARAMETERS)
      .map((text, index) => (mentions(hiddenNames[index]) ? text : `ZPY_UNUSED ${text}`)),
    ...parameters.map(
      (parameter, index) =>
        `${body.used.has(parameter) ? "" : "ZPY_UNUSED "}${types.declare(parameter.type, names[index])}`,
    ),
  ];
  const list = `(${declared.join(", ") || "void"})`;
  // gcc unrolls a recursion by inlining it, but one that also loops or follows pointers only if asked to.
  const walksTree = uses.hasPointers && !uses.hasLoops && !body.frame && cycle?.size === 1;
  const searches = uses.hasLoops && !uses.hasPointers && !uses.hasIndexes && cycle?.size === 1;
  // A call would keep a loop out of lanes. `math` is larger than a C compiler inlines unasked, and so is what wraps it.
  const wrapsMath = !uses.hasLoops && [...uses.callees].some(isMath);
  const inline = (cycle ? uses.restarts || walksTree || searches : wrapsMath) && !isHungry ? "inline " : "";
  // gcc refuses to build a call through a value if it must inline that and cannot.
  const mustInline = isMath(definition) && !uses.hasLoops && !analysis.closures.has(definition);
  const storage = mustInline ? "ZPY_INLINE " : `static ${inline}`;
  const heading = body.isVersioned
    ? `ZPY_INLINE ${types.declare(result, `${name}_body`)}`
    : `${storage}${types.declare(result, name)}`;
  const lines: Line[] = [{ text: "" }];
  if (documentation) lines.push({ text: `/* ${commentText(documentation)} */` });
  lines.push({ text: `${heading}${list} {`, span });
  for (const line of statements) lines.push(line);
  // The initialiser has no last line of its own. Without a span, a breakpoint on the next one would stop in it.
  lines.push({ text: "}", span: span.end === 0 ? span : undefined });
  if (body.isVersioned) {
    const give = result.kind === "void" ? "" : "return";
    lines.push({
      text: `${isInlined ? "ZPY_ONE_VERSION" : "ZPY_VERSIONS"}(${spelledResult}, ${give}, ${name}, ${list}, (${[...hiddenNames, ...names].join(", ")}))`,
      span,
    });
  }
  return {
    prototype: {
      text: `static ZPY_UNUSED ${isHungry ? "ZPY_NOINLINE " : ""}${types.declare(result, name)}${list};`,
      span,
    },
    code: written(lines),
  };
}

function isMath({ isLibrary, span }: FunctionDefinition): boolean {
  return isLibrary && span.file.path.startsWith("stdlib/math");
}

function noteUsedVariables({ definition, used }: Body): void {
  const reads = new Map<Variable, number>();
  const count = (node: Expression, change: number): void => {
    if (node.kind === "variable") reads.set(node.variable, (reads.get(node.variable) ?? 0) + change);
  };
  const statement = (node: Statement): void => {
    if (node.kind === "assign") count(storageRoot(node.place), -1);
    else if (node.kind === "restart") for (const operand of node.arguments) count(operand, -1);
  };
  walk(definition.body, { expression: (node) => count(node, 1), statement });
  for (const [variable, times] of reads) if (times > 0) used.add(variable);
  if (definition.environment && !capturesValues(definition)) used.delete(definition.parameters[0]);
}

function emitStatementsOf(body: Body): Line[] {
  const { definition, facts, unit, regions } = body;
  const { span } = definition;
  if (facts.uses.restarts) {
    const region = regions.get("restart");
    body.write(`restart: {${region ? ` zpy_empty(zpy, &${region});` : ""}`, span);
  }
  if (unit.analysis.polls.has(definition)) body.write(`zpy_poll(${body.at(span)});`, span);
  if (unit.analysis.safepoints.has(definition)) body.write("zpy_safepoint(zpy);", span);
  emitStatements(definition.body, body);
  if (facts.uses.restarts) body.write("}");
  if (completes(definition.body)) for (const closer of closeRegions(body)) body.write(closer);
  // gcc asks for a `return` even where only a fault can end the function.
  if (definition.result.kind !== "void" && !body.lines.some(({ text }) => text.startsWith("return"))) {
    body.write(`return ${unit.types.zero(definition.result)};`);
  }
  const opening = [
    ...(unit.isHosted && facts.uses.globals.size > 0 ? ["struct zpy_globals *const globals = zpy->globals;"] : []),
    ...[...regions].map(
      ([region, name]) =>
        `zpy_region ${name}; zpy_open${facts.memory.pinned.has(region) ? "_pinned" : ""}(zpy, &${name});`,
    ),
    ...(body.frame?.opening() ?? []),
    ...body.locals,
  ];
  return opening.map((text): Line => ({ text, span, indent: 1 })).concat(body.lines);
}

/** The code of a function value: a C function for one that captures nothing, and otherwise a closure's entry. */
export function emitAdapter(definition: FunctionDefinition, unit: Unit): Line {
  const { types, analysis } = unit;
  const type = typeOfFunction(definition);
  const isClosure = capturesValues(definition);
  const operands = type.parameters.map((_, index) => `a${index}`);
  const location = isClosure ? "at" : locationLiteral(definition.span);
  const statements: string[] = [];
  const { summary, effects } = analysis.of(definition);
  if (
    !isClosure &&
    (analysis.effectsOfCall(definition) & CONTEXT || summary.allocates.size > 0 || effects & CALLS_UNKNOWN)
  ) {
    statements.push("zpy_context *zpy = zpy_here();");
    if (summary.allocates.size > 0) statements.push("zpy_region *region = zpy_take_passed(zpy);");
    // C may call it over and over, one call inside the other.
    if (effects & CALLS_UNKNOWN) statements.push(`zpy_check_stack(zpy->stack_limit, ${location});`);
  }
  const self = definition.environment ? [isClosure ? "captures" : "NULL"] : [];
  const hidden = { context: "zpy", resultRegion: "region", argumentsRegion: "region", location };
  const [checks, call] = unit.callFromOutside(definition, [...self, ...operands], hidden);
  statements.push(...checks, `${type.result.kind === "void" ? "" : "return "}${call};`);
  const parameters = isClosure
    ? types.closureParameters(type, "void *captures")
    : type.parameters.map((parameter, index) => types.declare(parameter, operands[index])).join(", ");
  return generated(
    cFunction(
      `static ZPY_UNUSED ${types.declare(type.result, unit.valueName(definition))}(${parameters || "void"})`,
      statements,
    ),
  );
}
