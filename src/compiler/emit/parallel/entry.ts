import { ORDERED } from "../../analyse/effects.ts";
import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import type { ExpressionOf, FunctionDefinition, Kernel } from "../../tree.ts";
import type { IntegerType, PointerType } from "../../types.ts";
import { Body, type Value } from "../body.ts";
import { cFunction } from "../c-function.ts";
import { emitOperands } from "../expressions.ts";
import { emitLanes, type Lanes } from "../lanes/function.ts";
import type { Unit } from "../unit.ts";
import { generated, type Line, written } from "../writer.ts";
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

function entryName(definition: FunctionDefinition, unit: Unit): string {
  return unit.functionName(definition).replace(/^zf_/, "zp_");
}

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
  const code = `${entryName(callee, body.unit)}(${[...caller, ...operands].join(", ")})`;
  return { code, type, effects: ORDERED | body.collectionIn(expression) };
}

export function emitKernelEntry(definition: FunctionDefinition, kernel: Kernel, unit: Unit): Line[] {
  const { types } = unit;
  const { parameters } = definition;
  const { reductions } = kernel;
  const plan = unit.parallelPlans.get(definition) as ParallelPlan;
  const name = entryName(definition, unit);
  const attempt = emitLanes(definition, kernel, plan, `${name}_lanes`, unit);
  const lanes = "code" in attempt ? attempt : undefined;
  const partials = reductions.length > 0 ? (parameters[3].type as PointerType).to : undefined;
  const { work } = plan;
  const guess = work ? Math.ceil((work * PICOSECONDS_FOR_WORK) / (lanes ? GAIN_OF_LANES : 1)) : 0;
  const isOrdered = reductions.some(
    ({ operator, subtotal }) => subtotal.type.kind === "float" && "+*".includes(operator),
  );
  const description = [
    `.run = ${name}_run, .guess = ${guess}, .pace = &${name}_pace, .has_lanes = ${lanes !== undefined}, .is_eager = ZPY_IS_EAGER`,
    ...(partials
      ? [
          `.is_ordered = ${isOrdered}, .partials_bytes = sizeof(${types.declare(partials)})`,
          `.reset = ${name}_reset, .merge = ${name}_merge, .fold = ${name}_fold`,
        ]
      : []),
  ];
  const fields = parameters.map(({ type }, index) => ` ${types.declare(type, `a${index}`)};`);
  const support = [
    `\nstruct ${name} { zpy_loop_caller caller;${fields.join("")} };`,
    ...(partials ? emitReductionFunctions(name, partials, reductions, unit) : []),
    emitRun(definition, kernel, lanes, unit),
    `\nstatic zpy_pace ${name}_pace;`,
    `static const zpy_loop ${name}_loop = {\n  ${description.join(",\n  ")}};`,
  ];
  return [
    ...(lanes ? [lanes.code] : []),
    generated(support.join("\n")),
    emitStart(definition, kernel, plan, guess > 0, unit),
  ];
}

function emitRun(
  definition: FunctionDefinition,
  { counter, reductions }: Kernel,
  lanes: Lanes | undefined,
  unit: Unit,
): string {
  const name = entryName(definition, unit);
  const valueAt = (turn: string): string => `(${unit.types.declare(counter.type)})((uint64_t)given->a0 + ${turn})`;
  const operands = (end: string): string[] =>
    definition.parameters.map((_, index) =>
      index < 2
        ? valueAt(index ? end : "first")
        : index === 3 && reductions.length > 0
          ? "task->partials"
          : `given->a${index}`,
    );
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

function emitStart(
  definition: FunctionDefinition,
  { loop, counter, reductions }: Kernel,
  plan: ParallelPlan,
  isBounded: boolean,
  unit: Unit,
): Line {
  const { span, parameters } = definition;
  const { types } = unit;
  const name = entryName(definition, unit);
  const body = new Body(definition, unit, false);
  const names = parameters.map((parameter) => body.nameOf(parameter));
  const [start, stop, , partials] = names;
  const unsigned = `uint${(counter.type as IntegerType).bits}_t`;
  const difference = `(${unsigned})${stop} - (${unsigned})${start}`;
  const mayBeBackwards = loop.condition.kind === "comparison" && loop.condition.operator === "<";
  body.write(`uint64_t zpy_count = ${mayBeBackwards ? `${start} < ${stop} ? ${difference} : 0` : difference};`, span);
  const most = plan.obstacle ? "ZPY_IN_ORDER" : plan.updates ? "ZPY_INDEPENDENT" : "ZPY_REPEATABLE";
  const isTested = plan.pairs.length > 0;
  body.write(
    `zpy_freedom zpy_free = ${isTested ? `zpy_count < ${isBounded ? FEWEST_WORTH_TESTING : 2} ? ZPY_IN_ORDER : ` : ""}${most};`,
    span,
  );
  if (isTested) {
    body.write("if (zpy_free) {", span);
    body.indent++;
    if (unit.isHosted) body.write("ZPY_UNUSED struct zpy_globals *const globals = zpy->globals;");
    emitOverlapTest(plan, body);
    body.indent--;
    body.write("}");
  }
  body.write(`struct ${name} zpy_given = {{zpy, zpy_stack, zpy_at, zpy_free}, ${names.join(", ")}};`, span);
  if (reductions.length > 0) body.write(`${types.declare((parameters[3].type as PointerType).to, "zpy_spare")};`, span);
  const [results, spare] = reductions.length > 0 ? [partials, "&zpy_spare"] : ["NULL", "NULL"];
  body.write(
    `zpy_run_loop(zpy, &${name}_loop, (zpy_task){&zpy_given, zpy_kept, 0, zpy_count, ${results}}, ${spare}, zpy_free);`,
    span,
  );
  const declared = [
    "zpy_context *zpy",
    "uintptr_t zpy_stack",
    "zpy_region *zpy_kept",
    "zpy_location zpy_at",
    ...parameters.map(({ type }, index) => types.declare(type, names[index])),
  ];
  return written([
    { text: "" },
    { text: `static ZPY_UNUSED void ${name}(${declared.join(", ")}) {`, span },
    ...body.lines,
    { text: "}" },
  ]);
}
