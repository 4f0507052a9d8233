import { jumps } from "../flow.ts";
import type { ComparisonOperator, Expression, StatementOf, Variable } from "../tree.ts";
import type { Changes } from "./changes.ts";
import { lastAllowed } from "./conditions.ts";
import { comparisonsOf, constantSize, offsetsIn, type Step, stepOf, variableIn } from "./counters.ts";
import { between, type Interval, isOneValue, operation, withinType } from "./intervals.ts";

type Loop = StatementOf<"loop">;

/** A variable whose only change in a loop is to take a step. */
interface Counter {
  readonly variable: Variable;
  readonly start: Interval;
  readonly step: Step;
  readonly size: Interval;
}

/** Works out from a loop's condition the values that its counters have where its body starts. */
export class CounterBounds {
  readonly #loop: Loop;
  readonly #changes: Changes;
  readonly #starts: ReadonlyMap<Variable, Interval>;
  readonly #steady: (expression: Expression) => Interval | undefined;

  /** `steady` gives an interval that holds on every round, and so none for what the loop changes. */
  constructor(
    loop: Loop,
    changes: Changes,
    starts: ReadonlyMap<Variable, Interval>,
    steady: (expression: Expression) => Interval | undefined,
  ) {
    this.#loop = loop;
    this.#changes = changes;
    this.#starts = starts;
    this.#steady = steady;
  }

  /** Recognises `i < n`, `i + k < n`, `i < j` where they approach each other, and their kin. Adds to `found`. */
  bound(condition: Expression, found: Map<Variable, Interval>): boolean {
    for (const [side, operator, limit] of comparisonsOf(condition)) {
      for (const { variable, offset, subtracts } of operator === "=" ? [] : offsetsIn(side)) {
        const counter = this.#counter(variable);
        if (!counter) continue;
        const bound = this.#steady(limit);
        let values: Interval | undefined;
        if (!bound) values = offset ? undefined : this.#approaching(counter, operator, limit, found);
        else if (operator === "!=") values = offset ? undefined : untilEqual(counter, bound);
        else if (!offset) values = within(counter, operator, bound);
        else values = shifted(counter, operator, bound, side, this.#signed(offset, subtracts));
        if (!values) continue;
        found.set(variable, values);
        this.#boundFollowers(counter, values, found);
        return true;
      }
    }
    return false;
  }

  #counter(variable: Variable | undefined): Counter | undefined {
    const start = variable && this.#starts.get(variable);
    const step = start && stepOf(variable, this.#loop, this.#changes);
    const size = step && this.#signed(step.amount, step.subtracts);
    return size && { variable, start, step, size };
  }

  #signed(amount: Expression, subtracts: boolean): Interval | undefined {
    const size = this.#steady(amount);
    return size && subtracts ? operation("subtract", [between(0), size]) : size;
  }

  /** Each of the two stays short of where the other started, as long as neither wraps. */
  #approaching(
    counter: Counter,
    operator: ComparisonOperator,
    limit: Expression,
    found: Map<Variable, Interval>,
  ): Interval | undefined {
    const other = operator[0] === "<" ? this.#counter(variableIn(limit)) : undefined;
    if (!other || constantSize(counter.step) <= 0 || constantSize(other.step) >= 0) return undefined;
    const rising = within(counter, operator, other.start);
    const falling = within(other, operator === "<" ? ">" : ">=", counter.start);
    found.set(other.variable, operation("provided", [falling, rising]));
    return operation("provided", [rising, falling]);
  }

  /** Variables that take a step of their own each time round, as the leader does. */
  #boundFollowers(leader: Counter, values: Interval, found: Map<Variable, Interval>): void {
    const { step, body } = this.#loop;
    const { statement } = leader.step;
    if (statement !== step && (!body.includes(statement) || jumps(body, "continue"))) return;
    const roundsBefore = operation("rounds", [values, leader.size]);
    for (const variable of this.#changes.assignments.keys()) {
      const follower = found.has(variable) ? undefined : this.#counter(variable);
      // A running total is no index, and would only make the guard fail.
      if (!follower || !body.includes(follower.step.statement) || !isOneValue(follower.size)) continue;
      const distance = operation("multiply", [roundsBefore, follower.size]);
      found.set(variable, withinType(operation("add", [follower.start, distance]), variable.type));
    }
  }
}

function afterStep({ variable, step, size }: Counter, values: Interval): Interval {
  return withinType(operation("add", [values, size], step.next), variable.type);
}

function within(counter: Counter, operator: ComparisonOperator, bound: Interval): Interval {
  const { start, size } = counter;
  const values = operation(operator[0] === "<" ? "upward" : "downward", [start, lastAllowed(operator, bound), size]);
  // A counter that wraps has other values, and more rounds.
  return operation("provided", [values, afterStep(counter, values)]);
}

/** Only a step of one cannot jump over the bound, and it stops only if it starts on the near side. */
function untilEqual(counter: Counter, bound: Interval): Interval | undefined {
  const size = constantSize(counter.step);
  if (Math.abs(size) !== 1 || !isOneValue(bound)) return undefined;
  const distance = operation("subtract", size > 0 ? [bound, counter.start] : [counter.start, bound]);
  return operation("provided", [within(counter, size > 0 ? "<" : ">", bound), operation("masked", [distance])]);
}

/** `i + k < n` says that `i < n - k`, if `sum` wraps for none of the values that the condition sees. */
function shifted(
  counter: Counter,
  operator: ComparisonOperator,
  bound: Interval,
  sum: Expression,
  offset: Interval | undefined,
): Interval | undefined {
  if (!offset) return undefined;
  const values = within(counter, operator, operation("subtract", [bound, offset]));
  const tested = operation("either", [counter.start, afterStep(counter, values)]);
  return operation("provided", [values, withinType(operation("add", [tested, offset], sum), sum.type)]);
}
