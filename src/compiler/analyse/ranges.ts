import { completes } from "../flow.ts";
import type { Expression, ExpressionOf, Statement, StatementOf, Variable } from "../tree.ts";
import { isEnum } from "../types.ts";
import { forEachOperand, forEachPart, isIntrinsic, someExpression, someStatement } from "../walk.ts";
import { bytesOf } from "../widths.ts";
import { Changes, type EffectsOfCall, MOST_ARRAYS_APART } from "./changes.ts";
import { followsCounter, mayProtectAccess, NEGATED, narrowed, skipsOnePlace } from "./conditions.ts";
import { CounterBounds } from "./counter-bounds.ts";
import { comparisonsOf, conjuncts, variableIn } from "./counters.ts";
import { FAULTS, ownEffects, WRITES } from "./effects.ts";
import {
  between,
  boundsOfType,
  constantInterval,
  either,
  type Interval,
  type IntervalOperation,
  type Invariant,
  isBehindPointer,
  isOneValue,
  LoopGuard,
  operation,
  withinType,
} from "./intervals.ts";
import { isPlainInteger, isPlainValue, isPlainVariable, isSameValue } from "./plain-values.ts";

/**
 * Moves range and null checks out of a nest of loops. It runs through the nest once with an interval for each integer
 * variable, in terms of values known before the nest. If every index's interval lies in its array, the emitter's fast
 * version runs. If not, the checked version does, so a fault comes at the same iteration after the same writes.
 */

type Loop = StatementOf<"loop">;

/** Each level of a nest is written more than once, so only the innermost few are worth it. */
const TALLEST_NEST = 5;
const LARGEST_NEST = 3000;

const OPERATIONS: Readonly<Record<string, IntervalOperation | undefined>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "%": "remainder",
  ">>": "shift_right",
  "<<": "shift_left",
};

export interface LoopSetting {
  /** What an enclosing guard has freed of checks. */
  readonly proven: ReadonlySet<Expression>;
  readonly innermostOnly: boolean;
  readonly hasCMemory: boolean;
  readonly effectsOfCall: EffectsOfCall;
}

/** Gives nothing where there is nothing to gain. */
export function guardLoop(loop: Loop, setting: LoopSetting): LoopGuard | undefined {
  const changes = new Changes(loop, setting.effectsOfCall);
  if (changes.height > (setting.innermostOnly ? 1 : TALLEST_NEST) || changes.nodes > LARGEST_NEST) return undefined;
  const { guard } = new NestWalk(loop, changes, setting);
  return guard.bounds.length > 0 ? guard : undefined;
}

interface State {
  readonly intervals: Map<Variable, Interval>;
  /** Under a condition that the intervals cannot express, an index may be out of range and never used. */
  isUncertain: boolean;
}

const copyOf = ({ intervals, isUncertain }: State): State => ({ intervals: new Map(intervals), isUncertain });

class NestWalk {
  readonly guard = new LoopGuard();
  /** Conditionals and sequences within each other are looked at twice for each level, so that work is rationed. */
  #secondLooksLeft = 400;
  /** Set during a second look, which only wants a value. */
  #isQuiet = false;
  /** The nest's own arrays and pointers that only name something which it does not change. */
  readonly #aliases = new Map<Variable, Invariant>();
  readonly #changes: Changes;
  readonly #setting: LoopSetting;

  constructor(loop: Loop, changes: Changes, setting: LoopSetting) {
    this.#changes = changes;
    this.#setting = setting;
    const intervals = new Map<Variable, Interval>();
    for (const [variable, [first]] of changes.assignments) {
      if (
        first.kind !== "assign" ||
        first.place.kind !== "variable" ||
        !isPlainInteger(variable) ||
        changes.defined.has(variable)
      )
        continue;
      // Nothing has changed yet, so this is the value that the guard sees.
      intervals.set(variable, { kind: "point", value: { source: first.place } });
    }
    this.#loop(loop, changes, { intervals, isUncertain: false });
  }

  #block(statements: Statement[], state: State): void {
    for (const statement of statements) this.#statement(statement, state);
  }

  #statement(statement: Statement, state: State): void {
    if (statement.kind === "loop") this.#loop(statement, new Changes(statement, this.#setting.effectsOfCall), state);
    else if (statement.kind === "if") this.#if(statement, state);
    else {
      forEachPart(
        statement,
        (expression) => this.#visit(expression, state),
        (block) => this.#block(block, state),
      );
      if (statement.kind === "define") this.#set(statement.variable, statement.value, state);
      else if (statement.kind === "assign" && statement.place.kind === "variable")
        this.#set(statement.place.variable, statement.value, state);
    }
  }

  #set(variable: Variable, value: Expression, state: State): void {
    const interval = isPlainInteger(variable) ? this.#interval(value, state) : undefined;
    if (interval) state.intervals.set(variable, interval);
    else state.intervals.delete(variable);
    const isAlias = !variable.isAssigned && !variable.isAddressed && ["array", "pointer"].includes(variable.type.kind);
    const invariant = isAlias && !this.#isQuiet ? this.#invariant(value, state) : undefined;
    if (invariant) this.#aliases.set(variable, invariant);
  }

  #if(statement: StatementOf<"if">, state: State): void {
    const rest = copyOf(state);
    const ends: State[] = [];
    for (const { condition, body } of statement.branches) {
      this.#visit(condition, rest);
      const taken = this.#assume(condition, true, copyOf(rest));
      this.#block(body, taken);
      this.#assume(condition, false, rest);
      if (completes(body)) ends.push(taken);
    }
    this.#block(statement.otherwise, rest);
    if (ends.length === 0) {
      // Past `(if c (continue))`, the condition is known to be false.
      state.intervals.clear();
      for (const [variable, interval] of rest.intervals) state.intervals.set(variable, interval);
      state.isUncertain = rest.isUncertain;
      return;
    }
    const wasCertain = [...ends, rest].every(({ isUncertain }) => !isUncertain);
    for (const variable of new Changes(statement, this.#setting.effectsOfCall).assignments.keys()) {
      const joined = wasCertain && either([...ends, rest].map(({ intervals }) => intervals.get(variable)));
      if (joined) state.intervals.set(variable, joined);
      else state.intervals.delete(variable);
    }
  }

  #loop(loop: Loop, changes: Changes, state: State): void {
    const starts = new Map(state.intervals);
    for (const variable of changes.assignments.keys()) state.intervals.delete(variable);
    const counters = new CounterBounds(loop, changes, starts, (expression) => this.#interval(expression, state));
    const inside = copyOf(state);
    for (const condition of conjuncts(loop.condition)) {
      this.#visit(condition, inside);
      if (!counters.bound(condition, inside.intervals)) this.#assume(condition, true, inside);
    }
    const counter = loop.step && variableIn(loop.step.place);
    const values = counter && starts.get(counter)?.kind === "between" ? inside.intervals.get(counter) : undefined;
    if (values && !state.isUncertain && !this.#isQuiet) this.guard.counters.set(loop, values);
    this.#block(loop.body, inside);
  }

  /** Narrows the intervals by what a condition's outcome says. */
  #assume(condition: Expression, outcome: boolean, state: State): State {
    if (condition.kind === "sequence" && condition.steps.length === 0)
      return this.#assume(condition.value, outcome, state);
    if (condition.kind === "unary" && condition.operator === "not")
      return this.#assume(condition.operand, !outcome, state);
    if (condition.kind === "logical" && (condition.operator === "and") === outcome) {
      return this.#assume(condition.right, outcome, this.#assume(condition.left, outcome, state));
    }
    let isUsed = false;
    for (const [side, written, limit] of comparisonsOf(condition)) {
      const operator = outcome ? written : NEGATED[written];
      const variable = variableIn(side);
      const current = variable && state.intervals.get(variable);
      const bound = current && this.#interval(limit, state);
      if (!variable || !current || !bound) continue;
      state.intervals.set(variable, narrowed(current, operator, bound));
      isUsed = true;
    }
    state.isUncertain ||= !isUsed && !skipsOnePlace(condition, outcome) && mayProtectAccess(condition, state.intervals);
    return state;
  }

  #visit(expression: Expression, state: State): void {
    if (expression.kind === "logical") {
      this.#visit(expression.left, state);
      this.#visit(expression.right, this.#assume(expression.left, expression.operator === "and", copyOf(state)));
    } else if (expression.kind === "conditional") {
      this.#visit(expression.condition, state);
      this.#visit(expression.whenTrue, this.#assume(expression.condition, true, copyOf(state)));
      this.#visit(expression.whenFalse, this.#assume(expression.condition, false, copyOf(state)));
    } else if (expression.kind === "sequence") {
      // What its steps rule out does not hold for the operands before it.
      const inner = expression.type.kind === "void" ? state : copyOf(state);
      this.#block(expression.steps, inner);
      this.#visit(expression.value, inner);
    } else {
      forEachOperand(expression, (operand) => this.#visit(operand, state));
      if (this.#isQuiet || state.isUncertain || this.#setting.proven.has(expression)) return;
      if (expression.kind === "index") this.#guardIndex(expression, state);
      else if (isIntrinsic(expression, "load", "store")) this.#guardWord(expression, state);
      else if (expression.kind === "dereference") this.#guardPointer(expression, expression.pointer, state);
    }
  }

  #guardPointer(access: Expression, pointer: Expression, state: State): void {
    const invariant = pointer.type.kind === "pointer" ? this.#invariant(pointer, state) : undefined;
    if (!invariant) return;
    this.guard.nonNull.push(invariant);
    this.guard.unchecked.add(access);
  }

  #guardIndex(access: ExpressionOf<"index">, state: State): void {
    const { object, isProven } = access;
    if (isProven) return;
    const index = this.#interval(access.index, state);
    if (object.type.kind === "pointer") {
      const { bounds } = access;
      const pointer = index && bounds && this.#invariant(object, state);
      const within = bounds === "found" ? bounds : bounds && this.#invariant(bounds, state);
      if (index && !pointer && bounds === "found") this.#guardRows(access, index, state);
      if (!index || !pointer || !within) return;
      this.guard.bounds.push({ index, array: pointer, within });
      this.guard.unchecked.add(access);
      return;
    }
    const array =
      object.type.kind === "fixed"
        ? object.type.length
        : object.type.kind === "array" && this.#invariant(object, state);
    if (!index || !array || typeof array === "string") return;
    this.guard.bounds.push({ index, array });
    this.guard.unchecked.add(access);
  }

  /** The guard looks each row up once. That must not be more rows than the nest would reach. */
  #guardRows(access: ExpressionOf<"index">, index: Interval, state: State): void {
    const { object } = access;
    if (object.kind !== "index" || object.object.type.kind === "fixed" || !this.guard.unchecked.has(object)) return;
    const table = this.#changes.keeps(object) && this.#invariant(object.object, state);
    const row = this.#interval(object.index, state);
    if (!table || !row || this.#changes.leavesEarly || !(isOneValue(row) || followsCounter(row))) return;
    this.guard.rows.push({ table, row, index });
    this.guard.unchecked.add(access);
  }

  #guardWord(access: ExpressionOf<"intrinsic">, state: State): void {
    const [bytes, at, word = access] = access.arguments;
    const index = this.#interval(at, state);
    const fixed = isIntrinsic(bytes, "decay") ? bytes.arguments[0].type : undefined;
    const array = fixed?.kind === "fixed" ? fixed.length : this.#invariant(bytes, state);
    if (!index || !array || typeof array === "string") return;
    this.guard.bounds.push({ index, array, extra: bytesOf(word.type) - 1 });
    this.guard.unchecked.add(access);
  }

  #interval(expression: Expression, state: State): Interval | undefined {
    const { type } = expression;
    if (type.kind !== "integer" && type.kind !== "bool") return undefined;
    if (expression.kind === "constant") return constantInterval(expression.value);
    const tracked = expression.kind === "variable" ? state.intervals.get(expression.variable) : undefined;
    const invariant = tracked || type.kind === "bool" ? undefined : this.#invariant(expression, state);
    if (invariant) return { kind: "point", value: invariant };
    const isNarrow = type.kind === "bool" || (type.kind === "integer" && type.bits < 32);
    return tracked ?? (isNarrow ? boundsOfType(type) : this.#computedInterval(expression, state));
  }

  #computedInterval(expression: Expression, state: State): Interval | undefined {
    let result: Interval | undefined;
    if (isIntrinsic(expression, "popcount", "clz", "ctz")) return between(0, 8 * bytesOf(expression.arguments[0].type));
    if (expression.kind === "convert") result = this.#interval(expression.value, state);
    else if (expression.kind === "sequence" && this.#secondLooksLeft-- > 0) {
      const [inner, wasQuiet] = [copyOf(state), this.#isQuiet];
      this.#isQuiet = true;
      this.#block(expression.steps, inner);
      this.#isQuiet = wasQuiet;
      return this.#interval(expression.value, inner);
    } else if (expression.kind === "conditional" && this.#secondLooksLeft-- > 0) {
      const [yes, no] = [true, false].map((outcome) => this.#assume(expression.condition, outcome, copyOf(state)));
      if (yes.isUncertain || no.isUncertain) return undefined;
      result = either([this.#interval(expression.whenTrue, yes), this.#interval(expression.whenFalse, no)]);
    } else if (expression.kind === "unary" && expression.operator === "-") {
      const operand = this.#interval(expression.operand, state);
      result = operand && operation("subtract", [between(0), operand], expression);
    } else if (expression.kind === "arithmetic") {
      const [left, right] = [expression.left, expression.right].map((operand) => this.#interval(operand, state));
      const name = OPERATIONS[expression.operator];
      const mask = expression.operator === "&" ? (right ?? left) : undefined;
      if (mask) return operation("masked", [mask]);
      // Whatever an unsigned number is, its remainder is below the divisor.
      if (!left && name === "remainder" && boundsOfType(expression.type))
        return right && operation("masked", [operation("subtract", [right, between(1)])]);
      result = name && left && right && operation(name, [left, right], expression);
    }
    return result && withinType(result, expression.type);
  }

  /** Gives nothing unless the guard can read the value, and it stays the same all through the nest. */
  #invariant(source: Expression, state: State): Invariant | undefined {
    if (isIntrinsic(source, "length")) {
      const base = this.#invariant(source.arguments[0], state);
      return base && { source, base };
    }
    const alias = source.kind === "variable" ? this.#aliases.get(source.variable) : undefined;
    if (alias || !this.#changes.keeps(source)) return alias;
    const invariant = this.#steadyPlace(source, state);
    const overlapping = this.#changes.arraysThatMayHold(source);
    if (!invariant || overlapping.length === 0) return invariant;
    // The guard can see that two arrays lie apart, if it can read both.
    const own = source.kind === "index" ? source.object : undefined;
    if (!own || overlapping.length > MOST_ARRAYS_APART) return undefined;
    if (overlapping.some((array) => !isPlainValue(array) || isSameValue(array, own))) return undefined;
    const apartFrom = overlapping.map((array) => this.#invariant(array, state));
    return apartFrom.every((array) => array !== undefined) ? { ...invariant, apartFrom } : undefined;
  }

  /** A place that is the same storage throughout. */
  #steadyPlace(source: Expression, state: State): Invariant | undefined {
    // Before the loop, an enum may hold another variant than the one whose payload the loop reads.
    if (source.type.kind === "foreign" || (source.kind === "field" && isEnum(source.object.type))) return undefined;
    if (source.kind === "variable" || source.kind === "global") return { source };
    let base: Invariant | undefined;
    let index: Interval | undefined;
    if (source.kind === "field") base = this.#steadyPlace(source.object, state);
    else if (source.kind === "dereference") base = this.#invariant(source.pointer, state);
    else if (source.kind === "index" && source.object.type.kind === "array" && !state.isUncertain) {
      index = this.#interval(source.index, state);
      const isOneElement = index && isOneValue(index) && this.#canBeLeftOut(source.index);
      base = isOneElement ? this.#invariant(source.object, state) : undefined;
    }
    // The guard reads what the loop may never read, so it must not follow an address that it found in C's memory.
    if (base && source.kind !== "field" && this.#setting.hasCMemory && isBehindPointer(base)) return undefined;
    return base && { source, base, index };
  }

  /** The fast version does not evaluate the index of an element that the guard has read. It may hold a whole helper. */
  #canBeLeftOut(index: Expression): boolean {
    const matters = (node: Expression): boolean => {
      const isGuarded = this.guard.unchecked.has(node) || this.#setting.proven.has(node);
      return node.kind === "call" || (ownEffects(node) & (isGuarded ? WRITES : WRITES | FAULTS)) !== 0;
    };
    const stores = (node: Statement): boolean => node.kind === "assign" && !isPlainVariable(node.place);
    return !someExpression(index, matters) && !someStatement(index, stores);
  }
}
