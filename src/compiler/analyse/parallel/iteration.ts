import { wholeOf } from "../../lower/pointers/origins.ts";
import { read } from "../../nodes.ts";
import { PARTIALS } from "../../reductions.ts";
import type {
  Expression,
  ExpressionOf,
  FunctionDefinition,
  Kernel,
  Statement,
  StatementOf,
  Variable,
} from "../../tree.ts";
import { holdsPointers, type Type } from "../../types.ts";
import { forEachOperand, forEachPart } from "../../walk.ts";
import type { Analysis } from "../analysis.ts";
import { Changes } from "../changes.ts";
import { CALLS_UNKNOWN, READS, TRACES, WRITES } from "../effects.ts";
import { between, type Interval, operation } from "../intervals.ts";
import { Accesses, type Evaluator, type Place } from "./accesses.ts";
import { countersOf } from "./inner-loops.ts";
import { COUNTER, type Linear, Linears, minus, ofConstant, ZERO } from "./linear.ts";
import {
  contentOf,
  elementAt,
  fieldAt,
  firstOf,
  linearOf,
  OWN,
  objectAt,
  targetOf,
  UNKNOWN,
  type Value,
} from "./locations.ts";
import { arithmetic, chosen, converted, integerOf } from "./numbers.ts";
import { callC, intrinsicValue } from "./operations.ts";
import { loosened, OwnMemory } from "./own-memory.ts";

/** Follows one iteration of a `parallel` loop, through all that it calls, to find what memory it reads and writes. */

/** Past these, a function is followed once for each kind of argument rather than once for each call. */
const MOST_NODES_IN_DETAIL = 20_000;
const DEEPEST_CALL_IN_DETAIL = 24;
const DEEPEST_CALL = 200;

export function findAccesses(
  definition: FunctionDefinition,
  kernel: Kernel,
  analysis: Analysis,
): { accesses: Accesses; linears: Linears } {
  const [start, stop] = definition.parameters.map(
    (parameter): Interval => ({ kind: "point", value: { source: read(parameter) } }),
  );
  const linears = new Linears(operation("upward", [start, operation("subtract", [stop, between(1)]), between(1)]));
  const memory = new OwnMemory(linears);
  for (;;) {
    const before = memory.growth;
    const accesses = new Accesses(memory, linears);
    new IterationWalk(analysis, accesses, memory, linears).start(definition, kernel);
    if (memory.growth === before) return { accesses, linears };
  }
}

interface Frame {
  readonly definition: FunctionDefinition;
  /** What never changes, and the integers that do, as they now are. */
  readonly values: Map<Variable, Value>;
  readonly results: Value[];
}

class IterationWalk implements Evaluator {
  readonly analysis: Analysis;
  readonly accesses: Accesses;
  readonly memory: OwnMemory;
  readonly linears: Linears;
  #frame!: Frame;
  #nodes = 0;
  readonly #summarised = new Map<FunctionDefinition, Set<string>>();

  constructor(analysis: Analysis, accesses: Accesses, memory: OwnMemory, linears: Linears) {
    this.analysis = analysis;
    this.accesses = accesses;
    this.memory = memory;
    this.linears = linears;
  }

  start(definition: FunctionDefinition, { loop, counter, reductions }: Kernel): void {
    const values = new Map(
      definition.parameters.map((parameter) => [
        parameter,
        contentOf(objectAt({ source: read(parameter) }), parameter.type, false),
      ]),
    );
    if (reductions.length > 0) values.set(definition.parameters[PARTIALS], OWN);
    values.set(counter, { kind: "integer", linear: COUNTER });
    this.#frame = { definition, values, results: [] };
    this.#block(loop.body);
  }

  #block(statements: Statement[]): void {
    for (const statement of statements) this.#statement(statement);
  }

  #statement(statement: Statement): void {
    switch (statement.kind) {
      case "define":
        return this.#set(statement.variable, this.value(statement.value));
      case "assign":
        return this.#assign(statement);
      case "loop":
        return this.#loop(statement);
      case "if":
        for (const { condition, body } of statement.branches) {
          this.#perhaps(() => this.value(condition));
          this.#perhaps(() => this.#block(body));
        }
        return this.#perhaps(() => this.#block(statement.otherwise));
      case "return":
        if (statement.value) this.#frame.results.push(this.value(statement.value));
        return;
      case "restart":
        for (const [index, operand] of statement.arguments.entries()) {
          const parameter = this.#frame.definition.parameters[index];
          this.#keep(parameter, this.value(operand));
        }
        return;
      default:
        forEachPart(
          statement,
          (part) => this.value(part),
          (inner) => this.#block(inner),
        );
    }
  }

  /** Walks what may or may not run. The integers that it changes are unknown after it. */
  #perhaps<T>(run: () => T): T {
    const { values } = this.#frame;
    const changing = [...values].filter(([variable]) => variable.isAssigned);
    const result = run();
    for (const [variable, before] of changing) if (values.get(variable) !== before) values.set(variable, UNKNOWN);
    return result;
  }

  #changes(variable: Variable): boolean {
    const { definition } = this.#frame;
    return (
      !!variable.isAssigned || (this.analysis.of(definition).uses.restarts && definition.parameters.includes(variable))
    );
  }

  /** Follows the value if it can: an integer as it changes, and anything else only if it never does. */
  #set(variable: Variable, value: Value): void {
    const isFollowed = !variable.isAddressed && (variable.type.kind === "integer" || !this.#changes(variable));
    if (isFollowed && variable.type.kind !== "fixed")
      this.#frame.values.set(
        variable,
        value.kind === "integer" && this.linears.isIntricate(value.linear) ? UNKNOWN : value,
      );
    else this.#keep(variable, value);
  }

  /** For a value that is not followed. */
  #keep(variable: Variable, value: Value): void {
    if (isReferenceVariable(variable)) this.memory.assign(variable, value);
    else this.memory.hold(value, variable.type);
  }

  #assign(statement: StatementOf<"assign">): void {
    const { place, value } = statement;
    if (this.analysis.needsPin(statement))
      this.accesses.keepInOrder(place.span, "it stores a pointer in a program that has memory from C");
    if (place.kind === "variable") return this.#set(place.variable, this.value(value));
    const target = this.place(place);
    this.accesses.store(target, this.value(value), place.type, place.span);
  }

  #loop(loop: StatementOf<"loop">): void {
    const { values, definition } = this.#frame;
    const changes = new Changes(loop, (callee) => this.analysis.effectsOfCall(callee, definition));
    const changed = [...changes.assignments.keys()].filter((variable) => values.has(variable));
    const starts = new Map(changed.map((variable) => [variable, linearOf(values.get(variable))]));
    const forget = (): void => {
      for (const variable of changed) values.set(variable, UNKNOWN);
    };
    forget();
    const found = countersOf(loop, changes, starts, this);
    // The condition is tested once more than the body runs.
    this.value(loop.condition);
    for (const [variable, linear] of found) values.set(variable, integerOf(linear) ?? UNKNOWN);
    this.#block(loop.body);
    forget();
    if (loop.step) this.#statement(loop.step);
    forget();
  }

  place(node: Expression): Place {
    switch (node.kind) {
      case "global":
        return objectAt({ source: node });
      case "field": {
        const owner = this.place(node.object);
        return owner === "own" ? owner : fieldAt(owner, node);
      }
      case "dereference":
        return this.#element(this.value(node.pointer), node.pointer.type, ZERO, node);
      case "index":
        return this.#indexed(node);
      case "cName":
        return targetOf(UNKNOWN, node.type);
      default: {
        // A part of a struct that was copied is looked for where it came from.
        const value = node.kind === "variable" ? (this.#frame.values.get(node.variable) ?? OWN) : this.value(node);
        if (value.kind === "copy") return value.of;
        this.memory.hold(value, node.type);
        return "own";
      }
    }
  }

  #indexed(node: ExpressionOf<"index">): Place {
    const { object, bounds } = node;
    if (object.type.kind === "fixed") {
      const owner = this.place(object);
      const index = linearOf(this.value(node.index));
      return owner === "own" ? owner : elementAt(firstOf(owner, object.type), index, node, this.linears);
    }
    const container = this.value(object);
    const index = linearOf(this.value(node.index));
    const reach = typeof bounds === "object" ? this.value(bounds) : UNKNOWN;
    if (object.type.kind === "array") return this.#element(container, object.type, index, node);
    const place = this.#element(container, object.type, index && this.linears.exact(index, node.index.type), node);
    if (place === "own" || place.base.kind !== "pointer" || reach.kind !== "copy") return place;
    return { ...place, base: { ...place.base, bounds: reach.of.invariant } };
  }

  #element(container: Value, type: Type, index: Linear | undefined, node: Expression): Place {
    return container.kind === "own" ? "own" : elementAt(targetOf(container, type), index, node, this.linears);
  }

  value(node: Expression): Value {
    this.#nodes++;
    const { type } = node;
    const { linears } = this;
    switch (node.kind) {
      case "constant":
        return type.kind === "integer" ? (integerOf(ofConstant(node.value)) ?? UNKNOWN) : OWN;
      case "zero":
        return type.kind === "integer" ? { kind: "integer", linear: ZERO } : OWN;
      case "string":
        // A `char*` literal that is written to is one static object.
        return type.kind === "pointer" && this.analysis.of(this.#frame.definition).memory.mutable.has(node)
          ? UNKNOWN
          : OWN;
      case "variable": {
        const { variable } = node;
        return (
          this.#frame.values.get(variable) ??
          (isReferenceVariable(variable) ? this.memory.valueOf(variable) : this.memory.load(type))
        );
      }
      case "global":
      case "field":
      case "dereference":
      case "index":
        return this.accesses.load(this.place(node), type, node.span);
      case "address":
        return this.#address(node.place);
      case "unary": {
        const operand = linearOf(this.value(node.operand));
        return (node.operator === "-" && integerOf(minus(ZERO, operand))) || UNKNOWN;
      }
      case "arithmetic":
        return (
          integerOf(arithmetic(node, linearOf(this.value(node.left)), linearOf(this.value(node.right)), linears)) ??
          UNKNOWN
        );
      case "comparison":
        for (const side of [node.left, node.right]) this.accesses.readDeeply(this.value(side), side.type, node.span);
        return UNKNOWN;
      case "logical":
        this.value(node.left);
        this.#perhaps(() => this.value(node.right));
        return UNKNOWN;
      case "conditional": {
        this.value(node.condition);
        const [yes, no] = [node.whenTrue, node.whenFalse].map((side) => this.#perhaps(() => this.value(side)));
        if (yes.kind === "own" && no.kind === "own") return OWN;
        return (yes.kind === "integer" && no.kind === "integer" && chosen(node, yes, no, linears)) || UNKNOWN;
      }
      case "convert": {
        const value = this.value(node.value);
        if (type.kind === "integer")
          return converted(value.kind === "integer" ? value : undefined, node.value.type, type, linears) ?? UNKNOWN;
        return holdsPointers(node.value.type) ? value : UNKNOWN;
      }
      case "sequence":
        this.#block(node.steps);
        return this.value(node.value);
      case "closure":
        for (const capture of node.captures) this.memory.hold(this.value(capture), capture.type);
        return OWN;
      case "call":
        return this.#call(
          node.callee,
          node.arguments.map((operand) => this.value(operand)),
          node,
        );
      case "callValue":
        return this.#callValue(node);
      case "callC":
        return callC(node, this);
      case "intrinsic":
        return intrinsicValue(node, this);
      default:
        forEachOperand(node, (operand) => this.value(operand));
        return UNKNOWN;
    }
  }

  /** The pointer may be moved as far as its bounds allow, which `wholeOf` decides. */
  #address(place: Expression): Value {
    if (place.kind === "field" && wholeOf(place) !== place) {
      const vector = this.place(place.object);
      return vector === "own" ? OWN : { kind: "reference", at: { ...fieldAt(vector, place), vector } };
    }
    const at = this.place(place);
    if (at === "own") return OWN;
    const mayLeaveRow = place.kind === "index" && place.object.type.kind === "fixed";
    return { kind: "reference", at: mayLeaveRow ? { ...at, whole: undefined } : at };
  }

  #callValue(node: ExpressionOf<"callValue">): Value {
    const { analysis, accesses } = this;
    const { type } = node.callee;
    this.value(node.callee);
    const operands = node.arguments.map((operand) => this.value(operand));
    if (analysis.mayBeJavaScript(type))
      accesses.refuse(
        node.span,
        "call a function that may be JavaScript's",
        "JavaScript runs on one thread. Call it before or after the loop.",
      );
    if (analysis.hasCFunctionValues || type.kind !== "function")
      accesses.keepInOrder(node.span, "this function may be C's, of which nothing is known");
    const results = analysis.valuesOf(type).map((callee) => {
      const findsBounds = analysis.of(callee).effects & TRACES;
      const given = operands.map((value, index) => (findsBounds ? bare(value, node.arguments[index].type) : value));
      return this.#call(callee, callee.environment ? [UNKNOWN, ...given] : given, node);
    });
    return results.every(({ kind }) => kind === "own") ? OWN : UNKNOWN;
  }

  #call(callee: FunctionDefinition, operands: Value[], { type, span }: Expression): Value {
    const { effects, cycle, uses } = this.analysis.of(callee);
    if (!(effects & (READS | WRITES | CALLS_UNKNOWN)) && type.kind !== "integer" && !holdsPointers(type))
      return UNKNOWN;
    const { calls } = this.accesses;
    if (calls.length === DEEPEST_CALL) {
      this.accesses.keepInOrder(span, `its helpers are more than ${DEEPEST_CALL} calls deep`);
      return UNKNOWN;
    }
    const isSummary =
      uses.restarts ||
      (!!cycle && !callee.kernel && !callee.isGuarded) ||
      this.#nodes > MOST_NODES_IN_DETAIL ||
      calls.length > DEEPEST_CALL_IN_DETAIL ||
      calls.some((call) => call.callee === callee);
    const given = isSummary ? operands.map(loosened) : operands;
    if (isSummary) {
      const key = given.map((value) => this.memory.keyOf(value)).join("|");
      const keys = this.#summarised.get(callee) ?? new Set();
      if (keys.has(key)) return this.memory.load(type);
      this.#summarised.set(callee, keys.add(key));
    }
    const caller = this.#frame;
    const frame: Frame = { definition: callee, values: new Map(), results: [] };
    this.#frame = frame;
    calls.push({ span, callee });
    for (const [index, parameter] of callee.parameters.entries()) this.#set(parameter, given[index]);
    this.#block(callee.body);
    calls.pop();
    this.#frame = caller;
    if (frame.results.length === 1 && !isSummary) return frame.results[0];
    for (const result of frame.results) this.memory.hold(result, type);
    return this.memory.load(type);
  }
}

/** A bare pointer reaches all of the block that it points into, which may be more than the array that it was made from. */
function bare(value: Value, type: Type): Value {
  if (type.kind !== "pointer" || value.kind !== "reference") return value;
  return value.at.base.kind === "pointer" && !value.at.whole ? value : UNKNOWN;
}

function isReferenceVariable({ type, isAddressed }: Variable): boolean {
  return !isAddressed && (type.kind === "array" || type.kind === "pointer");
}
