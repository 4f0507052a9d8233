import type { FlatBody } from "../../analyse/lanes/flat-body.ts";
import { Unsuited } from "../../analyse/lanes/unsuited.ts";
import { completes } from "../../flow.ts";
import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { isScalar } from "../../types.ts";
import { isIntrinsic, walk } from "../../walk.ts";
import { safeName } from "../names.ts";
import { laneValue } from "./expressions.ts";
import { store, touch } from "./memory.ts";
import { keptProgression } from "./progressions.ts";
import type { LaneState, LaneValue, Masked } from "./state.ts";

type Loop = StatementOf<"loop">;

/** A loop that is being written. */
interface OpenLoop {
  /** The label after it, once something jumps there. */
  readonly end: { label?: string };
  /** How many masked scopes lie outside it. */
  readonly depth: number;
}

/** A branch with fewer nodes is run sooner than its lanes are counted. */
const FEWEST_WORTH_SKIPPING = 24;
/** The same for a loop's last round, in which no lane is live. */
const FEWEST_WORTH_ENDING_EARLY = 4 * FEWEST_WORTH_SKIPPING;

/** Control flow in lanes: a jump where all lanes agree, and a mask where they do not. */
export class LaneStatements {
  readonly #lanes: LaneState;
  readonly #flat: FlatBody;
  readonly #loops = new Map<Loop, OpenLoop>();

  constructor(lanes: LaneState, flat: FlatBody) {
    this.#lanes = lanes;
    this.#flat = flat;
  }

  block(statements: Statement[]): void {
    for (const statement of statements) this.#statement(statement);
  }

  #statement(statement: Statement): void {
    const lanes = this.#lanes;
    lanes.span = statement.span;
    switch (statement.kind) {
      case "define":
        return this.#define(statement.variable, statement.value);
      case "assign":
        return statement.place.kind === "variable"
          ? this.#assign(statement, statement.place.variable)
          : store(statement.place, statement.value, lanes);
      case "evaluate":
        return isIntrinsic(statement.value, "store")
          ? store(statement.value, statement.value.arguments[2], lanes)
          : touch(statement.value, lanes);
      case "if":
        return this.#if(statement);
      case "loop":
        return this.#loop(statement);
      case "break":
        return this.#break(statement);
      default:
        lanes.needLiveLane();
        lanes.flush();
        lanes.leaveIf(undefined);
    }
  }

  #define(variable: Variable, initial: Expression): void {
    const lanes = this.#lanes;
    const { type } = variable;
    // An accumulator that lasts from group to group has its place already.
    if (lanes.values.has(variable)) return;
    const value = laneValue(initial, lanes);
    const name = safeName(variable.name);
    if (!lanes.divergence.varies(variable)) lanes.values.set(variable, lanes.snapshot(value, name));
    else if (!isScalar(type))
      throw new Unsuited(variable.span, `\`${variable.name}\` is another array or pointer in each iteration`);
    else if (value.progression && !variable.isAssigned)
      lanes.values.set(variable, keptProgression(value.progression, name, lanes));
    else {
      const held = lanes.held(lanes.define(name, lanes.storageOf(type), lanes.stored(value)), type);
      lanes.values.set(variable, { ...held, isMostlyContiguous: value.isMostlyContiguous });
    }
  }

  #assign(statement: StatementOf<"assign">, variable: Variable): void {
    const lanes = this.#lanes;
    const target = lanes.values.get(variable) as LaneValue;
    const value = laneValue(statement.value, lanes);
    if (!target.varies) return lanes.once(`${lanes.code(target)} = ${lanes.code(value)};`);
    const blended = lanes.divergence.blends(statement) ? lanes.blend(lanes.mask as string, value, target) : value;
    lanes.each(`${lanes.stored(target)} = ${lanes.stored(blended)};`);
  }

  #if(statement: StatementOf<"if">): void {
    const lanes = this.#lanes;
    const { otherwise } = statement;
    const [{ condition, body }] = statement.branches;
    const test = laneValue(condition, lanes);
    if (test.varies) {
      const { mask, maskType } = lanes;
      const taken = lanes.define("taken", maskType, `${mask ? `${mask} & ` : ""}${lanes.maskOf(test)}`);
      const others =
        otherwise.length > 0 ? lanes.define("others", maskType, `${mask ? `${mask} & ` : ""}~${taken}`) : "";
      this.#branch(taken, body);
      if (others) this.#branch(others, otherwise);
      return;
    }
    const before = lanes.scopes.map(({ mayBeEmpty }) => mayBeEmpty);
    lanes.nested(`if (${lanes.code(test)}) {`, () => this.block(body), otherwise.length > 0 ? "" : "}");
    // The lanes may have been counted on one side only.
    const after = lanes.scopes.map(({ mayBeEmpty }) => mayBeEmpty);
    for (const [index, scope] of lanes.scopes.entries()) scope.mayBeEmpty = before[index];
    if (otherwise.length > 0) lanes.nested("} else {", () => this.block(otherwise));
    for (const [index, scope] of lanes.scopes.entries()) scope.mayBeEmpty ||= after[index];
  }

  #branch(mask: string, body: Statement[]): void {
    const lanes = this.#lanes;
    const scope: Masked = { mask, mayBeEmpty: true };
    lanes.scopes.push(scope);
    if (costOf(body) >= FEWEST_WORTH_SKIPPING) lanes.needLiveLane();
    this.block(body);
    lanes.scopes.pop();
    if (scope.label) lanes.once(`${scope.label}:;`);
  }

  #loop(loop: Loop): void {
    const lanes = this.#lanes;
    const isRegion = this.#flat.regions.has(loop);
    if (!isRegion) lanes.needLiveLane();
    const { innermost, scopes } = lanes;
    const isMasked = lanes.divergence.isMasked(loop);
    const mask = isMasked ? lanes.define("live", lanes.maskType, lanes.mask ?? "-1") : "";
    const scope: Masked = { mask, mayBeEmpty: scopes.at(-1)?.mayBeEmpty ?? false };
    const wasEmpty = scope.mayBeEmpty;
    this.#loops.set(loop, { end: scope, depth: scopes.length });
    if (isMasked) scopes.push(scope);
    if (isRegion) this.block(this.#withoutLastBreak(loop));
    else lanes.nested("for (;;) {", () => this.#round(loop, scope));
    if (isMasked) scopes.pop();
    lanes.innermost = innermost;
    // A jump to its end may have passed over a count of the lanes.
    if (wasEmpty) scopes[scopes.length - 1].mayBeEmpty = true;
    if (scope.label) lanes.once(`${scope.label}:;`);
  }

  /** A loop that runs only once needs no jump from its last statement to its end. */
  #withoutLastBreak(loop: Loop): Statement[] {
    const last = loop.body.at(-1);
    return last?.kind === "break" && this.#flat.targets.get(last) === loop ? loop.body.slice(0, -1) : loop.body;
  }

  #round(loop: Loop, scope: Masked): void {
    const lanes = this.#lanes;
    const { condition, body, step, span } = loop;
    const { stores, hasLoops, sumsFloats } = surveyOf(loop, this.#flat);
    lanes.hasStored ||= stores;
    lanes.innermost = hasLoops ? undefined : { sumsFloats };
    const test = laneValue(condition, lanes);
    if (test.varies) {
      lanes.each(`${scope.mask} &= ${lanes.maskOf(test)};`);
      scope.mayBeEmpty = true;
      // A light body shares the condition's loop over the lanes, which is worth a last round with none live.
      if (costOf(body) >= FEWEST_WORTH_ENDING_EARLY) lanes.needLiveLane();
    } else if (test.node.kind !== "constant" || !test.node.value) lanes.once(`if (!${lanes.code(test)}) break;`);
    if (this.#flat.polling.has(loop)) lanes.ahead(lanes.body.poll(span));
    this.block(body);
    if (!completes(body)) return lanes.once("break;");
    if (scope.mask) lanes.needLiveLane();
    if (step) this.#statement(step);
  }

  #break(jump: Statement): void {
    const lanes = this.#lanes;
    const { end, depth } = this.#loops.get(this.#flat.targets.get(jump) as Loop) as OpenLoop;
    if (!lanes.divergence.isPartial(jump)) {
      end.label ??= lanes.body.claim("end");
      return lanes.once(`goto ${end.label};`);
    }
    // Its own mask is the last to be cleared.
    const leaving = lanes.mask;
    for (const scope of lanes.scopes.slice(depth)) {
      lanes.each(scope.mask === leaving ? `${leaving} = 0;` : `${scope.mask} &= ~${leaving};`);
      scope.mayBeEmpty = true;
    }
  }
}

function costOf(statements: Statement[]): number {
  let nodes = 0;
  const expression = (node: Expression): void => {
    const isSlow =
      node.kind === "call" ||
      node.kind === "callC" ||
      (node.kind === "arithmetic" && /^(\/|%|\*\*)$/.test(node.operator));
    nodes += isSlow ? FEWEST_WORTH_SKIPPING / 2 : node.kind === "variable" || node.kind === "constant" ? 0 : 3;
  };
  walk(statements, { expression });
  return nodes;
}

function surveyOf(loop: Loop, { regions }: FlatBody): { stores: boolean; hasLoops: boolean; sumsFloats: boolean } {
  const found = { stores: false, hasLoops: false, sumsFloats: false };
  const own = new Set<Variable>();
  const statement = (node: Statement): void => {
    if (node.kind === "define") own.add(node.variable);
    else if (node.kind === "loop") found.hasLoops ||= !regions.has(node);
    else if (node.kind === "evaluate") found.stores ||= isIntrinsic(node.value, "store");
    else if (node.kind === "assign" && node.place.kind !== "variable") found.stores = true;
    else if (node.kind === "assign" && node.place.kind === "variable")
      found.sumsFloats ||= node.place.type.kind === "float" && !own.has(node.place.variable);
  };
  walk(loop.step ? [...loop.body, loop.step] : loop.body, { statement });
  return found;
}
