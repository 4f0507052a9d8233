import { lineOf, quoted, type Span, textOf } from "../../diagnostics/source.ts";
import { FAULTS, ownEffects } from "../analyse/effects.ts";
import type { Obstacle } from "../analyse/parallel/accesses.ts";
import type { ParallelPlan } from "../analyse/parallel/plan.ts";
import { jumps } from "../flow.ts";
import type { Expression, FunctionDefinition, Statement, StatementOf, Variable } from "../tree.ts";
import { changedPlace, forEachOperand, forEachPart, isIntrinsic, walk, walkExpression } from "../walk.ts";
import type { Lanes } from "./lanes/function.ts";
import { isAlwaysInBounds } from "./places.ts";
import type { Unit } from "./unit.ts";

/** How a loop runs, in words. */
export interface LoopExplanation {
  span: Span;
  /** `each`, `for`, `while` or `parallel`. */
  keyword: string;
  checks: string;
  lanes: string;
  cores: string;
}

/** What `zpy check --explain` says of each loop, from what the emitter did with it. */

type Loop = StatementOf<"loop">;

const MOST_NAMED = 3;

export function explainLoops(unit: Unit): LoopExplanation[] {
  const found = new Map<string, LoopExplanation>();
  for (const definition of unit.analysis.functions) {
    const statement = (node: Statement): void => {
      const keyword = node.kind === "loop" && /^\(\s*(each|for|while|parallel)\b/.exec(textOf(node.span))?.[1];
      if (node.kind !== "loop" || !keyword) return;
      const explanation = { span: node.span, keyword, ...explainLoop(node, definition, unit) };
      // The instances of a generic mostly agree.
      found.set(
        [node.span.file.path, node.span.start, explanation.checks, explanation.lanes, explanation.cores].join(),
        explanation,
      );
    };
    if (!definition.isLibrary) walk(definition.body, { statement });
  }
  return [...found.values()].sort((a, b) => a.span.start - b.span.start);
}

function explainLoop(
  loop: Loop,
  definition: FunctionDefinition,
  unit: Unit,
): Pick<LoopExplanation, "checks" | "lanes" | "cores"> {
  const at = (span: Span): string =>
    span.file === loop.span.file ? `line ${lineOf(span)}` : `${span.file.path}:${lineOf(span)}`;
  const because = ({ span, reason }: Obstacle): string => `no: ${reason} (${at(span)})`;
  const attempt = unit.lanes.get(definition);
  const lanes = attempt && "code" in attempt ? attempt : undefined;
  const isKernel = definition.kernel?.loop === loop;
  const { hoisted, left } = isKernel && lanes ? lanes.checks : checksOf(loop, unit);
  const named = [
    ...new Set(left.map((access) => `${quoted(access.span)} (${at(access.span)}), ${whyChecked(access, loop)}`)),
  ];
  const more = named.length > MOST_NAMED ? [`${named.length - MOST_NAMED} more`] : [];
  const checks =
    named.length > 0
      ? `${hoisted ? "hoisted, but for" : "not hoisted:"} ${[...named.slice(0, MOST_NAMED), ...more].join("; ")}`
      : hoisted
        ? "hoisted"
        : "none of its own";
  if (isKernel && attempt) {
    const plan = unit.parallelPlans.get(definition) as ParallelPlan;
    const remarks = lanes?.remarks.map(({ span, text }) => `; ${text} (${at(span)})`).join("");
    return {
      checks,
      lanes: "code" in attempt ? `yes${proviso(plan, attempt)}${remarks}` : because(attempt),
      cores: plan.obstacle ? because(plan.obstacle) : `yes${proviso(plan)}`,
    };
  }
  const kernels = [...unit.lanes.keys()].filter((kernel) => unit.analysis.reachedFrom(kernel).has(definition));
  const sharing = (kernel: FunctionDefinition | undefined): string | undefined =>
    kernel && `those of the \`parallel\` at ${at(kernel.span)}${kernel === definition ? "" : ", when that calls it"}`;
  const obstacle = obstacleToVectors(loop, left);
  return {
    checks,
    lanes:
      sharing(kernels.find((kernel) => "code" in (unit.lanes.get(kernel) ?? {}))) ??
      (obstacle ? because(obstacle) : "left to the C compiler"),
    cores: sharing(kernels.find((kernel) => !unit.parallelPlans.get(kernel)?.obstacle)) ?? "no: it is not `parallel`",
  };
}

function proviso({ pairs }: ParallelPlan, lanes?: Lanes): string {
  const listed = (accesses: { span: Span }[]): string =>
    [...new Set(accesses.map(({ span }) => quoted(span)))].slice(0, MOST_NAMED).join(", ");
  const written = listed(pairs.map(({ write }) => write));
  if (pairs.length === 0) return "";
  if (lanes?.needs === "ZPY_REPEATABLE") return `, if the test before it finds that it never reads ${written}`;
  // Where an array is also read at another index, that is the likely cause of a test that fails.
  const read = listed(pairs.flatMap(({ other, sharesBase }) => (sharesBase && !other.isWrite ? [other] : [])));
  return `, if the test before it finds that no two iterations meet at ${written}${read && `, and that none writes another's ${read}`}`;
}

/** Those of the loop itself, and not of the loops inside it. */
function checksOf(loop: Loop, unit: Unit): Lanes["checks"] {
  const unchecked = unit.uncheckedIn.get(loop);
  const checks = { hoisted: false, left: [] as Expression[] };
  const visit = (node: Expression): void => {
    if (node.kind === "sequence") visitBlock(node.steps);
    forEachOperand(node, visit);
    const isChecked =
      node.kind === "index"
        ? !isAlwaysInBounds(node) && (node.object.type.kind !== "pointer" || !!node.bounds)
        : isIntrinsic(node, "load", "store");
    if (isChecked && (unchecked === "all" || unchecked?.has(node))) checks.hoisted = true;
    else if (
      isChecked ||
      (node.kind === "call" &&
        !node.callee.kernel &&
        !node.callee.isLibrary &&
        unit.analysis.of(node.callee).uses.hasIndexes &&
        !unit.analysis.of(node.callee).uses.hasLoops)
    )
      checks.left.push(node);
  };
  const visitBlock = (block: Statement[]): void => {
    for (const statement of block) if (statement.kind !== "loop") forEachPart(statement, visit, visitBlock);
  };
  forEachPart(loop, visit, visitBlock);
  return checks;
}

function whyChecked(access: Expression, loop: Loop): string {
  if (access.kind === "call") return "whose checks stay in the function";
  const [array, index] =
    access.kind === "index" ? [access.object, access.index] : access.kind === "intrinsic" ? access.arguments : [];
  const changed = new Set<Variable>();
  const sources = new Map<Variable, Expression>();
  const visit = (node: Expression | Statement): void => {
    const place = changedPlace(node);
    if (place?.kind === "variable") changed.add(place.variable);
    if (node.kind === "define") sources.set(node.variable, node.value);
  };
  walk([loop], { expression: visit, statement: visit });
  if (array && inputsOf(array, sources).some((node) => node.kind === "variable" && changed.has(node.variable)))
    return "whose array changes in the loop";
  if (index && inputsOf(index, sources).some(isData)) return "whose index depends on data";
  return "whose index cannot be bounded before the loop";
}

function isData(node: Expression): boolean {
  return node.kind === "index" || node.kind === "call" || node.type.kind === "float" || isIntrinsic(node, "load");
}

/** The nodes of a value, and of the definitions of the variables that it leads to. Each definition is read once. */
function inputsOf(value: Expression, definitions: ReadonlyMap<Variable, Expression>): Expression[] {
  const nodes: Expression[] = [];
  const values = new Set([value]);
  const expression = (node: Expression): void => {
    nodes.push(node);
    const definition = node.kind === "variable" && definitions.get(node.variable);
    if (definition) values.add(definition);
  };
  for (const next of values) walkExpression(next, { expression });
  return nodes;
}

function obstacleToVectors(loop: Loop, checks: Expression[]): Obstacle | undefined {
  let obstacle: Obstacle | undefined;
  const own = new Set<Variable>();
  const statement = (node: Statement): void => {
    const { span } = node;
    if (node.kind === "define") own.add(node.variable);
    else if (node.kind === "loop") obstacle ??= { span, reason: "it has a loop inside it" };
    else if (node.kind === "return" || (node.kind === "break" && jumps(loop.body, "break")))
      obstacle ??= { span, reason: "it may end early" };
    else if (
      node.kind === "assign" &&
      node.place.kind === "variable" &&
      node.place.type.kind === "float" &&
      !own.has(node.place.variable)
    )
      obstacle ??= {
        span,
        reason: `\`${node.place.variable.name}\` must take its values in order, which \`parallel\` would not ask`,
      };
  };
  const expression = (node: Expression): void => {
    if (node.kind === "call" && node.callee.kernel) obstacle ??= { span: node.span, reason: "it has a loop inside it" };
    else if (
      node.kind !== "index" &&
      node.kind !== "dereference" &&
      !isIntrinsic(node, "load", "store") &&
      ownEffects(node) & FAULTS
    )
      obstacle ??= { span: node.span, reason: `${quoted(node.span)} may fault` };
  };
  walk(loop.body, { expression, statement });
  if (checks.length > 0) obstacle ??= { span: checks[0].span, reason: "a check stays in it" };
  if (loop.condition.kind !== "comparison") obstacle ??= { span: loop.span, reason: "its rounds are not counted" };
  return obstacle;
}
