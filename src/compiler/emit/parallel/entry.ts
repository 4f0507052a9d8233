import { ORDERED } from "../../analyse/effects.ts";
import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import { dependsOnOrder, PARTIALS } from "../../reductions.ts";
import type { ExpressionOf, FunctionDefinition, Kernel } from "../../tree.ts";
import type { Type } from "../../types.ts";
import { Body } from "../body.ts";
import { cFunction, numbered } from "../c-function.ts";
import { emitOperands } from "../expressions.ts";
import { emitFunction, OWN_GLOBALS } from "../functions.ts";
import { emitLanes, type Lanes } from "../lanes/function.ts";
import type { Unit } from "../unit.ts";
import type { Value } from "../value.ts";
import { generated, type Line, written } from "../writer.ts";
import { countTypeOf, partialsOf } from "./kernel.ts";
import { emitOverlapTest } from "./overlap.ts";
import { emitReductionFunctions } from "./reductions.ts";

/**
 * A call of a kernel stands for its whole loop. It goes to `zp_name`, which tests for overlap and hands the loop to the
 * runtime. That gives pieces of it to `zp_name_run`, which has the lanes do what they can and the kernel the rest.
 */

/** What a node of the tree takes, at most, and how many lanes work for the price of one. */
const PICOSECONDS_FOR_WORK = 400;
const GAIN_OF_LANES = 8;
/** With fewer iterations of bounded work, neither lanes nor threads could be used, so there is no test. */
const FEWEST_WORTH_TESTING = 16;

export function emitKernelCall(expression: ExpressionOf<"call">, body: Body): Value {
  const { callee, type, span } = expression;
  const { memory, cycle } = body.facts;
  const caller = [
    "zpy",
    cycle?.has(callee) ? `zpy_spend_stack(zpy_stack, ${body.at(span)})` : "zpy->stack_limit",
    body.region(memory.keptRegions.get(expression)),
    body.at(span),
  ];
  const operands = emitOperands(expression.arguments, body).map(({ code }) => code);
  const code = `${body.unit.entryName(callee)}(${[...caller, ...operands].join(", ")})`;
  return { code, type, effects: ORDERED | body.collectionIn(expression) };
}

export function emitKernel(
  definition: FunctionDefinition,
  kernel: Kernel,
  unit: Unit,
): { prototype: Line[]; code: Line[] } {
  const { types } = unit;
  const { parameters } = definition;
  const { reductions } = kernel;
  const plan = unit.parallelPlans.get(definition) as ParallelPlan;
  const name = unit.entryName(definition);
  const attempt = emitLanes(definition, kernel, plan, `${name}_lanes`, unit);
  const lanes = "code" in attempt ? attempt : undefined;
  unit.lanes.set(definition, attempt);
  const inOrder = emitFunction(definition, unit);
  const partials = partialsOf(definition);
  const { work } = plan;
  const guess = work ? Math.ceil((work * PICOSECONDS_FOR_WORK) / (lanes ? GAIN_OF_LANES : 1)) : 0;
  const isOrdered = reductions.some(dependsOnOrder);
  const description = [
    `.run = ${name}_run, .guess = ${guess}, .pace = &${name}_pace, .has_lanes = ${lanes !== undefined}, .is_eager = ZPY_IS_EAGER`,
    ...(partials
      ? [
          `.is_ordered = ${isOrdered}, .partials_bytes = sizeof(${types.declare(partials)})`,
          `.reset = ${name}_reset, .merge = ${name}_merge, .fold = ${name}_fold`,
        ]
      : []),
  ];
  const fields = parameters.map(({ type }, index) => ` ${types.declarePassed(type, `a${index}`)};`);
  const support = [
    `\nstruct ${name} { zpy_loop_caller caller;${fields.join("")} };`,
    ...(partials ? emitReductionFunctions(name, partials, reductions, unit) : []),
    emitRun(definition, kernel, lanes, unit),
    `\nstatic zpy_pace ${name}_pace;`,
    `static const zpy_loop ${name}_loop = {\n  ${description.join(",\n  ")}};`,
  ];
  const start = emitStart(definition, kernel, plan, unit);
  const shortcut = lanes && unit.inlinesKernel(definition) ? [emitShortcut(definition, kernel, lanes, unit)] : [];
  return {
    prototype: [
      inOrder.prototype,
      ...(shortcut.length > 0
        ? []
        : [generated(`${headingOf(definition, "static ZPY_UNUSED", name, numbered(definition.parameters), unit)};`)]),
    ],
    code: [inOrder.code, ...(lanes ? [lanes.code] : []), generated(support.join("\n")), start, ...shortcut],
  };
}

function headingOf(
  { parameters }: FunctionDefinition,
  storage: string,
  name: string,
  names: string[],
  unit: Unit,
): string {
  const declared = parameters.map(({ type }, index) => unit.types.declare(type, names[index]));
  return `${storage} void ${name}(${["zpy_context *zpy", "uintptr_t zpy_stack", "zpy_region *zpy_kept", "zpy_location zpy_at", ...declared].join(", ")})`;
}

function countOf(kernel: Kernel, start: string, stop: string): string {
  const { loop } = kernel;
  const unsigned = countTypeOf(kernel);
  const difference = `(${unsigned})${stop} - (${unsigned})${start}`;
  const mayBeBackwards = loop.condition.kind === "comparison" && loop.condition.operator === "<";
  return `uint64_t zpy_count = ${mayBeBackwards ? `${start} < ${stop} ? ${difference} : 0` : difference};`;
}

/** A short run of the loop is left to the C compiler, in the function that has it. */
function emitShortcut(definition: FunctionDefinition, kernel: Kernel, { isPlain }: Lanes, unit: Unit): Line {
  const name = unit.entryName(definition);
  const { reductions } = kernel;
  const names = numbered(definition.parameters);
  const hidden = unit.hiddenArguments(definition, {
    context: "zpy",
    stackLimit: "zpy_stack",
    resultRegion: "NULL",
    argumentsRegion: "zpy_kept",
    location: "zpy_at",
  });
  const run = (operands: string[]): string =>
    `${unit.functionName(definition)}_body(${[...hidden, ...operands].join(", ")});`;
  const reducing = (partials: Type): string[] => [
    `${unit.types.declare(partials, "partials")};`,
    `${name}_reset(&partials, ${reductions.some(dependsOnOrder) ? "ZPY_LANE_COUNT" : 1});`,
    run(names.with(PARTIALS, "&partials")),
    ...(reductions.some(dependsOnOrder) ? [`${name}_fold(&partials, (int)zpy_count);`] : []),
    ...reductions
      .map(({ subtotal }) => unit.types.fieldName(partials, subtotal.name))
      .map((field) => `${names[PARTIALS]}->${field}[0] = partials.${field}[0];`),
  ];
  const partials = partialsOf(definition);
  const isLong = isPlain
    ? `zpy_lasts(zpy_count, ${name}_loop.guess, ZPY_WORTH_SHARING)`
    : "zpy_count >= ZPY_LANE_COUNT";
  return generated(
    cFunction(headingOf(definition, "ZPY_INLINE", name, names, unit), [
      countOf(kernel, "a0", "a1"),
      `if (${isLong} || ZPY_IS_EAGER) {`,
      `  ${name}_at_length(${["zpy", "zpy_stack", "zpy_kept", "zpy_at", ...names].join(", ")});`,
      "  return;",
      "}",
      ...(partials ? reducing(partials) : [run(names)]),
    ]),
  );
}

/** `zp_name_run`, which does one task. */
function emitRun(
  definition: FunctionDefinition,
  { counter, reductions }: Kernel,
  lanes: Lanes | undefined,
  unit: Unit,
): string {
  const name = unit.entryName(definition);
  const valueAt = (iteration: string): string =>
    `(${unit.types.declare(counter.type)})((uint64_t)given->a0 + ${iteration})`;
  const operands = (end: string): string[] =>
    numbered(definition.parameters).map((field, index) => {
      if (index < 2) return valueAt(index === 0 ? "first" : end);
      return index === PARTIALS && reductions.length > 0 ? "task->partials" : `given->${field}`;
    });
  const hidden = unit.hiddenArguments(definition, {
    context: "zpy",
    stackLimit: "zpy == given->caller.zpy ? given->caller.stack_limit : zpy->stack_limit",
    resultRegion: "NULL",
    argumentsRegion: "task->kept",
    location: "given->caller.at",
  });
  const inOrder = (end: string): string =>
    `${unit.functionName(definition)}(${[...hidden, ...operands(end)].join(", ")});`;
  const opening = [
    `const struct ${name} *given = task->given;`,
    "uint64_t first = task->first;",
    "zpy_poll(given->caller.at);",
    ...unit.stackCheck(definition, "zpy", "given->caller.at"),
  ];
  const withLanes = lanes && [
    `while (given->caller.freedom >= ${lanes.needs} && task->end - first >= ZPY_LANE_COUNT) {`,
    `  first += ${name}_lanes(zpy, given->caller.at, ${operands("task->end").join(", ")});`,
    "  if (task->end - first < ZPY_LANE_COUNT) break;",
    "  /* The lanes have met something unusual, such as a fault, and leave these iterations to be run one by one. */",
    `  ${inOrder("first + ZPY_LANE_COUNT")}`,
    "  first += ZPY_LANE_COUNT;",
    "}",
    ...(reductions.length > 0
      ? []
      : [
          "if (given->caller.freedom == ZPY_REPEATABLE && first > task->first && task->end - first > ZPY_FEWEST_FOR_LANES) {",
          "  /* The last few are filled up with some that have been done. */",
          "  uint64_t rest = first;",
          "  first = task->end - ZPY_LANE_COUNT;",
          `  first = ${name}_lanes(zpy, given->caller.at, ${operands("task->end").join(", ")}) ? task->end : rest;`,
          "}",
        ]),
  ];
  return cFunction(`static void ${name}_run(zpy_context *zpy, const zpy_task *task)`, [
    ...opening,
    ...(withLanes ?? []),
    `if (first < task->end) ${inOrder("task->end")}`,
  ]);
}

/** `zp_name`, or `zp_name_at_length` where a shortcut has that name. */
function emitStart(definition: FunctionDefinition, kernel: Kernel, plan: ParallelPlan, unit: Unit): Line {
  const { span, parameters } = definition;
  const { types } = unit;
  const name = unit.entryName(definition);
  const body = new Body(definition, unit, { isCompanion: true });
  const names = parameters.map((parameter) => body.nameOf(parameter));
  const [start, stop] = names;
  const partials = partialsOf(definition);
  body.write(countOf(kernel, start, stop), span);
  const most = plan.obstacle ? "ZPY_IN_ORDER" : plan.updates ? "ZPY_INDEPENDENT" : "ZPY_REPEATABLE";
  const isTested = plan.pairs.length > 0;
  body.write(
    `zpy_freedom zpy_free = ${isTested ? `zpy_count < ${plan.work ? FEWEST_WORTH_TESTING : 2} ? ZPY_IN_ORDER : ` : ""}${most};`,
    span,
  );
  if (isTested) {
    body.block("if (zpy_free) {", span, () => {
      if (unit.isHosted) body.write(`ZPY_UNUSED ${OWN_GLOBALS}`);
      emitOverlapTest(plan, body);
    });
  }
  body.write(`struct ${name} zpy_given = {{zpy, zpy_stack, zpy_at, zpy_free}, ${names.join(", ")}};`, span);
  if (partials) body.write(`${types.declare(partials, "zpy_spare")};`, span);
  const [results, spare] = partials ? [names[PARTIALS], "&zpy_spare"] : ["NULL", "NULL"];
  body.write(
    `zpy_run_loop(zpy, &${name}_loop, (zpy_task){&zpy_given, zpy_kept, 0, zpy_count, ${results}}, ${spare}, zpy_free);`,
    span,
  );
  const heading = headingOf(
    definition,
    "static ZPY_UNUSED ZPY_NOINLINE",
    unit.inlinesKernel(definition) ? `${name}_at_length` : name,
    names,
    unit,
  );
  return written([{ text: "" }, { text: `${heading} {`, span }, ...body.lines, { text: "}" }]);
}
