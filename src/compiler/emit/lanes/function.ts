import type { Span } from "../../../diagnostics/source.ts";
import { canDivideByZero } from "../../analyse/effects.ts";
import { Divergence } from "../../analyse/lanes/divergence.ts";
import type { FlatBody } from "../../analyse/lanes/flat-body.ts";
import { flatten } from "../../analyse/lanes/flatten.ts";
import { Unsuited } from "../../analyse/lanes/unsuited.ts";
import type { Obstacle } from "../../analyse/parallel/accesses.ts";
import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import { guardLoop } from "../../analyse/ranges.ts";
import { read } from "../../nodes.ts";
import type { Expression, FunctionDefinition, Kernel, Statement } from "../../tree.ts";
import { isNumber, type PointerType } from "../../types.ts";
import { walk } from "../../walk.ts";
import { bytesOf } from "../../widths.ts";
import { Body } from "../body.ts";
import { emitGuard } from "../guards.ts";
import { safeName } from "../names.ts";
import { joined } from "../parallel/reductions.ts";
import type { Unit } from "../unit.ts";
import { type Line, written } from "../writer.ts";
import { laneValue } from "./expressions.ts";
import { counterOf } from "./progressions.ts";
import { codeNode, LaneState, type LaneValue } from "./state.ts";
import { LaneStatements } from "./statements.ts";

/**
 * A kernel's version for lanes. It runs whole groups of iterations for as long as nothing unusual happens, and tells how
 * many iterations that was. The kernel itself stays the definition of what they do.
 */
export interface Lanes {
  readonly code: Line;
  /** A group that is left after a store runs that store again. */
  readonly needs: "ZPY_INDEPENDENT" | "ZPY_REPEATABLE";
  /** Whether a C compiler can be trusted to vectorise the kernel itself. */
  readonly isPlain: boolean;
  /** Whether any checks were made before the loop, and the accesses that are checked in it. */
  readonly checks: { hoisted: boolean; left: Expression[] };
  readonly remarks: readonly { span: Span; text: string }[];
}

/** They lie within the stack's reserve. */
const MOST_ARRAYS = 200;

export function emitLanes(
  definition: FunctionDefinition,
  kernel: Kernel,
  plan: ParallelPlan,
  name: string,
  unit: Unit,
): Lanes | Obstacle {
  if (plan.obstacle) return plan.obstacle;
  if (!unit.analysis.optimises) return { span: definition.span, reason: "this is a build for the debugger" };
  try {
    return writeLanes(definition, kernel, plan, name, unit);
  } catch (error) {
    if (error instanceof Unsuited) return { span: error.span, reason: error.message };
    throw error;
  }
}

function writeLanes(
  definition: FunctionDefinition,
  kernel: Kernel,
  plan: ParallelPlan,
  name: string,
  unit: Unit,
): Lanes {
  const { types, analysis } = unit;
  const { span, parameters } = definition;
  const { counter, loop } = kernel;
  const flat = flatten(kernel, analysis);
  const divergence = new Divergence(flat, counter);
  const body = new Body(definition, unit, false);
  body.isVersioned = true;
  const names = parameters.map((parameter) => body.nameOf(parameter));
  const [start, stop] = names;
  const first = body.nameOf(counter);
  const unsigned = `uint${8 * bytesOf(counter.type)}_t`;
  body.write(`${types.declare(counter.type, first)} = ${start};`, span);
  const setting = {
    proven: new Set<Expression>(),
    innermostOnly: false,
    hasCMemory: analysis.hasCMemory,
    effectsOfCall: () => 0,
  };
  const guard = guardLoop({ ...loop, body: flat.statements }, setting);
  const proved = guard && emitGuard(guard, body);
  if (proved) body.write(`if (ZPY_UNLIKELY(!(${proved.condition}))) return 0;`, span);

  const lanes = new LaneState(body, span, divergence, proved?.proofs ?? body.proofs, maskBitsFor(flat, divergence));
  lanes.values.set(counter, counterOf(codeNode(first, counter.type, span), lanes));
  const gathering = gather(definition, kernel, flat, lanes);
  lanes.once(`${unsigned} zpy_done = 0;`);
  lanes.nested(
    `for (; (${unsigned})${stop} - (${unsigned})${start} - zpy_done >= ZPY_LANE_COUNT; zpy_done += ZPY_LANE_COUNT) {`,
    () => {
      lanes.ahead(`${first} = (${types.declare(counter.type)})((${unsigned})${start} + zpy_done);`);
      if (analysis.polls.has(loop)) lanes.ahead(`zpy_poll(${body.at(span)});`);
      new LaneStatements(lanes, flat).block(flat.statements);
      lanes.span = span;
      gathering.commit();
    },
  );
  if (lanes.leaves) lanes.once("zpy_leave:;");
  gathering.finish();
  lanes.once("return zpy_done;");
  const arrays = lanes.finish();
  if (arrays.length > MOST_ARRAYS) throw new Unsuited(span, "its body is too large, with all its helpers");
  if (lanes.leavesAfterStore && plan.updates)
    throw new Unsuited(
      lanes.leavesAfterStore,
      "this may fault after the iteration has changed an element that it also reads",
    );

  const declared = [
    "zpy_context *zpy",
    "zpy_location zpy_at",
    ...parameters.map(({ type }, index) => types.declare(type, names[index])),
  ];
  const list = `(${declared.map((text) => `ZPY_UNUSED ${text}`).join(", ")})`;
  const operands = ["zpy", "zpy_at", ...names].join(", ");
  const opening = [
    ...(unit.isHosted ? ["ZPY_UNUSED struct zpy_globals *const globals = zpy->globals;"] : []),
    ...arrays,
  ];
  const code = written([
    { text: "" },
    { text: `ZPY_INLINE uint64_t ${name}_body(ZPY_UNUSED zpy_simd zpy_version, ${list.slice(1)} {`, span },
    ...opening.map((text) => ({ text, span, indent: 1 })),
    ...body.lines,
    { text: "}" },
    {
      text: `ZPY_TUNED_VERSIONS(ZPY_FOR_LANES, uint64_t, return, ${name}, ${list}, (${operands}), (zpy_version, ${operands}))`,
      span,
    },
  ]);
  const checks = { hoisted: !!guard, left: lanes.checked };
  const isPlain = checks.left.length === 0 && lanes.remarks.length === 0 && isStraight(definition, kernel);
  return {
    code,
    needs: lanes.leavesAfterStore ? "ZPY_REPEATABLE" : "ZPY_INDEPENDENT",
    isPlain,
    checks,
    remarks: lanes.remarks,
  };
}

function isStraight({ body }: FunctionDefinition, { loop, reductions }: Kernel): boolean {
  let straight = reductions.every(({ subtotal }) => subtotal.type.kind === "integer");
  const expression = (node: Expression): void => {
    straight &&=
      node.kind !== "call" &&
      !(node.kind === "callC" && /^fm/.test(node.callee.name)) &&
      !(node.kind === "arithmetic" && canDivideByZero(node));
  };
  const statement = (node: Statement): void => {
    straight &&= node === loop || node.kind === "define" || node.kind === "assign" || node.kind === "block";
  };
  walk(body, { expression, statement });
  return straight;
}

function maskBitsFor({ statements }: FlatBody, divergence: Divergence): 32 | 64 {
  let lead = 0;
  const expression = (node: Expression): void => {
    const { type } = node.kind === "comparison" ? node.left : node;
    if (node.kind === "comparison" && isNumber(type) && divergence.differs(node)) lead += type.bits === 64 ? 1 : -1;
  };
  walk(statements, { expression });
  return lead > 0 ? 64 : 32;
}

/** Keeps the partial results in the lanes from group to group. */
function gather(
  { parameters }: FunctionDefinition,
  { reductions }: Kernel,
  { statements, subtotals }: FlatBody,
  lanes: LaneState,
): { commit(): void; finish(): void } {
  const { unit } = lanes.body;
  const parts = reductions.map((reduction, index) => {
    const { name, type } = reduction.subtotal;
    const partials = parameters[3];
    const place = `${lanes.body.nameOf(partials)}->${unit.types.fieldName((partials.type as PointerType).to, name)}[zpy_lane]`;
    // Doing these twice changes nothing, so an iteration needs no subtotal to take back if its group is left.
    const isDirect = /^(min|max|&|\|)$/.test(reduction.operator);
    const opening = statements.find((node: Statement) => node.kind === "define" && node.variable === subtotals[index]);
    const initial =
      isDirect && opening?.kind === "define" ? laneValue(opening.value, lanes) : lanes.of(place, type, true);
    const kept = lanes.held(lanes.define(safeName(name), lanes.storageOf(type), lanes.stored(initial)), type);
    if (isDirect) lanes.values.set(subtotals[index], kept);
    const join = (a: string, b: LaneValue): LaneValue =>
      lanes.of(`(${joined(reduction, a, lanes.code(b), unit)})`, type, true);
    return { place, kept, isDirect, join, subtotal: subtotals[index] };
  });
  return {
    commit() {
      for (const { kept, isDirect, join, subtotal } of parts)
        if (!isDirect)
          lanes.each(
            `${lanes.stored(kept)} = ${lanes.stored(join(lanes.code(kept), laneValue(read(subtotal), lanes)))};`,
          );
    },
    finish() {
      for (const { place, kept, isDirect, join } of parts)
        lanes.each(`${place} = ${lanes.code(isDirect ? join(place, kept) : kept)};`);
    },
  };
}
