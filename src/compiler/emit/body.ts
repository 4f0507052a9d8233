import { lineOf, type Span } from "../../diagnostics/source.ts";
import type { FunctionFacts } from "../analyse/analysis.ts";
import type { EffectsOfCall } from "../analyse/changes.ts";
import { COLLECTS, type Effects, FAULTS, ORDERED, READS, WRITES } from "../analyse/effects.ts";
import { type Region, regionsIn } from "../analyse/escapes.ts";
import { planRoots } from "../analyse/roots.ts";
import { followedCalls } from "../analyse/stack.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { holdsPointers, isLarge, isSpellable, pointerTo, type Type } from "../types.ts";
import { Frame } from "./frame.ts";
import { NameSet, safeName } from "./names.ts";
import { NO_PROOFS, type Proofs } from "./proofs.ts";
import { locationLiteral, type Unit } from "./unit.ts";
import { asOperand, type Value } from "./value.ts";
import type { Line } from "./writer.ts";

/** Whether two operands could tell which of them was evaluated first. */
function conflict(earlier: Effects, later: Effects): boolean {
  if (earlier & WRITES) return (later & ORDERED) !== 0;
  return Boolean((earlier & READS && later & WRITES) || (earlier & FAULTS && later & (FAULTS | WRITES)));
}

function needsRoot({ type, isRooted, effects }: Value): boolean {
  return (
    holdsPointers(type) && isSpellable(type) && type.kind !== "fixed" && !isLarge(type) && !(isRooted && effects === 0)
  );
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
  proofs = NO_PROOFS;
  /** The label that `continue` jumps to, where the innermost loop's step is more than an expression. */
  continueLabel: string | undefined;
  /** For each `break` that stands in a C `switch`, the label after that. */
  readonly breakLabels = new Map<Statement, string>();
  readonly #names: NameSet;
  readonly #variables = new Map<Variable, string>();
  #before: string[] = [];
  #effects: Effects = 0;
  #temporaries = 0;

  /** A companion is another C function with the same parameters, such as a kernel's lanes. It keeps no roots. */
  constructor(definition: FunctionDefinition, unit: Unit, { isCompanion = false } = {}) {
    this.unit = unit;
    this.definition = definition;
    this.facts = unit.analysis.of(definition);
    const { cycle, uses, memory } = this.facts;
    this.followedCalls = cycle ? followedCalls(definition, cycle) : new Set();
    this.#names = new NameSet((name) => uses.cNames.has(name) || unit.headerNames.has(name));
    for (const region of regionsIn(memory)) {
      if (region === "heap" || region === "result" || region === "arguments" || this.regions.has(region)) continue;
      const name = region === "scratch" || region === "lent" ? `zpy_${region}` : "zpy_round";
      this.regions.set(region, this.#names.claim(name));
    }
    const { analysis } = unit;
    this.frame =
      !isCompanion && analysis.safepoints.collects(definition)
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

  /** The `zpy_location` that a fault here is blamed on. */
  at(span: Span): string {
    if (this.definition.isLibrary) return "zpy_at";
    // The initialiser holds the top levels of all the modules, the standard ones too.
    return span.file === this.definition.span.file ? `ZPY_AT(${lineOf(span)})` : locationLiteral(span);
  }

  poll(span: Span): string {
    return `zpy_poll(${this.at(span)});`;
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

  /** Writes a heading that ends in `{`, what `emit` writes one level further in, and the ending. */
  block(heading: string, span: Span | undefined, emit: () => void, ending = "}"): void {
    this.write(heading, span);
    this.indent++;
    emit();
    this.indent--;
    if (ending) this.write(ending);
  }

  /** Emits something with these proofs in place of the present ones. */
  assuming<T>(proofs: Partial<Proofs>, emit: () => T): T {
    const outer = this.proofs;
    this.proofs = { ...outer, ...proofs };
    const result = emit();
    this.proofs = outer;
    return result;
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

  /** Evaluates a value now, and gives one with no effects. A large one is kept by its address, and so still reads. */
  spill(value: Value): Value {
    const { type, effects, split } = value;
    // It is a place, and `lower/large-values` has made a copy wherever something could change it in time.
    if (isLarge(type) && !value.isCall) {
      const address = this.spill({ code: `&${asOperand(value)}`, type: pointerTo(type), effects });
      return { code: `*${address.code}`, type, effects: READS, needsParentheses: true };
    }
    if (!split) return this.copy(value);
    this.precede(split.statement, effects);
    return { code: split.code, type, effects: 0 };
  }

  /** Puts even a large value in a temporary of its own. */
  copy({ type, code, effects }: Value): Value {
    const name = this.temporary();
    const definition = isSpellable(type)
      ? `${this.unit.types.declarePassed(type, name)} = ${code}`
      : this.declaration(type, name, code);
    this.precede(`${definition};`, effects);
    return { code: name, type, effects: 0 };
  }

  /** A C definition with its initial value. Where only C knows the type, it is taken from that value. */
  declaration(type: Type, name: string, code: string): string {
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
