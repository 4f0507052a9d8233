import { bulkLoop } from "../analyse/bulk-loops.ts";
import { type FixedLoop, fixedLoop, MOST_SHORT_ROUNDS } from "../analyse/fixed-loops.ts";
import type { LoopGuard } from "../analyse/intervals.ts";
import {
  isTinyAndChecked,
  isWorthUnrolling,
  mixesChannels,
  productChains,
  updatesLanes,
} from "../analyse/loop-shapes.ts";
import { guardLoop } from "../analyse/ranges.ts";
import { strideTest } from "../analyse/strides.ts";
import { jumps } from "../flow.ts";
import { read, temporary } from "../nodes.ts";
import type { Expression, StatementOf } from "../tree.ts";
import type { Body } from "./body.ts";
import { emitBulkRounds } from "./bulk-loops.ts";
import { emitValue } from "./expressions.ts";
import { emitGuard } from "./guards.ts";
import { emitStatements } from "./statements.ts";
import { emitAssignment, emitDefinition } from "./variables.ts";

type Loop = StatementOf<"loop">;

/** `counter` is the definition that a `for` starts with. A loop whose checks a guard can make is written twice. */
export function emitLoop(loop: Loop, counter: StatementOf<"define"> | undefined, body: Body): void {
  const { span } = loop;
  const { proofs, unit, effectsOfCall } = body;
  const mayHoist = body.facts.uses.hasIndexes && !proofs.willFault;
  const fixed = fixedLoop(loop, counter);
  const isShort = fixed && fixed.rounds <= MOST_SHORT_ROUNDS;
  const bulk = mayHoist && unit.analysis.optimises && !isShort && bulkLoop(loop, effectsOfCall);
  const guard =
    mayHoist &&
    !bulk &&
    guardLoop(loop, {
      proven: proofs.unchecked,
      innermostOnly: proofs.hasFailed,
      hasCMemory: unit.analysis.hasCMemory,
      effectsOfCall,
    });
  const start = counter && body.capture(() => emitDefinition(counter, body));
  if (!guard && !bulk && !start?.before.length && unit.analysis.polls.roundsBetween(loop) === 1) {
    emitRounds(loop, start?.result ?? "", body, { fixed });
    return;
  }
  body.block("{", span, () => {
    for (const statement of start ? [...start.before, `${start.result};`] : []) body.write(statement, span);
    if (bulk) {
      emitBulkRounds(bulk, span, body);
      unit.uncheckedIn.set(loop, "all");
      emitRounds(loop, "", body);
    } else if (guard) emitBothVersions(loop, guard, fixed, body);
    else emitInStrides(loop, fixed, body);
  });
}

function emitBothVersions(loop: Loop, guard: LoopGuard, fixed: FixedLoop | undefined, body: Body): void {
  const { condition, proofs } = emitGuard(guard, body);
  const unchecked = (): void => body.assuming(proofs, () => emitInStrides(loop, fixed, body));
  // A version that checks each index cannot vectorise, and so may as well poll in each round.
  const checked = (): void => body.assuming({ hasFailed: true }, () => emitRounds(loop, "", body));
  body.block(`if (ZPY_LIKELY(${condition})) {`, loop.span, unchecked, "");
  body.block("} else {", undefined, checked);
}

/** A small counted loop runs in strides, and polls between them. Any other is written as it is. */
function emitInStrides(loop: Loop, fixed: FixedLoop | undefined, body: Body): void {
  const { span, condition } = loop;
  const { analysis } = body.unit;
  const rounds = analysis.polls.roundsBetween(loop);
  const counting = rounds > 1 && strideTest(loop, body.proofs, body.effectsOfCall);
  if (!counting) return emitRounds(loop, "", body, { fixed });
  if (body.proofs.short.has(loop)) return emitRounds(loop, "", body, { fixed, strideCondition: condition });
  const { test, size } = counting;
  const stop = temporary("stop", test.right.type, span);
  const nearer: Expression = { ...test, right: read(stop) };
  const withNearer = (node: Expression): Expression =>
    node.kind === "logical" ? { ...node, left: withNearer(node.left) } : nearer;
  body.block("for (;;) {", span, () => {
    const limit = body.settle(emitValue(test.right, body)).code;
    const macro = test.operator[0] === "<" ? "ZPY_STRIDE_UP" : "ZPY_STRIDE_DOWN";
    const stride = `${macro}(${emitValue(test.left, body).code}, ${limit}, ${rounds * size})`;
    body.write(`${body.declaration(stop.type, body.nameOf(stop), stride)};`, span);
    emitRounds(loop, "", body, { strideCondition: withNearer(condition) });
    // If the nearer test still holds, something else has ended the loop.
    body.write(`if (ZPY_LIKELY(${body.nameOf(stop)} == ${limit}) || ${emitValue(nearer, body).code}) break;`, span);
    body.write(body.poll(span), span);
  });
}

interface Rounds {
  fixed?: FixedLoop;
  /** Stands in for the loop's own, and ends it before a poll is due. */
  strideCondition?: Expression;
}

function hintFor(loop: Loop, { fixed, strideCondition }: Rounds, { proofs }: Body): string {
  if (proofs.willFault) return "";
  if (!fixed) return strideCondition && isTinyAndChecked(loop, proofs.unchecked) ? "ZPY_UNROLLED(4) " : "";
  if (mixesChannels(fixed)) return "ZPY_CHANNEL_LOOP ";
  if (updatesLanes(fixed)) return `ZPY_LANE_LOOP(${Math.floor(fixed.rounds / 2)}) `;
  return !proofs.hasFailed && isWorthUnrolling(fixed) ? `ZPY_UNROLLED(${fixed.rounds}) ` : "";
}

/** The test with which an inclusive loop ends before its step could wrap, unless it cannot. */
function lastRoundTest({ isInclusive, condition, step }: Loop, body: Body): string | undefined {
  if (!isInclusive || !step || condition.kind !== "comparison" || body.proofs.exact.has(step.value)) return undefined;
  const isBelowLimit = condition.right.kind === "constant" && condition.right.value < 0x7fff_ffff;
  return isBelowLimit ? undefined : emitValue({ ...condition, operator: "=" }, body).code;
}

/** The C loop itself. A test or a step that needs statements of its own moves from the heading into the body. */
function emitRounds(loop: Loop, start: string, body: Body, rounds: Rounds = {}): void {
  const { strideCondition } = rounds;
  const { span, condition, step } = loop;
  if (!body.unit.uncheckedIn.has(loop)) body.unit.uncheckedIn.set(loop, body.proofs.unchecked);
  const test = body.capture(() => emitValue(strideCondition ?? condition, body).code);
  const next = body.capture(() => (step ? emitAssignment(step, body) : ""));
  const isLast = lastRoundTest(loop, body);
  if (isLast) next.before.unshift(`if (${isLast}) break;`);
  const isPlainTest = test.before.length === 0;
  const isPlainStep = next.before.length === 0;
  const outerLabel = body.continueLabel;
  const label = !isPlainStep && jumps(loop.body, "continue") ? body.claim("next") : undefined;
  body.continueLabel = label;

  const [headTest, headStep] = [isPlainTest ? test.result : "", isPlainStep ? next.result : ""];
  const heading =
    headTest && !start && !headStep
      ? `while (${headTest}) {`
      : `${isPlainTest ? hintFor(loop, rounds, body) : ""}for (${start}; ${headTest}; ${headStep}) {`;
  const writeAll = (statements: string[]): void => {
    for (const statement of statements) body.write(statement, span);
  };
  body.block(heading, span, () => {
    if (!isPlainTest) writeAll([...test.before, `if (!(${test.result})) break;`]);
    writeAll(openingOfRound(loop, rounds, body));
    if (label) {
      body.block("{", span, () => emitStatements(loop.body, body));
      body.write(`${label}:;`);
    } else emitStatements(loop.body, body);
    if (!isPlainStep) writeAll([...next.before, `${next.result};`]);
  });
  body.continueLabel = outerLabel;
}

function openingOfRound(loop: Loop, { strideCondition }: Rounds, body: Body): string[] {
  const { polls, safepoints } = body.unit.analysis;
  const region = body.regions.get(loop);
  return [
    ...(region ? [`zpy_empty(zpy, &${region});`] : []),
    ...(polls.has(loop) && !strideCondition ? [body.poll(loop.span)] : []),
    ...(safepoints.has(loop) ? ["zpy_safepoint(zpy);"] : []),
    ...[...productChains(loop)].map((variable) => `ZPY_KEEP_SCALAR(${emitValue(read(variable), body).code});`),
  ];
}
