import type { Span } from "../../../diagnostics/source.ts";
import { mayReturn } from "../../flow.ts";
import { assignment, evaluate, when } from "../../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, StatementOf, Variable } from "../../tree.ts";
import { BOOL, isScalar, type Type } from "../../types.ts";
import type { Analysis } from "../analysis.ts";
import type { FlatBuilder } from "./flat-body.ts";
import type { Parts } from "./parts.ts";
import { endsInBranches, isPure, sidesOf } from "./shapes.ts";
import { Unsuited } from "./unsuited.ts";

/** Copies a called function into a flat body. */

type Loop = StatementOf<"loop">;

const DEEPEST_CALL = 100;

/** One function being copied. */
export interface Frame {
  readonly values: Map<Variable, Parts>;
  /** How many calls lead to it. */
  readonly depth: number;
  /** The call into a standard module, which takes the blame for what is in it. */
  readonly blame?: Span;
  /** What `return`, `restart`, `break` and `continue` become. */
  leave?(value: Parts | undefined, span: Span): void;
  restart?(operands: Parts[], span: Span): void;
  loops: { whole: Loop; round: Loop }[];
}

/** What copies the statements and the expressions. */
export interface Copier {
  readonly out: FlatBuilder;
  readonly analysis: Analysis;
  frame: Frame;
  block(statements: Statement[]): void;
  bind(original: Variable, value: Parts, restarts: boolean): void;
  value(node: Expression): Parts;
  single(node: Expression): Expression;
  operands(nodes: Expression[]): Parts[];
  singles(nodes: Expression[]): Expression[];
}

export function inlineCall(node: ExpressionOf<"call">, copier: Copier): Parts {
  const { callee, type, span } = node;
  const { cycle, uses, effects } = copier.analysis.of(callee);
  if (callee.isGuarded) throw new Unsuited(span, "it has a `try` or a `defer`");
  if (cycle) throw new Unsuited(span, `\`${callee.name}\` is recursive`);
  // The standard library keeps its rare and lengthy cases in such functions.
  if (
    callee.isLibrary &&
    uses.hasLoops &&
    effects === 0 &&
    [callee.result, ...callee.parameters.map((part) => part.type)].every(isScalar)
  )
    return { ...node, arguments: copier.singles(node.arguments) };
  const operands = copier.operands(node.arguments);
  const caller = copier.frame;
  if (caller.depth === DEEPEST_CALL) throw new Unsuited(span, `its helpers are more than ${DEEPEST_CALL} calls deep`);
  copier.frame = {
    values: new Map(),
    depth: caller.depth + 1,
    blame: caller.blame ?? (callee.isLibrary ? span : undefined),
    loops: [],
  };
  for (const [index, parameter] of callee.parameters.entries()) copier.bind(parameter, operands[index], uses.restarts);
  const result = copyBody(callee, uses.restarts, type, span, copier);
  copier.frame = caller;
  return result;
}

/** What follows an `if` that returns becomes its other side. */
function asBranches(statements: Statement[], isLibrary: boolean, type: Type, span: Span, copier: Copier): Parts {
  const { out } = copier;
  const at = statements.findIndex(mayReturn);
  copier.block(at === -1 ? statements : statements.slice(0, at));
  const [first, ...rest] = at === -1 ? [] : statements.slice(at);
  if (first?.kind === "block") return asBranches([...first.body, ...rest], isLibrary, type, span, copier);
  if (first?.kind !== "if")
    return first?.kind === "return" && first.value ? copier.value(first.value) : { kind: "zero", type, span };
  const condition = copier.single(first.branches[0].condition);
  const pieces = sidesOf(first, rest).map((side) => out.capture(() => asBranches(side, isLibrary, type, span, copier)));
  const [[rare, exception], [usual, value]] = pieces;
  if (!isLibrary || rest.length === 0 || !isScalar(type) || !isPure([...usual, evaluate(value as Expression)]))
    return out.chosen(condition, pieces, type, span);
  // The standard library returns early for rare cases. The usual one then needs no mask.
  const test = out.settled(condition, BOOL, "is_rare", span) as Expression;
  out.statements.push(...usual);
  const result = out.variable("result", type, span, true, value as Expression);
  out.statements.push(when(test, [...rare, assignment({ ...result }, exception as Expression, span)]));
  return result;
}

function copyBody(callee: FunctionDefinition, restarts: boolean, type: Type, span: Span, copier: Copier): Parts {
  const { out, frame } = copier;
  const { body } = callee;
  if (!restarts && endsInBranches(body)) return asBranches(body, callee.isLibrary, type, span, copier);
  const result = out.result(type, span);
  const fill = (whole: Loop, round?: Loop): void => {
    frame.leave = (value, at) => {
      if (value) out.assign(result, value, type, at);
      out.statements.push(out.jumpOutOf(whole, at));
    };
    frame.restart = (operands, at) => {
      const values = operands.map((operand, index) => out.settled(operand, callee.parameters[index].type, "next", at));
      for (const [index, parameter] of callee.parameters.slice(0, values.length).entries())
        out.assign(frame.values.get(parameter) as Parts, values[index], parameter.type, at);
      out.statements.push(out.jumpOutOf(round ?? whole, at));
    };
    copier.block(body);
    if (round) out.statements.push(out.jumpOutOf(whole, span));
  };
  if (!restarts) out.region(span, fill);
  else {
    const loop = out.endless(span, (whole) => out.region(span, (round) => fill(whole, round)));
    if (copier.analysis.polls.has(callee)) out.polling.add(loop);
  }
  return result;
}
