import type { Span } from "../../../diagnostics/source.ts";
import { assignment, constant, define, read, temporary, when } from "../../nodes.ts";
import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { BOOL, type Type } from "../../types.ts";
import { build, isLeaf, leavesOf, type Parts } from "./parts.ts";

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
  readonly subtotals: readonly Variable[];
}

export class FlatBuilder implements FlatBody {
  /** Those of the block that is being written. */
  statements: Statement[] = [];
  readonly targets = new Map<Statement, Loop>();
  readonly regions = new Set<Loop>();
  readonly polling = new Set<Loop>();
  readonly subtotals: Variable[] = [];
  readonly #counter: Variable;

  constructor(counter: Variable) {
    this.#counter = counter;
  }

  /** Gives the statements that `run` writes, in place of adding them to the block. */
  capture<T>(run: () => T): [Statement[], T] {
    const outer = this.statements;
    this.statements = [];
    const result = run();
    const inner = this.statements;
    this.statements = outer;
    return [inner, result];
  }

  jumpOutOf(target: Loop, span: Span): Statement {
    const jump: Statement = { kind: "break", span };
    this.targets.set(jump, target);
    return jump;
  }

  endless(span: Span, fill: (loop: Loop) => void): Loop {
    const loop: Loop = { kind: "loop", span, condition: constant(BOOL, 1n, span), body: [], endsFromWithin: true };
    [loop.body] = this.capture(() => fill(loop));
    this.statements.push(loop);
    return loop;
  }

  /** A block that a `break` can leave. If none does, its statements join the outer block. */
  region(span: Span, fill: (region: Loop) => void): void {
    const region = this.endless(span, fill);
    if ([...this.targets.values()].includes(region)) this.regions.add(region);
    else this.statements.splice(-1, 1, ...region.body);
  }

  variable(name: string, type: Type, span: Span, isAssigned: boolean, value: Expression): Expression {
    const variable = { ...temporary(name, type, span), isAssigned };
    this.statements.push(define(variable, value));
    return read(variable);
  }

  /** Variables that start with this value, and may change. */
  declare(value: Parts, type: Type, name: string, span: Span): Parts {
    const leaves = leavesOf(value, type, span);
    return build(type, name, span, (part, stem) => this.variable(stem, part, span, true, leaves.shift() as Expression));
  }

  /** The same value, which nothing that runs later can change. */
  settled(value: Parts, type: Type, name: string, span: Span): Parts {
    if (value.kind === "pointer" || type.kind === "void") return value;
    const leaves = leavesOf(value, type, span);
    return build(type, name, span, (part, stem) => {
      const leaf = leaves.shift() as Expression;
      const isSteady =
        leaf.kind === "constant" ||
        (leaf.kind === "variable" && (!leaf.variable.isAssigned || leaf.variable === this.#counter));
      return isSteady ? leaf : this.variable(stem, part, span, false, leaf);
    });
  }

  /** The same place, whatever happens later to what its indexes were computed from. */
  settledPlace(place: Parts): Parts {
    if (place.kind === "field") return { ...place, object: this.settledPlace(place.object) as Expression };
    const settled = (part: Expression): Expression => this.settled(part, part.type, "operand", part.span) as Expression;
    if (place.kind === "dereference") return { ...place, pointer: settled(place.pointer) };
    if (place.kind !== "index") return place;
    const object =
      place.object.type.kind === "fixed" ? (this.settledPlace(place.object) as Expression) : settled(place.object);
    return {
      ...place,
      object,
      index: settled(place.index),
      bounds: typeof place.bounds === "object" ? settled(place.bounds) : place.bounds,
    };
  }

  assign(place: Parts, value: Parts, type: Type, span: Span): void {
    const [target, source] = isLeaf(type)
      ? [place, value]
      : [this.settledPlace(place), this.settled(value, type, "value", span)];
    const values = leavesOf(source, type, span);
    for (const [index, leaf] of leavesOf(target, type, span).entries())
      this.statements.push(assignment(leaf, values[index], span));
  }

  /** An operand is settled if a later one assigns to anything. The first `places` of them are to be assigned to. */
  inOrder(operands: (() => Parts)[], nodes: Expression[], places = 0): Parts[] {
    const pieces = operands.map((operand) => this.capture(operand));
    const last = pieces.findLastIndex(([steps]) => steps.some(({ kind }) => kind !== "define"));
    return pieces.map(([steps, value], index) => {
      this.statements.push(...steps);
      if (index >= last) return value;
      const { type, span } = nodes[index];
      return index < places || type.kind === "fixed"
        ? this.settledPlace(value)
        : this.settled(value, type, "operand", span);
    });
  }

  /** An element's address is checked when it is taken, and need not be again. */
  address(original: Parts, span: Span): Parts {
    const place = this.settledPlace(original);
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

  /** An `if` whose two sides each run their steps and leave their value in one result. */
  chosen(condition: Expression, pieces: [Statement[], Parts][], type: Type, span: Span): Parts {
    const result = this.result(type, span);
    const [ifTrue, ifFalse] = pieces.map(([steps, value]) => [
      ...steps,
      ...this.capture(() => type.kind === "void" || this.assign(result, value, type, span))[0],
    ]);
    this.statements.push(when(condition, ifTrue, ifFalse));
    return result;
  }

  result(type: Type, span: Span): Parts {
    if (type.kind === "void") return { kind: "zero", type, span };
    return build(type, "result", span, (part, name) =>
      this.variable(name, part, span, true, { kind: "zero", type: part, span }),
    );
  }
}
