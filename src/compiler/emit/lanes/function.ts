import type { Span } from "../../../diagnostics/source.ts";
import { canDivideByZero } from "../../analyse/effects.ts";
import { Divergence } from "../../analyse/lanes/divergence.ts";
import type { FlatBody } from "../../analyse/lanes/flat-body.ts";
import { flatten } from "../../analyse/lanes/flatten.ts";
import { Unsuited } from "../../analyse/lanes/unsuited.ts";
import type { Obstacle } from "../../analyse/parallel/accesses.ts";
import type { ParallelPlan } from "../../analyse/parallel/plan.ts";
import { guardLoop } from "../../analyse/ranges.ts";
import type { Expression, FunctionDefinition, Kernel, Statement } from "../../tree.ts";
import { isNumber } from "../../types.ts";
import { walk } from "../../walk.ts";
import { Body } from "../body.ts";
import { OWN_GLOBALS } from "../functions.ts";
import { emitGuard } from "../guards.ts";
import { countTypeOf } from "../parallel/kernel.ts";
import type { Proofs } from "../proofs.ts";
import type { Unit } from "../unit.ts";
import { type Line, written } from "../writer.ts";
import { counterOf } from "./progressions.ts";
import { LaneReduction } from "./reductions.ts";
import { codeNode, LaneState } from "./state.ts";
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

/** The lanes' arrays must fit in the stack's reserve, since nothing checks that there is room for them. */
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
  const { span } = definition;
  const flat = flatten(kernel, unit.analysis);
  const divergence = new Divergence(flat, kernel.counter);
  const body = new Body(definition, unit, { isCompanion: true });
  body.isVersioned = true;
  const [start] = definition.parameters.map((parameter) => body.nameOf(parameter));
  body.write(`${unit.types.declare(kernel.counter.type, body.nameOf(kernel.counter))} = ${start};`, span);
  const proofs = writeGuard(kernel, flat, body);
  const lanes = new LaneState(body, span, divergence, proofs ?? body.proofs, maskBitsFor(flat, divergence));
  writeGroups(kernel, flat, lanes);
  const arrays = lanes.finish();
  if (arrays.length > MOST_ARRAYS) throw new Unsuited(span, "its body is too large, with all its helpers");
  if (lanes.leavesAfterStore && plan.updates)
    throw new Unsuited(
      lanes.leavesAfterStore,
      "this may fault after the iteration has changed an element that it also reads",
    );
  const { checked, remarks } = lanes;
  return {
    code: asFunction(name, arrays, body),
    needs: lanes.leavesAfterStore ? "ZPY_REPEATABLE" : "ZPY_INDEPENDENT",
    isPlain: checked.length === 0 && remarks.length === 0 && isStraight(definition, kernel),
    checks: { hoisted: proofs !== undefined, left: checked },
    remarks,
  };
}

/** Where the guard fails, the lanes do no iterations. Gives what it proves, if there is one. */
function writeGuard({ loop }: Kernel, flat: FlatBody, body: Body): Proofs | undefined {
  const { hasCMemory } = body.unit.analysis;
  const setting = { proven: new Set<Expression>(), innermostOnly: false, hasCMemory, effectsOfCall: () => 0 };
  const guard = guardLoop({ ...loop, body: flat.statements }, setting);
  if (!guard) return undefined;
  const { condition, proofs } = emitGuard(guard, body);
  body.write(`if (ZPY_UNLIKELY(!(${condition}))) return 0;`, body.definition.span);
  return proofs;
}

/** The loop over whole groups. The counter's own name holds its value in the first lane. */
function writeGroups(kernel: Kernel, flat: FlatBody, lanes: LaneState): void {
  const { body, span } = lanes;
  const { counter, loop } = kernel;
  const [start, stop] = body.definition.parameters.map((parameter) => body.nameOf(parameter));
  const first = body.nameOf(counter);
  const unsigned = countTypeOf(kernel);
  lanes.values.set(counter, counterOf(codeNode(first, counter.type, span), lanes));
  const reductions = kernel.reductions.map(
    (reduction, index) => new LaneReduction(reduction, flat.subtotals[index], flat, lanes),
  );
  lanes.once(`${unsigned} zpy_done = 0;`);
  const remaining = `(${unsigned})${stop} - (${unsigned})${start} - zpy_done`;
  lanes.nested(`for (; ${remaining} >= ZPY_LANE_COUNT; zpy_done += ZPY_LANE_COUNT) {`, () => {
    lanes.ahead(`${first} = (${body.unit.types.declare(counter.type)})((${unsigned})${start} + zpy_done);`);
    if (body.unit.analysis.polls.has(loop)) lanes.ahead(body.poll(span));
    new LaneStatements(lanes, flat).block(flat.statements);
    lanes.span = span;
    for (const reduction of reductions) reduction.commit();
  });
  if (lanes.leaves) lanes.once("zpy_leave:;");
  for (const reduction of reductions) reduction.handBack();
  lanes.once("return zpy_done;");
}

/** Puts what has been written in a function, with a version for each instruction set. */
function asFunction(name: string, arrays: string[], body: Body): Line {
  const { unit, definition } = body;
  const { span, parameters } = definition;
  const names = parameters.map((parameter) => body.nameOf(parameter));
  const own = parameters.map(({ type }, index) => unit.types.declare(type, names[index]));
  const list = ["zpy_context *zpy", "zpy_location zpy_at", ...own].map((text) => `ZPY_UNUSED ${text}`).join(", ");
  const operands = ["zpy", "zpy_at", ...names].join(", ");
  const opening = [...(unit.isHosted ? [`ZPY_UNUSED ${OWN_GLOBALS}`] : []), ...arrays];
  const versions = `ZPY_FOR_LANES, uint64_t, return, ${name}, (${list}), (${operands}), (zpy_version, ${operands})`;
  return written([
    { text: "" },
    { text: `ZPY_INLINE uint64_t ${name}_body(ZPY_UNUSED zpy_simd zpy_version, ${list}) {`, span },
    ...opening.map((text) => ({ text, span, indent: 1 })),
    ...body.lines,
    { text: "}" },
    { text: `ZPY_TUNED_VERSIONS(${versions})`, span },
  ]);
}

/** Whether its body has no branch, no call and no reduction of floats, any of which a C compiler may balk at. */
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
