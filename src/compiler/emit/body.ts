import { lineOf, type Span } from "../../diagnostics/source.ts";
import type { FunctionFacts } from "../analyse/analysis.ts";
import { COLLECTS, type Effects, FAULTS, ORDERED, READS, WRITES } from "../analyse/effects.ts";
import type { Region } from "../analyse/escapes.ts";
import type { EffectsOfCall } from "../analyse/invariants.ts";
import { planRoots } from "../analyse/roots.ts";
import { followedCalls } from "../analyse/stack.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { holdsPointers, isLarge, isSpellable, pointerTo, type Type } from "../types.ts";
import { Frame } from "./frame.ts";
import { NameSet, safeName } from "./names.ts";
import { locationLiteral, type Unit } from "./unit.ts";
import type { Line } from "./writer.ts";

/** A C expression. */
export interface Value {
  code: string;
  type: Type;
  /** What evaluating `code` may do. The statements that lead up to it are not counted. */
  effects: Effects;
  /** Needs parentheses to be an operand. */
  isLoose?: boolean;
  /** A result that C returns by value, which has no address. */
  isCall?: boolean;
  /** A variable or a literal, which a collection cannot take away. */
  isRooted?: boolean;
  /** A check that can stand before the value as a statement, in place of a temporary. */
  split?: { statement: string; code: string };
}

export function tight({ code, isLoose }: Value): string {
  return isLoose ? `(${code})` : code;
}

export function effectsOf(values: Value[]): Effects {
  return values.reduce((all, { effects }) => all | effects, 0);
}

function conflict(earlier: Effects, later: Effects): boolean {
  if (earlier & WRITES) return (later & ORDERED) !== 0;
  return Boolean((earlier & READS && later & WRITES) || (earlier & FAULTS && later & (FAULTS | WRITES)));
}

function needsRoot({ type, isRooted, effects }: Value): boolean {
  return (
    holdsPointers(type) && isSpellable(type) && type.kind !== "fixed" && !isLarge(type) && !(isRooted && effects === 0)
  );
}

export interface InWindow {
  /** The pointer to its start. */
  window: string;
  offset: Expression;
}

/** What the loops around the code being emitted have proved. */
export interface Proofs {
  unchecked: ReadonlySet<Expression>;
  /** Arithmetic that cannot wrap. */
  exact: ReadonlySet<Expression>;
  /** Values that were read before the loop, and the temporaries that hold them. */
  hoisted: ReadonlyMap<Expression, string>;
  /** Loops whose counters have too few values to need a poll. */
  short: ReadonlySet<Statement>;
  /** The accesses whose checks have been merged. They are among `unchecked` too. */
  inWindows: ReadonlyMap<Expression, InWindow>;
  /** This copy of the code runs only to fault. */
  willFault?: boolean;
  /** A guard around here has failed, so only innermost loops try again. */
  hasFailed: boolean;
}

export interface Captured<T> {
  result: T;
  /** Statements that must run first. */
  before: string[];
  effects: Effects;
}

/** One function being emitted. C leaves the order of operands open, so this is where Zippy's is imposed. */
export class Body {
  readonly unit: Unit;
  readonly definition: FunctionDefinition;
  readonly facts: FunctionFacts;
  readonly followedCalls: ReadonlySet<Expression>;
  /** Absent if no collection can run while it does. */
  readonly frame: Frame | undefined;
  /** The regions that it opens, by their names in C. */
  readonly regions = new Map<Region, string>();
  /** Declarations that go at its top. */
  readonly locals = new Set<string>();
  /** Variables that are read somewhere. */
  readonly used = new Set<Variable>();
  /** Whether it is compiled once for each instruction set. */
  isVersioned = false;
  lines: Line[] = [];
  indent = 1;
  proofs: Proofs = {
    unchecked: new Set(),
    exact: new Set(),
    hoisted: new Map(),
    short: new Set(),
    inWindows: new Map(),
    hasFailed: false,
  };
  /** The label that `continue` jumps to, where the innermost loop's step is more than an expression. */
  continueLabel: string | undefined;
  /** For each `break` that stands in a C `switch`, the label after that. */
  readonly breakLabels = new Map<Statement, string>();
  readonly #names: NameSet;
  readonly #variables = new Map<Variable, string>();
  #before: string[] = [];
  #effects: Effects = 0;
  #temporaries = 0;

  /** Without `isItself`, it is another function with the same parameters, in which nothing is collected. */
  constructor(definition: FunctionDefinition, unit: Unit, isItself = true) {
    this.unit = unit;
    this.definition = definition;
    this.facts = unit.analysis.of(definition);
    const { cycle, uses, memory } = this.facts;
    this.followedCalls = cycle ? followedCalls(definition, cycle) : new Set();
    this.#names = new NameSet((name) => uses.cNames.has(name) || unit.headerNames.has(name));
    for (const region of [...memory.regions.values(), ...memory.keptRegions.values(), ...memory.promoted.values()]) {
      if (region === "heap" || region === "result" || region === "arguments" || this.regions.has(region)) continue;
      const name = region === "scratch" || region === "lent" ? `zpy_${region}` : "zpy_round";
      this.regions.set(region, this.#names.claim(name));
    }
    const { analysis } = unit;
    this.frame =
      isItself && analysis.safepoints.collects(definition)
        ? new Frame(planRoots(definition, analysis), this)
        : undefined;
  }

  readonly effectsOfCall: EffectsOfCall = (callee) => this.unit.analysis.effectsOfCall(callee, this.definition);

  /** The effects of a collection, if one may run during this call or sequence. */
  collectionIn(expression: Expression): Effects {
    return this.frame?.plan.collecting.has(expression) ? COLLECTS | ORDERED : 0;
  }

  nameOf(variable: Variable): string {
    const known = this.#variables.get(variable);
    if (known) return known;
    const name = this.claim(safeName(variable.name));
    this.#variables.set(variable, name);
    return name;
  }

  claim(wanted: string): string {
    const name = this.#names.claim(wanted);
    this.unit.localNames.add(name);
    return name;
  }

  temporary(): string {
    return this.#names.claim(`t${++this.#temporaries}`);
  }

  region(region: Region | undefined): string {
    if (!region) return "NULL";
    if (region === "heap") return "&zpy->lasting";
    return region === "result" || region === "arguments" ? `zpy_${region}` : `&${this.regions.get(region)}`;
  }

  /** The leading arguments of a runtime function that allocates for this expression. */
  allocator(expression: Expression): string {
    return `zpy, ${this.region(this.facts.memory.regions.get(expression))}`;
  }

  at(span: Span): string {
    if (this.definition.isLibrary) return "zpy_at";
    // The initialiser holds the top levels of all the modules, the standard ones too.
    return span.file === this.definition.span.file ? `ZPY_AT(${lineOf(span)})` : locationLiteral(span);
  }

  /** Adds a statement that runs before the expression being emitted. */
  precede(statement: string, effects: Effects): void {
    this.#before.push(statement);
    this.#effects |= effects;
  }

  /** Writes a line of the function, after the statements that lead up to it. */
  write(text: string, span?: Span): void {
    for (const statement of this.#before.splice(0)) this.lines.push({ text: statement, span, indent: this.indent });
    if (text) this.lines.push({ text, span, indent: this.indent });
  }

  /** Emits something, and hands back the statements that lead up to it. */
  capture<T>(emit: () => T): Captured<T> {
    const outerBefore = this.#before;
    const outerEffects = this.#effects;
    this.#before = [];
    this.#effects = 0;
    const captured = { result: emit(), before: this.#before, effects: this.#effects };
    this.#before = outerBefore;
    this.#effects = outerEffects;
    return captured;
  }

  /** Evaluates a value now, and gives one that has no effects. */
  spill(value: Value): Value {
    const { type, effects, split } = value;
    // It is a place, and `lower/large-values` has made a copy wherever something could change it in time.
    if (isLarge(type) && !value.isCall) {
      const address = this.spill({ code: `&${tight(value)}`, type: pointerTo(type), effects });
      return { code: `*${address.code}`, type, effects: 0, isLoose: true };
    }
    if (!split) return this.copy(value);
    this.precede(split.statement, effects);
    return { code: split.code, type, effects: 0 };
  }

  copy({ type, code, effects }: Value): Value {
    const name = this.temporary();
    const definition = isSpellable(type)
      ? `${this.unit.types.declarePassed(type, name)} = ${code}`
      : this.definitionOf(type, name, code);
    this.precede(`${definition};`, effects);
    return { code: name, type, effects: 0 };
  }

  definitionOf(type: Type, name: string, code: string): string {
    return isSpellable(type) ? `${this.unit.types.declare(type, name)} = ${code}` : `ZPY_LET(${name}, ${code})`;
  }

  /** Gives a value that may be written twice. */
  settle(value: Value): Value {
    return value.effects & (FAULTS | WRITES) || !/^[\w.>-]+$/.test(value.code) ? this.spill(value) : value;
  }

  /**
   * Emits operands so that they behave as if evaluated from left to right, and before what has the effects `after`.
   * One is put in a temporary only if something later could tell the difference.
   */
  inOrder(operands: (() => Value)[], after: (index: number) => Effects = () => 0): Value[] {
    const pieces = operands.map((operand) => this.capture(operand));
    const spills: boolean[] = [];
    const roots: boolean[] = [];
    let later = 0;
    for (let index = pieces.length - 1; index >= 0; index--) {
      const { result, effects } = pieces[index];
      spills[index] = conflict(result.effects, later | after(index));
      roots[index] = (later & COLLECTS) !== 0 && needsRoot(result);
      later |= effects | result.effects;
    }
    return pieces.map(({ result, before, effects }, index) => {
      for (const statement of before) this.precede(statement, effects);
      if (roots[index] && this.frame) {
        const code = this.frame.temporary(result.type);
        this.precede(`${code} = ${result.code};`, result.effects);
        return { code, type: result.type, effects: 0, isRooted: true };
      }
      return spills[index] ? this.spill(result) : result;
    });
  }
}
