import type { Span } from "../../diagnostics/source.ts";
import { completes, mayReturn } from "../flow.ts";
import { assignment, block, define, read } from "../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { holdsPointers, isScalar, roughBytes, type Type } from "../types.ts";
import {
  forEachOperand,
  forEachPart,
  isBitIntrinsic,
  isIntrinsic,
  mayChangeWithinExpression,
  replace,
} from "../walk.ts";
import { ownEffects } from "./effects.ts";
import { fixedLoopIn, MOST_SHORT_ROUNDS } from "./fixed-loops.ts";

/**
 * A loop's guard sees only its own function. So a small helper that indexes for a loop, or that works out an index, a
 * bound or a condition for it, is copied into the loop. All other inlining is left to the C compiler.
 */

const LARGEST_HELPER = 120;
/** A larger struct would be copied each time round, and might leave the stack. */
const LARGEST_VARIABLE_BYTES = 128;
const MOST_ADDED_NODES = 2000;

/** Tells whether it changed anything. `refused` gathers the functions that are not worth another try. */
export function inlineHelpers(
  definition: FunctionDefinition,
  hasIndexes: boolean,
  refused: Set<FunctionDefinition>,
): boolean {
  let added = 0;
  const visit = (node: Expression, steers: boolean): void => {
    if (node.kind === "sequence") visitBlock(node.steps, true);
    forEachOperand(node, (operand) =>
      visit(operand, node.kind === "index" || isIntrinsic(node, "load", "store") || steers),
    );
    if (node.kind !== "call" || refused.has(node.callee) || added > MOST_ADDED_NODES) return;
    const copier = new Copier();
    const copy = copier.expand(node, node.arguments, undefined);
    const helps =
      copier.hasIndexes || (hasIndexes && steers && (node.type.kind === "integer" || node.type.kind === "bool"));
    if (copier.hasFailed) refused.add(node.callee);
    if (copier.hasFailed || !helps) return;
    added += copier.nodes;
    replace(node, () => copy);
  };
  const visitBlock = (statements: Statement[], isInLoop: boolean): void => {
    for (const statement of statements) {
      const repeats = isInLoop || statement.kind === "loop";
      const steers = statement.kind === "loop" || statement.kind === "define" || statement.kind === "if";
      forEachPart(
        statement,
        (expression) => repeats && visit(expression, steers),
        (inner) => visitBlock(inner, repeats),
      );
    }
  };
  visitBlock(definition.body, false);
  return added > 0;
}

/** One helper being copied. */
interface Frame {
  /** What stands for each of its variables. */
  readonly values: Map<Variable, Expression>;
  /** The call into a standard module, which takes the blame for its faults. */
  readonly blame: Span | undefined;
  /** Where it has several `return`s, the variable that they set instead. */
  result?: Variable;
}

/**
 * Proofs are about particular nodes, so each call gets nodes of its own. It fails at whatever loops for long, allocates or
 * keeps a pointer, so that no lifetime depends on what was inlined. After a failure, what it gives is not to be used.
 */
class Copier {
  nodes = 0;
  hasIndexes = false;
  hasFailed = false;

  expand({ callee, type, span }: ExpressionOf<"call">, operands: Expression[], outer: Span | undefined): Expression {
    const frame: Frame = { values: new Map(), blame: outer ?? (callee.isLibrary ? span : undefined) };
    this.hasFailed ||=
      callee.environment !== undefined || callee.isGuarded === true || holdsPointers(type) || isBulky(type);
    const steps = callee.parameters.flatMap((parameter, index) => {
      const operand = operands[index];
      if (parameter.isAssigned || !isStable(operand)) return [this.#define(parameter, operand, frame)];
      frame.values.set(parameter, operand);
      return [];
    });
    const last = callee.body.at(-1);
    const prelude = callee.body.slice(0, -1);
    let value: Expression = { kind: "zero", type, span };
    if (last?.kind === "return" && last.value && !prelude.some(mayReturn)) {
      steps.push(...this.#block(prelude, frame));
      value = this.#copy(last.value, frame);
    } else {
      if (type.kind !== "void") {
        frame.result = { name: "result", type, span, isTemporary: true, isAssigned: true };
        steps.push(define(frame.result, value));
        value = read(frame.result);
      }
      steps.push(...this.#block(callee.body, frame));
    }
    return { kind: "sequence", type, span, steps, value };
  }

  #define(original: Variable, value: Expression, frame: Frame): Statement {
    this.hasFailed ||= original.isAddressed === true || original.type.kind === "fixed" || isBulky(original.type);
    const variable = { ...original, isTemporary: true };
    frame.values.set(original, read(variable));
    return define(variable, value);
  }

  /** What follows a block or an `if` that may return moves inside it, so that each `return` ends the helper. */
  #block(statements: Statement[], frame: Frame): Statement[] {
    const out: Statement[] = [];
    for (const [index, statement] of statements.entries()) {
      if (this.#isSpent()) break;
      const takesRest = mayReturn(statement);
      out.push(...this.#statement(statement, takesRest ? statements.slice(index + 1) : [], frame));
      if (takesRest) break;
    }
    return out;
  }

  #statement(statement: Statement, rest: Statement[], frame: Frame): Statement[] {
    const { span } = statement;
    const copy = (node: Expression): Expression => this.#copy(node, frame);
    switch (statement.kind) {
      case "define":
        return [this.#define(statement.variable, copy(statement.value), frame)];
      case "assign":
        this.hasFailed ||= holdsPointers(statement.place.type);
        return [assignment(copy(statement.place), copy(statement.value), span)];
      case "evaluate":
        return [{ kind: "evaluate", span, value: copy(statement.value) }];
      case "return":
        return statement.value && frame.result ? [assignment(read(frame.result), copy(statement.value), span)] : [];
      case "block": {
        const fixed = fixedLoopIn(statement);
        if (!fixed || fixed.rounds > MOST_SHORT_ROUNDS) return this.#block([...statement.body, ...rest], frame);
        const { loop } = fixed;
        this.hasFailed ||= loop.body.some(mayReturn);
        const [start, step] = this.#block([statement.body[0], loop.step as Statement], frame);
        if (step?.kind !== "assign") return [];
        const body = this.#block(loop.body, frame);
        return [block([start, { ...loop, condition: copy(loop.condition), step, body }], span)];
      }
      case "if": {
        const continued = (body: Statement[]): Statement[] =>
          this.hasFailed ? [] : this.#block(completes(body) ? [...body, ...rest] : body, frame);
        const branches = statement.branches.map(({ condition, body }) => ({
          condition: copy(condition),
          body: continued(body),
        }));
        return [{ ...statement, branches, otherwise: continued(statement.otherwise) }];
      }
      default:
        this.hasFailed = true;
        return [];
    }
  }

  #isSpent(): boolean {
    this.hasFailed ||= ++this.nodes > LARGEST_HELPER;
    return this.hasFailed;
  }

  #copy(original: Expression, frame: Frame): Expression {
    this.hasFailed ||= original.type.kind === "foreign";
    if (this.#isSpent()) return original;
    const node = { ...original, span: frame.blame ?? original.span };
    const copy = (operand: Expression): Expression => this.#copy(operand, frame);
    switch (node.kind) {
      case "constant":
      case "zero":
      case "global":
        return node;
      case "variable":
        return copyOfStable(frame.values.get(node.variable) ?? node);
      case "field":
        return { ...node, object: copy(node.object) };
      case "dereference": {
        const pointer = copy(node.pointer);
        return pointer.kind === "address" ? pointer.place : { ...node, pointer };
      }
      case "index":
        this.hasIndexes = true;
        return {
          ...node,
          object: copy(node.object),
          index: copy(node.index),
          bounds: typeof node.bounds === "object" ? copy(node.bounds) : node.bounds,
        };
      case "unary":
        return { ...node, operand: copy(node.operand) };
      case "arithmetic":
      case "comparison":
      case "logical":
        return { ...node, left: copy(node.left), right: copy(node.right) };
      case "conditional":
        return {
          ...node,
          condition: copy(node.condition),
          whenTrue: copy(node.whenTrue),
          whenFalse: copy(node.whenFalse),
        };
      case "convert":
        return { ...node, value: copy(node.value) };
      case "sequence":
        return { ...node, steps: this.#block(node.steps, frame), value: copy(node.value) };
      case "call":
        return this.expand(node, node.arguments.map(copy), frame.blame);
      case "callC":
      case "intrinsic":
        if (isIntrinsic(node, "error") && node.arguments[0].kind === "string")
          return { ...node, arguments: [{ ...node.arguments[0] }] };
        this.hasIndexes ||= isIntrinsic(node, "load", "store");
        if (
          node.kind === "callC"
            ? ownEffects(node) === 0
            : isBitIntrinsic(node) || isIntrinsic(node, "length", "load", "store")
        )
          return { ...node, arguments: node.arguments.map(copy) };
    }
    this.hasFailed = true;
    return node;
  }
}

function isBulky(type: Type): boolean {
  return roughBytes(type) > LARGEST_VARIABLE_BYTES;
}

/** Whether an argument has no effects and the same value all through the call, so that it can stand for its parameter. */
function isStable(operand: Expression): boolean {
  if (operand.kind === "variable") return !mayChangeWithinExpression(operand.variable);
  if (operand.kind !== "address") return operand.kind === "constant" && isScalar(operand.type);
  let { place } = operand;
  while (place.kind === "field") place = place.object;
  return place.kind === "variable" || place.kind === "global";
}

function copyOfStable(node: Expression): Expression {
  if (node.kind === "address") return { ...node, place: copyOfStable(node.place) };
  return node.kind === "field" ? { ...node, object: copyOfStable(node.object) } : { ...node };
}
