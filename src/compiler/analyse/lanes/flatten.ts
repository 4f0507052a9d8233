import { quoted, type Span } from "../../../diagnostics/source.ts";
import { jumps } from "../../flow.ts";
import { constant, evaluate, when } from "../../nodes.ts";
import type { Expression, ExpressionOf, Kernel, Statement, StatementOf, Variable } from "../../tree.ts";
import { BOOL, BOUNDS, isScalar } from "../../types.ts";
import { isBitIntrinsic, isIntrinsic, walk } from "../../walk.ts";
import type { Analysis } from "../analysis.ts";
import { ownEffects } from "../effects.ts";
import type { FixedLoop } from "../fixed-loops.ts";
import { type FlatBody, FlatBuilder } from "./flat-body.ts";
import { type Copier, type Frame, inlineCall } from "./helpers.ts";
import { build, elementOf, fieldOf, isLeaf, leavesOf, type Parts, single } from "./parts.ts";
import { isHarmless } from "./shapes.ts";
import { unrolledLoopIn } from "./unrolling.ts";
import { Unsuited } from "./unsuited.ts";

type Loop = StatementOf<"loop">;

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

/** Throws `Unsuited` for a loop that can have no lanes. */
export function flatten(kernel: Kernel, analysis: Analysis): FlatBody {
  const expression = (node: Expression): void => {
    if (node.kind === "call" && [...analysis.reachedFrom(node.callee)].some((callee) => callee.kernel))
      throw new Unsuited(node.span, "they are left to the `parallel` inside it");
  };
  walk(kernel.loop.body, { expression });
  return new Flattener(kernel, analysis).run();
}

/** The temporaries that hold pointers' bounds are defined at the top of their function, but each is an iteration's own. */
function boundsWrittenIn(body: Statement[]): Variable[] {
  const [written, defined] = [new Set<Variable>(), new Set<Variable>()];
  const visit = (node: Statement | Expression): void => {
    if (node.kind === "define") defined.add(node.variable);
    else if ((node.kind === "assign" || node.kind === "address") && node.place.kind === "variable")
      written.add(node.place.variable);
  };
  walk(body, { statement: visit, expression: visit });
  return [...written].filter((variable) => variable.type === BOUNDS && !defined.has(variable));
}

class Flattener implements Copier {
  readonly out: FlatBuilder;
  readonly analysis: Analysis;
  frame: Frame = { values: new Map(), depth: 0, loops: [] };
  readonly #kernel: Kernel;
  #nodes = 0;

  constructor(kernel: Kernel, analysis: Analysis) {
    this.out = new FlatBuilder(kernel.counter);
    this.analysis = analysis;
    this.#kernel = kernel;
  }

  run(): FlatBody {
    const { loop, reductions } = this.#kernel;
    for (const variable of boundsWrittenIn(loop.body))
      this.bind(variable, this.value({ kind: "zero", type: variable.type, span: loop.span }), false);
    // The subtotals must outlast a `continue`.
    const opening =
      1 + loop.body.findLastIndex((node) => node.kind === "define" && node.variable === reductions.at(-1)?.subtotal);
    this.block(loop.body.slice(0, opening));
    this.#round(loop, loop.body.slice(opening));
    for (const { subtotal } of reductions)
      this.out.subtotals.push((this.frame.values.get(subtotal) as ExpressionOf<"variable">).variable);
    return this.out;
  }

  #inner(statements: Statement[]): Statement[] {
    return this.out.capture(() => this.block(statements))[0];
  }

  block(statements: Statement[]): void {
    for (const statement of statements) if (!this.#kernel.commits.has(statement)) this.#statement(statement);
  }

  /** One round of `whole`. A `continue` becomes a `break` out of a region around it. */
  #round(whole: Loop, body: Statement[]): void {
    const fill = (round: Loop): void => {
      this.frame.loops.push({ whole, round });
      this.block(body);
      this.frame.loops.pop();
    };
    if (jumps(body, "continue")) this.out.region(whole.span, fill);
    else fill(whole);
  }

  #statement(statement: Statement): void {
    const span = this.#spanOf(statement);
    const frame = this.frame;
    switch (statement.kind) {
      case "define":
        return this.bind(statement.variable, this.value(statement.value), false);
      case "assign": {
        const [place, value] = this.out.inOrder(
          [() => this.value(statement.place), () => this.value(statement.value)],
          [statement.place, statement.value],
          1,
        );
        return this.out.assign(place, value, statement.place.type, span);
      }
      case "evaluate":
        return this.#evaluate(statement.value, span);
      case "if":
        return this.#if(statement.branches, statement.otherwise);
      case "loop":
        return this.#loop(statement, span);
      case "block": {
        const fixed = unrolledLoopIn(statement);
        return fixed ? this.#unroll(fixed, span) : this.block(statement.body);
      }
      case "return":
        return frame.leave?.(statement.value && this.value(statement.value), span);
      case "restart":
        return frame.restart?.(this.operands(statement.arguments), span);
      default: {
        const { whole, round } = frame.loops[frame.loops.length - 1];
        this.out.statements.push(this.out.jumpOutOf(statement.kind === "break" ? whole : round, span));
      }
    }
  }

  #evaluate(node: Expression, span: Span): void {
    if (isIntrinsic(node, "error", "exit")) this.out.statements.push({ kind: "return", span });
    else if (isIntrinsic(node, "store"))
      this.out.statements.push(evaluate({ ...node, span, arguments: this.singles(node.arguments) }));
    else if (node.type.kind === "void") this.value(node);
    else this.out.settled(this.value(node), node.type, "unused", span);
  }

  #if([first, ...rest]: StatementOf<"if">["branches"], otherwise: Statement[]): void {
    const condition = this.single(first.condition);
    const body = this.#inner(first.body);
    const [others] = this.out.capture(() => (rest.length > 0 ? this.#if(rest, otherwise) : this.block(otherwise)));
    this.out.statements.push(when(condition, body, others));
  }

  #loop(original: Loop, span: Span): void {
    const { step, isInclusive } = original;
    const loop = this.out.endless(span, (whole) => {
      const condition = this.single(original.condition);
      if (this.out.statements.length === 0) whole.condition = condition;
      else
        this.out.statements.push(
          when({ kind: "unary", type: BOOL, span, operator: "not", operand: condition }, [
            this.out.jumpOutOf(whole, span),
          ]),
        );
      this.#round(whole, original.body);
      // An inclusive loop ends before its step, unless its counter is sure not to wrap.
      const last = isInclusive && original.condition.kind === "comparison" ? original.condition : undefined;
      if (last && (last.right.kind !== "constant" || last.right.value >= 0x7fff_ffff))
        this.out.statements.push(when(this.single({ ...last, operator: "=" }), [this.out.jumpOutOf(whole, span)]));
      const steps = step ? this.#inner([step]) : [];
      if (steps.length === 1 && steps[0].kind === "assign") whole.step = steps[0];
      else this.out.statements.push(...steps);
    });
    if (this.analysis.polls.has(original)) this.out.polling.add(loop);
  }

  /** The lanes then keep their values in registers from round to round. */
  #unroll({ loop, counter, first, size, rounds }: FixedLoop, span: Span): void {
    const fill = (whole: Loop): void => {
      for (let round = 0; round < rounds; round++) {
        this.frame.values.set(counter, constant(counter.type, BigInt(first + round * size), span));
        this.#round(whole, loop.body);
      }
    };
    this.out.region(span, fill);
  }

  bind(original: Variable, value: Parts, restarts: boolean): void {
    const { name, type, isAssigned, isAddressed } = original;
    const span = this.#spanOf(original);
    const changes = restarts || isAssigned || isAddressed;
    this.frame.values.set(
      original,
      changes ? this.out.declare(value, type, name, span) : this.out.settled(value, type, name, span),
    );
  }

  operands(nodes: Expression[]): Parts[] {
    return this.out.inOrder(
      nodes.map((node) => () => this.value(node)),
      nodes,
    );
  }

  singles(nodes: Expression[]): Expression[] {
    return this.operands(nodes).map((value, index) => single(value, this.#spanOf(nodes[index])));
  }

  single(node: Expression): Expression {
    return single(this.value(node), this.#spanOf(node));
  }

  #spanOf({ span }: { span: Span }): Span {
    return this.frame.blame ?? span;
  }

  value(original: Expression): Parts {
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
        const value = this.frame.values.get(node.variable) ?? node;
        return "type" in value ? { ...value } : value;
      }
      case "field":
        if (node.object.type.kind === "struct" && node.object.type.variants && node.type.kind === "struct")
          throw new Unsuited(span, "it holds an enum with fields");
        return fieldOf(this.value(node.object), node.name, type, span);
      case "dereference": {
        const pointer = this.value(node.pointer);
        return pointer.kind === "pointer" ? pointer.to : { ...node, pointer: single(pointer, span) };
      }
      case "index": {
        const parts = this.operands([
          node.object,
          node.index,
          ...(typeof node.bounds === "object" ? [node.bounds] : []),
        ]);
        if (parts[0].kind === "fields") return elementOf(parts[0], single(parts[1], span), span);
        const [object, index, bounds] = parts.map((part) => single(part, span));
        return { ...node, object, index, bounds: bounds ?? node.bounds };
      }
      case "address":
        return this.out.address(this.value(node.place), span);
      case "unary":
        return { ...node, operand: this.single(node.operand) };
      case "arithmetic":
      case "comparison":
        return this.#binary(node);
      case "logical":
      case "conditional":
        return this.#choice(node);
      case "convert":
        return { ...node, value: this.single(node.value) };
      case "sequence":
        this.block(node.steps);
        return this.value(node.value);
      case "call":
        return inlineCall(node, this);
      case "callC":
        if (ownEffects(node) !== 0) throw new Unsuited(span, `it calls \`${node.callee.name}\``);
        return { ...node, arguments: this.singles(node.arguments) };
      case "intrinsic":
        if (isBitIntrinsic(node) || isIntrinsic(node, ...COPIED_INTRINSICS))
          return { ...node, arguments: this.singles(node.arguments) };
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

  /** Structs are compared number by number. */
  #binary(node: ExpressionOf<"arithmetic" | "comparison">): Expression {
    const { type, span } = node;
    if (node.left.type.kind === "array") throw new Unsuited(span, "it compares arrays");
    const [left, right] = this.operands([node.left, node.right]);
    if (node.kind === "arithmetic" || isLeaf(node.left.type))
      return { ...node, left: single(left, span), right: single(right, span) };
    const [ours, theirs] = [left, right].map((side) => leavesOf(side, node.left.type, span));
    if (ours.length === 0 || ours.some((leaf) => !isScalar(leaf.type))) throw new Unsuited(span, "it compares arrays");
    const operator = node.operator === "=" ? "and" : "or";
    return ours
      .map((leaf, index): Expression => ({ ...node, left: leaf, right: theirs[index] }))
      .reduce((a, b) => ({ kind: "logical", type, span, operator, left: a, right: b }));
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
    const condition = this.single(test);
    const pieces = sides.map((side) => this.out.capture(() => this.value(side)));
    const [yes, no] = pieces.map(([steps, value]) =>
      steps.length === 0 && "type" in value && isScalar(type) && isHarmless(value) ? value : undefined,
    );
    if (yes && no)
      return node.kind === "conditional"
        ? { ...node, condition, whenTrue: yes, whenFalse: no }
        : { ...node, left: condition, right: node.operator === "and" ? yes : no };
    return this.out.chosen(condition, pieces, type, span);
  }
}
