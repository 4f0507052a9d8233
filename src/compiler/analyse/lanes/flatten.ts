import { quoted, type Span } from "../../../diagnostics/source.ts";
import { jumps } from "../../flow.ts";
import { assignment, constant, define, evaluate, read, temporary, when } from "../../nodes.ts";
import type {
  Expression,
  ExpressionOf,
  FunctionDefinition,
  Kernel,
  Statement,
  StatementOf,
  Variable,
} from "../../tree.ts";
import { BOOL, isScalar, type Type } from "../../types.ts";
import { isBitIntrinsic, isIntrinsic, walk } from "../../walk.ts";
import type { Analysis } from "../analysis.ts";
import { ownEffects } from "../effects.ts";
import { build, elementOf, fieldOf, isLeaf, leavesOf, type Parts, single } from "./parts.ts";
import { endsInBranches, isHarmless, isPure, returns, sidesOf } from "./shapes.ts";
import { type FixedRounds, fixedRoundsOf } from "./unrolling.ts";
import { Unsuited } from "./unsuited.ts";

type Loop = StatementOf<"loop">;

/**
 * An iteration, with its helpers copied in and its structs taken apart. No expression holds a statement, and both sides of
 * a choice may be evaluated. The only jumps are `break`, which may leave several loops, and `return`, which stands for a fault.
 */
export interface FlatBody {
  readonly statements: Statement[];
  /** The loop that each `break` ends. */
  readonly targets: ReadonlyMap<Statement, Loop>;
  /** The loops that run once, and are only there to be left. */
  readonly regions: ReadonlySet<Loop>;
  readonly polling: ReadonlySet<Loop>;
  /** The copy of each reduction's subtotal. */
  readonly subtotals: Variable[];
}

const MOST_NODES = 6000;
const COPIED_INTRINSICS = [
  "length",
  "slice",
  "decay",
  "elements",
  "load",
  "reinterpret",
  "boundsOf",
  "boundsOfArray",
  "noBounds",
  "findBounds",
] as const;

export function flatten(kernel: Kernel, analysis: Analysis): FlatBody {
  const expression = (node: Expression): void => {
    if (node.kind === "call" && [...analysis.reachedFrom(node.callee)].some((callee) => callee.kernel))
      throw new Unsuited(node.span, "they are left to the `parallel` inside it");
  };
  walk(kernel.loop.body, { expression });
  return new Flattener(kernel, analysis);
}

/** One function being copied. */
interface Frame {
  readonly values: Map<Variable, Parts>;
  /** The call into a standard module, which takes the blame for what is in it. */
  readonly blame?: Span;
  /** What `return`, `restart`, `break` and `continue` become. */
  leave?(value: Parts | undefined, span: Span): void;
  restart?(operands: Parts[], span: Span): void;
  loops: { whole: Loop; round: Loop }[];
}

class Flattener implements FlatBody {
  statements: Statement[] = [];
  readonly targets = new Map<Statement, Loop>();
  readonly regions = new Set<Loop>();
  readonly polling = new Set<Loop>();
  readonly subtotals: Variable[];
  readonly #kernel: Kernel;
  readonly #analysis: Analysis;
  #frame: Frame = { values: new Map(), loops: [] };
  #nodes = 0;

  constructor(kernel: Kernel, analysis: Analysis) {
    this.#kernel = kernel;
    this.#analysis = analysis;
    const { loop, reductions } = kernel;
    // The subtotals must outlast a `continue`.
    const opening =
      1 + loop.body.findLastIndex((node) => node.kind === "define" && node.variable === reductions.at(-1)?.subtotal);
    this.#block(loop.body.slice(0, opening));
    this.#round(loop, loop.body.slice(opening));
    this.subtotals = reductions.map(
      ({ subtotal }) => (this.#frame.values.get(subtotal) as ExpressionOf<"variable">).variable,
    );
  }

  #capture<T>(run: () => T): [Statement[], T] {
    const outer = this.statements;
    this.statements = [];
    const result = run();
    const inner = this.statements;
    this.statements = outer;
    return [inner, result];
  }

  #inner(statements: Statement[]): Statement[] {
    return this.#capture(() => this.#block(statements))[0];
  }

  #block(statements: Statement[]): void {
    for (const statement of statements) if (!this.#kernel.commits.has(statement)) this.#statement(statement);
  }

  #break(target: Loop, span: Span): Statement {
    const jump: Statement = { kind: "break", span };
    this.targets.set(jump, target);
    return jump;
  }

  #endless(span: Span, fill: (loop: Loop) => void): Loop {
    const loop: Loop = { kind: "loop", span, condition: constant(BOOL, 1n, span), body: [], endsFromWithin: true };
    [loop.body] = this.#capture(() => fill(loop));
    this.statements.push(loop);
    return loop;
  }

  #region(span: Span, fill: (region: Loop) => void): void {
    const region = this.#endless(span, fill);
    if ([...this.targets.values()].includes(region)) this.regions.add(region);
    else this.statements.splice(-1, 1, ...region.body);
  }

  #round(whole: Loop, body: Statement[]): void {
    const fill = (round: Loop): void => {
      this.#frame.loops.push({ whole, round });
      this.#block(body);
      this.#frame.loops.pop();
    };
    if (jumps(body, "continue")) this.#region(whole.span, fill);
    else fill(whole);
  }

  #statement(statement: Statement): void {
    const span = this.#spanOf(statement);
    const frame = this.#frame;
    switch (statement.kind) {
      case "define":
        return this.#bind(statement.variable, this.#value(statement.value), false);
      case "assign": {
        const [place, value] = this.#inOrder(
          [() => this.#value(statement.place), () => this.#value(statement.value)],
          [statement.place, statement.value],
          1,
        );
        return this.#assign(place, value, statement.place.type, span);
      }
      case "evaluate":
        return this.#evaluate(statement.value, span);
      case "if":
        return this.#if(statement.branches, statement.otherwise);
      case "loop":
        return this.#loop(statement, span);
      case "block": {
        const rounds = fixedRoundsOf(statement);
        return rounds ? this.#unroll(rounds, span) : this.#block(statement.body);
      }
      case "return":
        return frame.leave?.(statement.value && this.#value(statement.value), span);
      case "restart":
        return frame.restart?.(this.#operands(statement.arguments), span);
      default: {
        const { whole, round } = frame.loops[frame.loops.length - 1];
        this.statements.push(this.#break(statement.kind === "break" ? whole : round, span));
      }
    }
  }

  #evaluate(node: Expression, span: Span): void {
    if (isIntrinsic(node, "error", "exit")) this.statements.push({ kind: "return", span });
    else if (isIntrinsic(node, "store"))
      this.statements.push(evaluate({ ...node, span, arguments: this.#singles(node.arguments) }));
    else if (node.type.kind === "void") this.#value(node);
    else this.#settled(this.#value(node), node.type, "unused", span);
  }

  #if([first, ...rest]: StatementOf<"if">["branches"], otherwise: Statement[]): void {
    const condition = this.#single(first.condition);
    const body = this.#inner(first.body);
    const [others] = this.#capture(() => (rest.length > 0 ? this.#if(rest, otherwise) : this.#block(otherwise)));
    this.statements.push(when(condition, body, others));
  }

  #loop(original: Loop, span: Span): void {
    const { step, isInclusive } = original;
    const loop = this.#endless(span, (whole) => {
      const condition = this.#single(original.condition);
      if (this.statements.length === 0) whole.condition = condition;
      else
        this.statements.push(
          when({ kind: "unary", type: BOOL, span, operator: "not", operand: condition }, [this.#break(whole, span)]),
        );
      this.#round(whole, original.body);
      const last = isInclusive && original.condition.kind === "comparison" ? original.condition : undefined;
      if (last && (last.right.kind !== "constant" || last.right.value >= 0x7fff_ffff))
        this.statements.push(when(this.#single({ ...last, operator: "=" }), [this.#break(whole, span)]));
      const steps = step ? this.#inner([step]) : [];
      if (steps.length === 1 && steps[0].kind === "assign") whole.step = steps[0];
      else this.statements.push(...steps);
    });
    if (this.#analysis.polls.has(original)) this.polling.add(loop);
  }

  /** The lanes then keep their values in registers from round to round. */
  #unroll({ counter, values, body }: FixedRounds, span: Span): void {
    const fill = (whole: Loop): void => {
      for (const value of values) {
        this.#frame.values.set(counter, constant(counter.type, value, span));
        this.#round(whole, body);
      }
    };
    this.#region(span, fill);
  }

  #variable(name: string, type: Type, span: Span, isAssigned: boolean, value: Expression): Expression {
    const variable = { ...temporary(name, type, span), isAssigned };
    this.statements.push(define(variable, value));
    return read(variable);
  }

  #bind(original: Variable, value: Parts, restarts: boolean): void {
    const { name, type } = original;
    const span = this.#spanOf(original);
    const changes = restarts || !!original.isAssigned || !!original.isAddressed;
    if (changes) {
      const leaves = leavesOf(value, type, span);
      this.#frame.values.set(
        original,
        build(type, name, span, (part, stem) => this.#variable(stem, part, span, true, leaves.shift() as Expression)),
      );
    } else this.#frame.values.set(original, this.#settled(value, type, name, span));
  }

  /** The same value, which nothing that runs later can change. */
  #settled(value: Parts, type: Type, name: string, span: Span): Parts {
    if (value.kind === "pointer" || type.kind === "void") return value;
    const leaves = leavesOf(value, type, span);
    return build(type, name, span, (part, stem) => {
      const leaf = leaves.shift() as Expression;
      const isSteady =
        leaf.kind === "constant" ||
        (leaf.kind === "variable" && (!leaf.variable.isAssigned || leaf.variable === this.#kernel.counter));
      return isSteady ? leaf : this.#variable(stem, part, span, false, leaf);
    });
  }

  /** The same place, whatever happens later to what its indexes were computed from. */
  #settledPlace(place: Parts): Parts {
    if (place.kind === "field") return { ...place, object: this.#settledPlace(place.object) as Expression };
    const settled = (part: Expression): Expression =>
      this.#settled(part, part.type, "operand", part.span) as Expression;
    if (place.kind === "dereference") return { ...place, pointer: settled(place.pointer) };
    if (place.kind !== "index") return place;
    const object =
      place.object.type.kind === "fixed" ? (this.#settledPlace(place.object) as Expression) : settled(place.object);
    return {
      ...place,
      object,
      index: settled(place.index),
      bounds: typeof place.bounds === "object" ? settled(place.bounds) : place.bounds,
    };
  }

  #assign(place: Parts, value: Parts, type: Type, span: Span): void {
    const [target, source] = isLeaf(type)
      ? [place, value]
      : [this.#settledPlace(place), this.#settled(value, type, "value", span)];
    const values = leavesOf(source, type, span);
    for (const [index, leaf] of leavesOf(target, type, span).entries())
      this.statements.push(assignment(leaf, values[index], span));
  }

  /** An operand is settled if a later one assigns to anything. The first `places` of them are to be assigned to. */
  #inOrder(operands: (() => Parts)[], nodes: Expression[], places = 0): Parts[] {
    const pieces = operands.map((operand) => this.#capture(operand));
    const last = pieces.findLastIndex(([steps]) => steps.some(({ kind }) => kind !== "define"));
    return pieces.map(([steps, value], index) => {
      this.statements.push(...steps);
      if (index >= last) return value;
      const { type, span } = nodes[index];
      return index < places || type.kind === "fixed"
        ? this.#settledPlace(value)
        : this.#settled(value, type, "operand", span);
    });
  }

  #operands(nodes: Expression[]): Parts[] {
    return this.#inOrder(
      nodes.map((node) => () => this.#value(node)),
      nodes,
    );
  }

  #singles(nodes: Expression[]): Expression[] {
    return this.#operands(nodes).map((value, index) => single(value, this.#spanOf(nodes[index])));
  }

  #single(node: Expression): Expression {
    return single(this.#value(node), this.#spanOf(node));
  }

  #spanOf({ span }: { span: Span }): Span {
    return this.#frame.blame ?? span;
  }

  #value(original: Expression): Parts {
    const span = this.#spanOf(original);
    const node = { ...original, span };
    const { type } = node;
    if (++this.#nodes > MOST_NODES)
      throw new Unsuited(this.#kernel.loop.span, "its body is too large, with all its helpers");
    if (type.kind === "foreign")
      throw new Unsuited(
        span,
        `only the C compiler knows the type of ${quoted(span)}: give it to a variable of a written type before the loop`,
      );
    switch (node.kind) {
      case "constant":
      case "global":
      case "sizeof":
        return node;
      case "zero":
        if (type.kind === "void") return node;
        return build(type, "", span, (part) =>
          isScalar(part) ? constant(part, part.kind === "float" ? 0 : 0n, span) : { kind: "zero", type: part, span },
        );
      case "variable": {
        const value = this.#frame.values.get(node.variable) ?? node;
        return "type" in value ? { ...value } : value;
      }
      case "field":
        if (node.object.type.kind === "struct" && node.object.type.variants && node.type.kind === "struct")
          throw new Unsuited(span, "it holds an enum with fields");
        return fieldOf(this.#value(node.object), node.name, type, span);
      case "dereference": {
        const pointer = this.#value(node.pointer);
        return pointer.kind === "pointer" ? pointer.to : { ...node, pointer: single(pointer, span) };
      }
      case "index": {
        const parts = this.#operands([
          node.object,
          node.index,
          ...(typeof node.bounds === "object" ? [node.bounds] : []),
        ]);
        if (parts[0].kind === "fields") return elementOf(parts[0], single(parts[1], span), span);
        const [object, index, bounds] = parts.map((part) => single(part, span));
        return { ...node, object, index, bounds: bounds ?? node.bounds };
      }
      case "address":
        return this.#address(node);
      case "unary":
        return { ...node, operand: this.#single(node.operand) };
      case "arithmetic":
      case "comparison": {
        if (node.left.type.kind === "array") throw new Unsuited(span, "it compares arrays");
        const [left, right] = this.#operands([node.left, node.right]);
        if (node.kind === "arithmetic" || isLeaf(node.left.type))
          return { ...node, left: single(left, span), right: single(right, span) };
        const [ours, theirs] = [left, right].map((side) => leavesOf(side, node.left.type, span));
        if (ours.length === 0 || ours.some((leaf) => !isScalar(leaf.type)))
          throw new Unsuited(span, "it compares arrays");
        const tests = ours.map((leaf, index): Expression => ({ ...node, left: leaf, right: theirs[index] }));
        return tests.reduce((a, b) => ({
          kind: "logical",
          type,
          span,
          operator: node.operator === "=" ? "and" : "or",
          left: a,
          right: b,
        }));
      }
      case "logical":
      case "conditional":
        return this.#choice(node);
      case "convert":
        return { ...node, value: this.#single(node.value) };
      case "sequence":
        this.#block(node.steps);
        return this.#value(node.value);
      case "call":
        return this.#call(node);
      case "callC":
        if (ownEffects(node) !== 0) throw new Unsuited(span, `it calls \`${node.callee.name}\``);
        return { ...node, arguments: this.#singles(node.arguments) };
      case "intrinsic":
        if (isBitIntrinsic(node) || isIntrinsic(node, ...COPIED_INTRINSICS))
          return { ...node, arguments: this.#singles(node.arguments) };
        throw new Unsuited(
          span,
          /^(alloc|newArray|arrayOf|concat|format|push)$/.test(node.name)
            ? "it allocates"
            : `lanes cannot do ${quoted(span)}`,
        );
      default:
        throw new Unsuited(span, node.kind === "string" ? "it works with text" : "it uses a function as a value");
    }
  }

  /** An element's address is checked when it is taken, and need not be again. */
  #address({ place: original, span }: ExpressionOf<"address">): Parts {
    const place = this.#settledPlace(this.#value(original));
    if (place.kind === "fields" || place.kind === "pointer" || place.kind === "variable")
      return { kind: "pointer", to: place };
    this.statements.push({ kind: "evaluate", span, value: place });
    const proven = (part: Expression): Expression => {
      if (part.kind === "field") return { ...part, object: proven(part.object) };
      if (part.kind === "index")
        return {
          ...part,
          object: part.object.type.kind === "fixed" ? proven(part.object) : part.object,
          isProven: true,
        };
      return part.kind === "dereference" ? { ...part, isProven: true } : part;
    };
    return { kind: "pointer", to: proven(place) };
  }

  /** It stays an expression if both sides are cheap and harmless, and otherwise becomes an `if`. */
  #choice(node: ExpressionOf<"logical" | "conditional">): Parts {
    const { type, span } = node;
    const decided = (value: bigint): Expression => constant(BOOL, value, span);
    const [test, ...sides] =
      node.kind === "conditional"
        ? [node.condition, node.whenTrue, node.whenFalse]
        : node.operator === "and"
          ? [node.left, node.right, decided(0n)]
          : [node.left, decided(1n), node.right];
    const condition = this.#single(test);
    const pieces = sides.map((side) => this.#capture(() => this.#value(side)));
    const [yes, no] = pieces.map(([steps, value]) =>
      steps.length === 0 && "type" in value && isScalar(type) && isHarmless(value) ? value : undefined,
    );
    if (yes && no)
      return node.kind === "conditional"
        ? { ...node, condition, whenTrue: yes, whenFalse: no }
        : { ...node, left: condition, right: node.operator === "and" ? yes : no };
    return this.#chosen(condition, pieces, type, span);
  }

  #chosen(condition: Expression, pieces: [Statement[], Parts][], type: Type, span: Span): Parts {
    const result = this.#result(type, span);
    const [ifTrue, ifFalse] = pieces.map(([steps, value]) => [
      ...steps,
      ...this.#capture(() => type.kind === "void" || this.#assign(result, value, type, span))[0],
    ]);
    this.statements.push(when(condition, ifTrue, ifFalse));
    return result;
  }

  #result(type: Type, span: Span): Parts {
    if (type.kind === "void") return { kind: "zero", type, span };
    return build(type, "result", span, (part, name) =>
      this.#variable(name, part, span, true, { kind: "zero", type: part, span }),
    );
  }

  #call(node: ExpressionOf<"call">): Parts {
    const { callee, type, span } = node;
    const { cycle, uses, effects } = this.#analysis.of(callee);
    if (callee.isGuarded) throw new Unsuited(span, "it has a `try` or a `defer`");
    if (cycle) throw new Unsuited(span, `\`${callee.name}\` is recursive`);
    // The standard library keeps its rare and lengthy cases in such functions.
    if (
      callee.isLibrary &&
      uses.hasLoops &&
      effects === 0 &&
      [callee.result, ...callee.parameters.map((part) => part.type)].every(isScalar)
    )
      return { ...node, arguments: this.#singles(node.arguments) };
    const operands = this.#operands(node.arguments);
    const caller = this.#frame;
    this.#frame = { values: new Map(), blame: caller.blame ?? (callee.isLibrary ? span : undefined), loops: [] };
    for (const [index, parameter] of callee.parameters.entries()) this.#bind(parameter, operands[index], uses.restarts);
    const result = this.#body(callee, uses.restarts, type, span);
    this.#frame = caller;
    return result;
  }

  /** What follows an `if` that returns becomes its other side. */
  #branches(statements: Statement[], isLibrary: boolean, type: Type, span: Span): Parts {
    const at = statements.findIndex(returns);
    this.#block(at === -1 ? statements : statements.slice(0, at));
    const [first, ...rest] = at === -1 ? [] : statements.slice(at);
    if (first?.kind === "block") return this.#branches([...first.body, ...rest], isLibrary, type, span);
    if (first?.kind !== "if")
      return first?.kind === "return" && first.value ? this.#value(first.value) : { kind: "zero", type, span };
    const condition = this.#single(first.branches[0].condition);
    const pieces = sidesOf(first, rest).map((side) => this.#capture(() => this.#branches(side, isLibrary, type, span)));
    const [[rare, exception], [usual, value]] = pieces;
    if (!isLibrary || rest.length === 0 || !isScalar(type) || !isPure([...usual, evaluate(value as Expression)]))
      return this.#chosen(condition, pieces, type, span);
    // The standard library returns early for rare cases. The usual one then needs no mask.
    const test = this.#settled(condition, BOOL, "is_rare", span) as Expression;
    this.statements.push(...usual);
    const result = this.#variable("result", type, span, true, value as Expression);
    this.statements.push(when(test, [...rare, assignment({ ...result }, exception as Expression, span)]));
    return result;
  }

  #body(callee: FunctionDefinition, restarts: boolean, type: Type, span: Span): Parts {
    const frame = this.#frame;
    const { body } = callee;
    if (!restarts && endsInBranches(body)) return this.#branches(body, callee.isLibrary, type, span);
    const result = this.#result(type, span);
    const fill = (whole: Loop, round?: Loop): void => {
      frame.leave = (value, at) => {
        if (value) this.#assign(result, value, type, at);
        this.statements.push(this.#break(whole, at));
      };
      frame.restart = (operands, at) => {
        const values = operands.map((operand, index) =>
          this.#settled(operand, callee.parameters[index].type, "next", at),
        );
        for (const [index, parameter] of callee.parameters.slice(0, values.length).entries())
          this.#assign(frame.values.get(parameter) as Parts, values[index], parameter.type, at);
        this.statements.push(this.#break(round ?? whole, at));
      };
      this.#block(body);
      if (round) this.statements.push(this.#break(whole, span));
    };
    if (!restarts) this.#region(span, fill);
    else {
      const loop = this.#endless(span, (whole) => this.#region(span, (round) => fill(whole, round)));
      if (this.#analysis.polls.has(callee)) this.polling.add(loop);
    }
    return result;
  }
}
