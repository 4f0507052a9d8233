import type { Span } from "../../diagnostics/source.ts";
import { bulkLoop } from "../analyse/bulk-loops.ts";
import { type FixedLoop, fixedLoop, MOST_SHORT_ROUNDS } from "../analyse/fixed-loops.ts";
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
import { assignmentOf, definitionOf, emitStatements } from "./statements.ts";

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
  const start = counter && body.capture(() => definitionOf(counter, body));
  if (!guard && !bulk && !start?.before.length && unit.analysis.polls.roundsBetween(loop) === 1) {
    emitRounds(loop, start?.result ?? "", body, { fixed });
    return;
  }
  open("{", span, body);
  for (const statement of start ? [...start.before, `${start.result};`] : []) body.write(statement, span);
  if (bulk) {
    emitBulkRounds(bulk, span, body);
    unit.uncheckedIn.set(loop, "all");
  }
  if (guard) {
    const proved = emitGuard(guard, body);
    open(`if (ZPY_LIKELY(${proved.condition})) {`, span, body);
    body.proofs = proved.proofs;
    emitVersion(loop, fixed, body);
    body.indent--;
    open("} else {", undefined, body);
    body.proofs = { ...proofs, hasFailed: true };
  }
  // A version that checks each index cannot vectorise, and so may as well poll.
  if (guard || bulk) emitRounds(loop, "", body);
  else emitVersion(loop, fixed, body);
  body.proofs = proofs;
  if (guard) close(body);
  close(body);
}

function open(text: string, span: Span | undefined, body: Body): void {
  body.write(text, span);
  body.indent++;
}

function close(body: Body): void {
  body.indent--;
  body.write("}");
}

/** A small counted loop runs in strides, and polls between them. */
function emitVersion(loop: Loop, fixed: FixedLoop | undefined, body: Body): void {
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
  open("for (;;) {", span, body);
  const limit = body.settle(emitValue(test.right, body)).code;
  const stride = `ZPY_STRIDE_${test.operator[0] === "<" ? "UP" : "DOWN"}(${emitValue(test.left, body).code}, ${limit}, ${rounds * size})`;
  body.write(`${body.definitionOf(stop.type, body.nameOf(stop), stride)};`, span);
  emitRounds(loop, "", body, { strideCondition: withNearer(condition) });
  body.write(`if (ZPY_LIKELY(${body.nameOf(stop)} == ${limit}) || ${emitValue(nearer, body).code}) break;`, span);
  body.write(`zpy_poll(${body.at(span)});`, span);
  close(body);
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

function emitRounds(loop: Loop, start: string, body: Body, rounds: Rounds = {}): void {
  const { strideCondition } = rounds;
  const { span, condition, step } = loop;
  const { polls, safepoints } = body.unit.analysis;
  if (!body.unit.uncheckedIn.has(loop)) body.unit.uncheckedIn.set(loop, body.proofs.unchecked);
  const test = body.capture(() => emitValue(strideCondition ?? condition, body).code);
  const next = body.capture(() => (step ? assignmentOf(step, body) : ""));
  const isBelowLimit =
    condition.kind === "comparison" && condition.right.kind === "constant" && condition.right.value < 0x7fff_ffff;
  if (
    loop.isInclusive &&
    step &&
    condition.kind === "comparison" &&
    !isBelowLimit &&
    !body.proofs.exact.has(step.value)
  ) {
    next.before.unshift(`if (${emitValue({ ...condition, operator: "=" }, body).code}) break;`);
  }
  const isPlainTest = test.before.length === 0;
  const isPlainStep = next.before.length === 0;
  const outerLabel = body.continueLabel;
  const label = !isPlainStep && jumps(loop.body, "continue") ? body.claim("next") : undefined;
  body.continueLabel = label;

  const heading = [start, isPlainTest ? test.result : "", isPlainStep ? next.result : ""];
  open(
    heading[0] || heading[2] || !heading[1]
      ? `${isPlainTest ? hintFor(loop, rounds, body) : ""}for (${heading.join("; ")}) {`
      : `while (${heading[1]}) {`,
    span,
    body,
  );
  for (const statement of isPlainTest ? [] : [...test.before, `if (!(${test.result})) break;`])
    body.write(statement, span);
  const region = body.regions.get(loop);
  if (region) body.write(`zpy_empty(zpy, &${region});`, span);
  if (polls.has(loop) && !strideCondition) body.write(`zpy_poll(${body.at(span)});`, span);
  if (safepoints.has(loop)) body.write("zpy_safepoint(zpy);", span);
  for (const variable of productChains(loop))
    body.write(`ZPY_KEEP_SCALAR(${emitValue(read(variable), body).code});`, span);
  if (label) open("{", span, body);
  emitStatements(loop.body, body);
  if (label) {
    close(body);
    body.write(`${label}:;`);
  }
  for (const statement of isPlainStep ? [] : [...next.before, `${next.result};`]) body.write(statement, span);
  close(body);
  body.continueLabel = outerLabel;
}
