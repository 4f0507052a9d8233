import { read } from "../nodes.ts";
import type { Expression, ExpressionOf, Statement, Variable } from "../tree.ts";
import type { IntegerType } from "../types.ts";
import { forEachOperand, forEachPart, isIntrinsic, walk } from "../walk.ts";
import { bytesOf, isByteArray } from "../widths.ts";
import { Changes, type EffectsOfCall } from "./changes.ts";
import { variableIn } from "./counters.ts";
import { type FixedLoop, fixedLoopIn, MOST_SHORT_ROUNDS } from "./fixed-loops.ts";
import { isPlainInteger, isPlainVariable, isSameValue } from "./plain-values.ts";
import { haveSameTerms, SteadyValues, type Sum, sumOf, type Term, termOf } from "./sums.ts";

/**
 * Merges the checks of indexes that lie a known distance apart, as in `a[i]`, `a[i+1]` and `a[i+2]`, or `a[i+k]` in a
 * short loop over `k`. They all run whenever their statements do, so either the window from the lowest to the highest
 * fits its array, or those statements are sure to fault.
 */

export interface Window {
  readonly array: Expression;
  readonly type: IntegerType;
  /** Its first index, in terms of what holds before the statements. */
  readonly start: Pick<Sum, "terms" | "constant">;
  readonly length: number;
  /** False where a guard has made the checks. The window then only shows the C compiler that the bytes are adjacent. */
  readonly isTested: boolean;
  readonly dereferences: ExpressionOf<"dereference">[];
  /** Where each indexing, `load` and `store` lies in it, in terms of short loops' counters. */
  readonly offsets: Map<Expression, Pick<Sum, "terms" | "constant">>;
}

export interface WindowSetting {
  readonly unchecked: ReadonlySet<Expression>;
  readonly exact: ReadonlySet<Expression>;
  readonly inWindows: ReadonlyMap<Expression, unknown>;
  readonly effectsOfCall: EffectsOfCall;
}

const MOST_STATEMENTS = 32;
const MOST_NODES = 1000;
const FARTHEST_OFFSET = 2 ** 24;
/** The statements are written twice, which one saved check is not worth. */
const FEWEST_CHECKS_SAVED = 2;

interface Access {
  readonly node: Expression;
  readonly array: Expression;
  readonly type: IntegerType;
  /** Its index is `base`, which holds before the statements, plus `offset`, which runs from `low` to `high`. */
  readonly base: Term[];
  readonly offset: Pick<Sum, "terms" | "constant">;
  readonly low: number;
  readonly high: number;
  /** How many different indexes it has. */
  readonly rounds: number;
  readonly isTested: boolean;
  readonly isStored: boolean;
  readonly dereferences: ExpressionOf<"dereference">[];
  /** Which statement of the run it is in. */
  readonly position: number;
}

/** The windows that open before `statements[from]`, and where the statements that use them end. */
export function findWindows(
  statements: Statement[],
  from: number,
  setting: WindowSetting,
): { windows: Window[]; end: number } | undefined {
  const run = new Run(setting);
  for (const statement of statements.slice(from, from + MOST_STATEMENTS))
    if (!run.add(statement) || run.accesses.length === 0) break;
  const groups: Access[][] = [];
  for (const access of run.accesses) {
    const group = groups.find(([other]) => shareBase(access, other));
    if (group) group.push(access);
    else groups.push([access]);
  }
  const useful = groups.filter((group) => checksSaved(group) > 0 && (group[0].isTested || mayJoinBytes(group)));
  const saved = useful.reduce((sum, group) => sum + (group[0].isTested ? checksSaved(group) : 0), 0);
  const chosen = useful.filter(([{ isTested }]) => !isTested || saved >= FEWEST_CHECKS_SAVED);
  if (!chosen.some(([{ position }]) => position === 0)) return undefined;
  return { windows: chosen.map(windowOf), end: from + 1 + Math.max(...chosen.flat().map(({ position }) => position)) };
}

function shareBase(a: Access, b: Access): boolean {
  return (
    a.isTested === b.isTested && a.type === b.type && isSameValue(a.array, b.array) && haveSameTerms(a.base, b.base)
  );
}

function checksSaved(group: Access[]): number {
  return Math.max(new Set(group.map(({ low }) => low)).size, ...group.map(({ rounds }) => rounds)) - 1;
}

/** Whether the C compiler might make one load or store of these bytes. */
function mayJoinBytes(group: Access[]): boolean {
  return group.length >= 8 || group.some(({ isStored, rounds }) => isStored || rounds >= 4);
}

function windowOf(group: Access[]): Window {
  const [{ array, type, base, isTested }] = group;
  const low = Math.min(...group.map((access) => access.low));
  return {
    array,
    type,
    isTested,
    start: { terms: base, constant: low },
    length: Math.max(...group.map(({ high }) => high)) - low + 1,
    dereferences: group.flatMap(({ dereferences }) => dereferences),
    offsets: new Map(group.map(({ node, offset }) => [node, { ...offset, constant: offset.constant - low }])),
  };
}

/** Goes through statements that run straight on, with what each integer variable has become. */
class Run {
  readonly accesses: Access[] = [];
  readonly #setting: WindowSetting;
  readonly #statements: Statement[] = [];
  readonly #changes: Changes[] = [];
  readonly #values = new Map<Variable, Sum | undefined>();
  readonly #counters = new Map<Variable, FixedLoop>();
  #nodes = 0;
  #isStraight = true;

  constructor(setting: WindowSetting) {
    this.#setting = setting;
  }

  /** Tells whether the run can go on after it. */
  add(statement: Statement): boolean {
    if (statement.kind === "if") return false;
    const known = this.accesses.length;
    this.#statements.push(statement);
    const isLast = statement.kind === "return";
    if (!isLast) this.#statement(statement, true);
    else if (statement.value) this.#visit(statement.value, true);
    if (!this.#isStraight) this.accesses.length = known;
    return this.#isStraight && !isLast;
  }

  /** `isCertain` says that it runs whenever the run does. Only then may its accesses join a window. */
  #statement(statement: Statement, isCertain: boolean): void {
    this.#isStraight &&= ["define", "assign", "evaluate", "if", "block"].includes(statement.kind);
    if (!this.#isStraight) return;
    const fixed = fixedLoopIn(statement);
    if (fixed && fixed.rounds <= MOST_SHORT_ROUNDS) return this.#loop(fixed, isCertain);
    const partsAreCertain = isCertain && statement.kind !== "if";
    forEachPart(
      statement,
      (part) => this.#visit(part, partsAreCertain, statement.kind === "assign" && part === statement.place),
      (block) => {
        for (const inner of block) this.#statement(inner, partsAreCertain);
      },
    );
    if (statement.kind === "define") this.#set(statement.variable, isCertain ? statement.value : undefined);
    else if (statement.kind === "assign" && statement.place.kind === "variable")
      this.#set(statement.place.variable, isCertain ? statement.value : undefined);
  }

  #set(variable: Variable, value: Expression | undefined): void {
    const steady = this.#steadyValues();
    const sum = value && isPlainInteger(variable) ? this.#sum(value, steady) : undefined;
    this.#values.set(variable, steady.dereferences.length === 0 ? sum : undefined);
  }

  #loop(fixed: FixedLoop, isCertain: boolean): void {
    const { loop, counter } = fixed;
    const statement = (node: Statement): void => {
      if (node.kind === "assign" && node.place.kind === "variable") this.#values.set(node.place.variable, undefined);
    };
    walk([loop], { statement });
    this.#counters.set(counter, fixed);
    for (const inner of loop.body) this.#statement(inner, isCertain);
    this.#counters.delete(counter);
    walk([loop], { statement });
  }

  #visit(node: Expression, isCertain: boolean, isStored = false): void {
    this.#isStraight &&= ++this.#nodes <= MOST_NODES;
    if (!this.#isStraight) return;
    if (node.kind === "sequence") for (const step of node.steps) this.#statement(step, isCertain);
    const always = node.kind === "logical" ? node.left : node.kind === "conditional" ? node.condition : undefined;
    const isWord = isIntrinsic(node, "load", "store");
    forEachOperand(node, (operand) => {
      this.#visit(operand, isCertain && (!always || operand === always));
      // What is stored comes after the index, and may change the variables in that.
      if (isCertain && isWord && operand === node.arguments[1])
        this.#access(node, node.arguments[0], operand, bytesOf((node.arguments[2] ?? node).type), false);
    });
    if (isCertain && node.kind === "index" && !node.isProven) this.#access(node, node.object, node.index, 1, isStored);
  }

  #access(node: Expression, array: Expression, index: Expression, width: number, isStored: boolean): void {
    const { unchecked, exact, inWindows } = this.#setting;
    const isTested = !unchecked.has(node);
    const { type } = index;
    if (array.type.kind !== "array" || type.kind !== "integer" || inWindows.has(node)) return;
    if (!isTested && !isByteArray(array.type)) return;
    const steady = this.#steadyValues();
    const sum = this.#sum(index, steady);
    if (!sum || !steady.has(array)) return;
    if (!isTested && !sum.steps.every((step) => exact.has(step))) return;
    const base: Term[] = [];
    const terms: Term[] = [];
    let [low, high, rounds] = [sum.constant, sum.constant + width - 1, 1];
    for (const term of sum.terms) {
      const fixed = term.value.kind === "variable" && this.#counters.get(term.value.variable);
      (fixed ? terms : base).push(term);
      if (!fixed) continue;
      low += Math.min(fixed.first * term.factor, fixed.last * term.factor);
      high += Math.max(fixed.first * term.factor, fixed.last * term.factor);
      rounds *= fixed.rounds;
    }
    if (Math.max(-low, high) > FARTHEST_OFFSET) return;
    const offset = { terms, constant: sum.constant };
    const position = this.#statements.length - 1;
    const { dereferences } = steady;
    this.accesses.push({
      node,
      array,
      type,
      base,
      offset,
      low,
      high,
      rounds,
      isTested,
      isStored,
      dereferences,
      position,
    });
  }

  #sum(value: Expression, steady: SteadyValues): Sum | undefined {
    return sumOf(value, (part) => {
      const variable = variableIn(part);
      if (variable && this.#counters.has(variable)) return termOf(read(variable));
      if (part.kind === "variable" && this.#values.has(part.variable)) return this.#values.get(part.variable);
      return steady.has(part) ? termOf(part) : undefined;
    });
  }

  #steadyValues(): SteadyValues {
    return new SteadyValues((place) => {
      if (isPlainVariable(place) && (place.type.kind === "integer" || !place.variable.isAssigned))
        return !this.#values.has(place.variable);
      for (const statement of this.#statements.slice(this.#changes.length))
        this.#changes.push(new Changes(statement, this.#setting.effectsOfCall));
      return this.#changes.every((changes) => changes.keeps(place));
    });
  }
}
