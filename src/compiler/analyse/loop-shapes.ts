import type { Expression, FunctionDefinition, Statement, StatementOf, Variable } from "../tree.ts";
import { isCall, isIntrinsic, someExpression, someStatement, walk } from "../walk.ts";
import { isByteArray } from "../widths.ts";
import { variableIn } from "./counters.ts";
import { type FixedLoop, fixedLoopIn, MOST_SHORT_ROUNDS } from "./fixed-loops.ts";
import { isPlainVariable, isSameValue } from "./plain-values.ts";
import { haveSameTerms, type Sum, sumOf, termOf } from "./sums.ts";

/** What a loop's shape says about how the C compiler should treat it. None of this can change a result. */

type Loop = StatementOf<"loop">;

/** Whether statements have a loop that newer instructions may speed up. Any other is only slowed by their encodings. */
export function gainsFromNewerInstructions(statements: Statement[]): boolean {
  const loops: Loop[] = [];
  const short = new Set<Statement>();
  const statement = (node: Statement): void => {
    const fixed = fixedLoopIn(node);
    if (fixed && fixed.rounds < MOST_SHORT_ROUNDS) short.add(fixed.loop);
    if (node.kind === "loop") loops.push(node);
  };
  walk(statements, { statement });
  return loops.some((loop) => !short.has(loop) && (mayVectorise(loop, short) || worksOnBits(loop)));
}

/** A loop whose count is known when it starts, and that is innermost once the short ones are unrolled. */
function mayVectorise(loop: Loop, short: ReadonlySet<Statement>): boolean {
  const breaksOff = (node: Statement): boolean =>
    ["break", "return", "restart", "loop"].includes(node.kind) && !short.has(node);
  return isCounted(loop) && !someStatement(loop.body, breaksOff);
}

/** Its test is of a variable that takes a step in every round. */
function isCounted({ condition, body, step }: Loop): boolean {
  if (condition.kind !== "comparison" || condition.left.type.kind === "float") return false;
  const isTested = (node: Expression): boolean => someExpression(condition, (part) => isSameValue(part, node));
  const isStep = (node: Expression): boolean =>
    (node.kind === "arithmetic" && "+-".includes(node.operator)) || isIntrinsic(node, "step", "stray");
  return (
    step !== undefined ||
    body.some((node) => node.kind === "assign" && isTested(node.place) && someExpression(node.value, isStep))
  );
}

const MOST_NODES_IN_TINY_LOOP = 24;

/** A counted loop so small that its check, which no guard has made, keeps a C compiler from unrolling it unasked. */
export function isTinyAndChecked({ body }: Loop, unchecked: ReadonlySet<Expression>): boolean {
  let [nodes, isChecked] = [0, false];
  const expression = (node: Expression): void => {
    nodes += isCall(node) || node.kind === "intrinsic" ? Infinity : 1;
    isChecked ||= node.kind === "index" && !node.isProven && !unchecked.has(node);
  };
  if (body.every(({ kind }) => kind === "define" || kind === "assign")) walk(body, { expression });
  return isChecked && nodes <= MOST_NODES_IN_TINY_LOOP;
}

function worksOnBits(loop: Loop): boolean {
  return someExpression([loop], (node) => isIntrinsic(node, "popcount", "clz", "ctz", "rotl", "rotr"));
}

/** A short loop that updates a float of its own in each round, as partial sums do: its rounds are one vector's lanes. */
export function updatesLanes({ loop, counter, rounds }: FixedLoop): boolean {
  const isUpdate = (node: Statement): boolean => {
    if (node.kind !== "assign" || node.place.kind !== "index" || node.place.type.kind !== "float") return false;
    const { object, index } = node.place;
    const isLane = (part: Expression): boolean =>
      part.kind === "index" && isSameValue(part.object, object) && isSameValue(part.index, index);
    return variableIn(index) === counter && someExpression(node.value, isLane);
  };
  return rounds >= 4 && rounds <= MOST_SHORT_ROUNDS && loop.body.some(isUpdate);
}

/**
 * A short loop that works out the channels of a pixel in floats. All that it changes is the channel, so it has no sum
 * that a C compiler might reorder when it is told to vectorise.
 */
export function mixesChannels({ loop, counter, rounds }: FixedLoop): boolean {
  const last = loop.body.at(-1);
  if (rounds !== 4 || last?.kind !== "assign" || last.place.kind !== "index" || !isByteArray(last.place.object.type))
    return false;
  let [isPlain, hasFloats] = [true, false];
  const isChannel = (index: Expression): boolean =>
    sumOf(index, termOf)?.terms.some(({ value, factor }) => variableIn(value) === counter && factor === 1) ?? false;
  walk(loop.body, {
    statement: (node) => (isPlain &&= node === last || node.kind === "define"),
    expression: (node) => {
      hasFloats ||= node.type.kind === "float";
      isPlain &&= node.kind === "index" ? isChannel(node.index) : !isCall(node);
    },
  });
  return isPlain && hasFloats;
}

const FEWEST_HANDED_ON = 3;
const MOST_UNROLLED_ROUNDS = 80;
const MOST_UNROLLED_NODES = 16_000;

/**
 * Whether its rounds pass values on to one another, as a hash's do: by `(set c b) (set b a)`, or through an array.
 * Unrolled, those stay in their registers.
 */
export function isWorthUnrolling({ loop, rounds }: FixedLoop): boolean {
  const moves = loop.body.filter(
    (node) => node.kind === "assign" && node.place.kind === "variable" && node.value.kind === "variable",
  );
  if (rounds <= MOST_SHORT_ROUNDS || (moves.length < FEWEST_HANDED_ON && !readsRecentStores(loop))) return false;
  let nodes = 0;
  walk(loop.body, {
    expression: () => nodes++,
    statement: ({ kind }) => (nodes += kind === "loop" ? Infinity : 1),
  });
  return rounds <= MOST_UNROLLED_ROUNDS && nodes * rounds <= MOST_UNROLLED_NODES;
}

/**
 * Several 64-bit variables that are each multiplied round after round, as a hash's are. A C compiler may put them in one
 * vector, whose product takes several times as long to arrive.
 */
export function productChains({ body }: Loop): Variable[] {
  const chains = body.flatMap((node) => {
    if (node.kind !== "assign" || !isPlainVariable(node.place) || !isWideInteger(node.place)) return [];
    const { variable } = node.place;
    if (body.some((other) => other.kind === "define" && other.variable === variable)) return [];
    const mentions = (part: Expression): boolean =>
      someExpression(part, (inner) => inner.kind === "variable" && inner.variable === variable);
    const multiplies = (part: Expression): boolean =>
      (isWideProduct(part) || (part.kind === "call" && returnsProduct(part.callee))) && mentions(part);
    return someExpression(node.value, multiplies) ? [variable] : [];
  });
  return new Set(chains).size > 1 ? [...new Set(chains)] : [];
}

function isWideInteger({ type }: Expression): boolean {
  return type.kind === "integer" && type.bits === 64;
}

function isWideProduct(node: Expression): boolean {
  return node.kind === "arithmetic" && node.operator === "*" && isWideInteger(node);
}

function returnsProduct({ body }: FunctionDefinition): boolean {
  return body.some((node) => "value" in node && node.value !== undefined && someExpression(node.value, isWideProduct));
}

const RECENT_ELEMENTS = 32;

/**
 * Whether it reads elements that it has just written, at distances that no width of vector divides. A vector would then
 * span two stores that are still on their way to memory, and wait for both.
 */
function readsRecentStores({ body }: Loop): boolean {
  const sumAt = (index: Expression): Sum | undefined => sumOf(index, termOf);
  const stores = body.flatMap((node) => (node.kind === "assign" && node.place.kind === "index" ? [node.place] : []));
  const stored = stores.length === 1 && sumAt(stores[0].index);
  if (!stored) return false;
  const distances: number[] = [];
  const expression = (node: Expression): void => {
    const sum = node.kind === "index" && isSameValue(node.object, stores[0].object) && sumAt(node.index);
    if (sum && haveSameTerms(sum.terms, stored.terms)) distances.push(stored.constant - sum.constant);
  };
  walk(body, { expression });
  const recent = distances.filter((distance) => distance > 0 && distance < RECENT_ELEMENTS);
  const lanes = 2 ** Math.floor(Math.log2(Math.min(...recent)));
  return recent.some((distance) => distance % lanes !== 0);
}
