import { PRINTS } from "../analyse/effects.ts";
import { gainsFromNewerInstructions } from "../analyse/loop-shapes.ts";
import { completes } from "../flow.ts";
import { capturesValues } from "../nodes.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { storageRoot, walk } from "../walk.ts";
import { Body } from "./body.ts";
import { commentText } from "./literals.ts";
import { closeRegions, emitStatements } from "./statements.ts";
import type { HiddenArguments, Unit } from "./unit.ts";
import { type Line, written } from "./writer.ts";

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

/** An addon's functions find its globals through the context, since each load has its own. */
export const OWN_GLOBALS = "struct zpy_globals *const globals = zpy->globals;";

export function emitFunction(definition: FunctionDefinition, unit: Unit): { prototype: Line; code: Line } {
  const { span, result, parameters, documentation } = definition;
  const { types, analysis } = unit;
  const body = new Body(definition, unit);
  const isInlinedKernel = unit.inlinesKernel(definition);
  body.isVersioned = isInlinedKernel || isWorthVersions(body);
  noteUsedVariables(body);
  types.where = span;
  const name = unit.functionName(definition);
  // The types of the signature are spelled first, so that an error in one points at the heading.
  const spelledResult = types.declare(result);
  for (const { type } of parameters) types.declare(type);
  const names = [...unit.hiddenArguments(definition, HIDDEN_NAMES), ...parameters.map((own) => body.nameOf(own))];
  const statements = emitStatementsOf(body);
  const list = `(${declareParameters(statements, body).join(", ") || "void"})`;
  const heading = body.isVersioned
    ? `ZPY_INLINE ${types.declare(result, `${name}_body`)}`
    : `${storageOf(body)} ${types.declare(result, name)}`;
  const macro = isInlinedKernel ? "ZPY_ONE_VERSION" : "ZPY_VERSIONS";
  const give = result.kind === "void" ? "" : "return";
  const versions = `${macro}(${spelledResult}, ${give}, ${name}, ${list}, (${names.join(", ")}))`;
  const code = written([
    { text: "" },
    ...(documentation ? [{ text: `/* ${commentText(documentation)} */` }] : []),
    { text: `${heading}${list} {`, span },
    ...statements,
    // The initialiser has no last line of its own. Without a span, a breakpoint on the next one would stop in it.
    { text: "}", span: span.end === 0 ? span : undefined },
    ...(body.isVersioned ? [{ text: versions, span }] : []),
  ]);
  // A large frame must not become part of the caller's, which checks that there is room for it.
  const attributes = analysis.isStackHungry(definition) ? "ZPY_UNUSED ZPY_NOINLINE" : "ZPY_UNUSED";
  return { prototype: { text: `static ${attributes} ${types.declare(result, name)}${list};`, span }, code };
}

/** Whether it is compiled once for each instruction set. */
function isWorthVersions({ definition, facts, unit }: Body): boolean {
  const { cycle, effects, uses } = facts;
  if (isMath(definition) || unit.analysis.isStackHungry(definition) || cycle || effects & PRINTS) return false;
  return (
    (uses.hasLoops && gainsFromNewerInstructions(definition.body)) ||
    [...uses.callees].some((callee) => unit.inlinesKernel(callee))
  );
}

/** How strongly the C compiler is asked to inline a function that has one version. */
function storageOf({ definition, facts, frame, unit }: Body): string {
  const { cycle, uses } = facts;
  // gcc refuses to build a call through a value if it must inline that and cannot.
  if (isMath(definition) && !uses.hasLoops && !unit.analysis.closures.has(definition)) return "ZPY_INLINE";
  if (unit.analysis.isStackHungry(definition)) return "static";
  // gcc unrolls a recursion by inlining it, but one that also loops or follows pointers only if asked to.
  const walksTree = uses.hasPointers && !uses.hasLoops && !frame && cycle?.size === 1;
  const searches = uses.hasLoops && !uses.hasPointers && !uses.hasIndexes && cycle?.size === 1;
  // A call would keep a loop out of lanes. `math` is larger than a C compiler inlines unasked, and so is what wraps it.
  const wrapsMath = !uses.hasLoops && [...uses.callees].some(isMath);
  return (cycle ? uses.restarts || walksTree || searches : wrapsMath) ? "static inline" : "static";
}

/** The hidden parameters and then its own, each marked if the statements do not use it. */
function declareParameters(statements: Line[], body: Body): string[] {
  const { definition, unit, used } = body;
  const marked = (declaration: string, isUsed: boolean): string => (isUsed ? declaration : `ZPY_UNUSED ${declaration}`);
  const isMentioned = unit
    .hiddenArguments(definition, HIDDEN_NAMES)
    .map((name) => statements.some(({ text }) => HIDDEN_WORDS[name].test(text)));
  return [
    ...unit.hiddenArguments(definition, HIDDEN_PARAMETERS).map((hidden, index) => marked(hidden, isMentioned[index])),
    ...definition.parameters.map((own) => marked(unit.types.declare(own.type, body.nameOf(own)), used.has(own))),
  ];
}

function isMath({ isLibrary, span }: FunctionDefinition): boolean {
  return isLibrary && span.file.path.startsWith("stdlib/math");
}

/** A variable that is only assigned to, or passed on by a restart, is unused to the C compiler. */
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
  if (unit.analysis.polls.has(definition)) body.write(body.poll(span), span);
  if (unit.analysis.safepoints.has(definition)) body.write("zpy_safepoint(zpy);", span);
  emitStatements(definition.body, body);
  if (facts.uses.restarts) body.write("}");
  if (completes(definition.body)) for (const closer of closeRegions(body)) body.write(closer);
  // gcc asks for a `return` even where only a fault can end the function.
  if (definition.result.kind !== "void" && !body.lines.some(({ text }) => text.startsWith("return"))) {
    body.write(`return ${unit.types.zero(definition.result)};`);
  }
  const opening = [
    ...(unit.isHosted && facts.uses.globals.size > 0 ? [OWN_GLOBALS] : []),
    ...[...regions].map(
      ([region, name]) =>
        `zpy_region ${name}; zpy_open${facts.memory.pinned.has(region) ? "_pinned" : ""}(zpy, &${name});`,
    ),
    ...(body.frame?.opening() ?? []),
    ...body.locals,
  ];
  return opening.map((text): Line => ({ text, span, indent: 1 })).concat(body.lines);
}
