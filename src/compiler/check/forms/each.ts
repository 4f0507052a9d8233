import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { assignment, block, constant, define, failure, intrinsic, read, temporary, when } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { BOOL, I32, I64, INVALID, type IntegerType, type Type, U32, U64 } from "../../types.ts";
import { type Call, isLanguageWord } from "../expressions/calls.ts";
import { commonType, conversion, convert, mayBeNegative, mismatch, toInteger } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { binary, comparison, conditional } from "../expressions/operators.ts";
import { structOf } from "../expressions/places.ts";
import { checkEachField } from "../generics/type-tests.ts";
import { resolvePassedType } from "../names/type-names.ts";
import { isInvalid, type Scope } from "../scope.ts";
import { checkLoopBody } from "../statements.ts";
import { warnOfTextBuffer } from "../warnings/suspicious.ts";
import { type Reading, snapshotOf } from "./once.ts";

type Each = ast.StatementOf<"each">;

/** A counter that moves by one from `start`, for as long as it stands to `limit` as `operator` says. */
export interface Counting {
  readonly counter: Variable;
  readonly start: Expression;
  readonly operator: "<" | ">" | "!=";
  readonly limit: Expression;
  /** Defines the loop's own variable, unless that is the counter. */
  readonly prelude: Statement[];
}

export function checkEach(syntax: Each, scope: Scope): Statement {
  const { source, item, span } = syntax;
  const type = item.type && resolvePassedType(item.type, scope);
  if (
    source.kind === "call" &&
    source.callee.kind === "name" &&
    source.callee.name === "_fields" &&
    scope.module.isLibrary
  )
    return checkEachField(syntax, source, scope);
  const steps: Statement[] = [];
  const rounds = isRange(source, scope)
    ? overRange(syntax, source, type, steps, scope)
    : overArray(syntax, type, steps, scope);
  if (!rounds) return withoutItems(syntax, scope);
  return block([...steps, counting(rounds, checkLoopBody(syntax.body, scope), span)], span);
}

export function counting(rounds: Counting, body: Statement[], span: Span): Statement {
  return block([define(rounds.counter, rounds.start), countingLoop(rounds, body, span)], span);
}

export function isRange(source: ast.Expression, scope: Scope): source is Call {
  if (source.kind !== "call" || source.callee.kind !== "name") return false;
  return source.callee.name === "range" && isLanguageWord("range", source.span, scope);
}

function declareItem({ item: { name } }: Each, type: Type, scope: Scope): Variable {
  const variable: Variable = { name: name.text, type, span: name.span, isConstant: true };
  scope.locals.set(name.text, { variable });
  return variable;
}

/** After an error in its head, the body may still have errors of its own. */
export function withoutItems(syntax: Each, scope: Scope): Statement {
  declareItem(syntax, INVALID, scope);
  checkLoopBody(syntax.body, scope);
  return block([], syntax.span);
}

/** A counter that moves by one towards a fixed limit cannot wrap, unless only `!=` stops it. */
export function countingLoop(
  { counter, operator, limit, prelude }: Counting,
  body: Statement[],
  span: Span,
): StatementOf<"loop"> {
  const { type } = counter;
  counter.isAssigned = true;
  const next: Expression = {
    kind: "arithmetic",
    type,
    span,
    operator: operator === ">" ? "-" : "+",
    left: read(counter, span),
    right: constant(type, 1n, span),
    isProven: operator !== "!=",
  };
  const condition: Expression = {
    kind: "comparison",
    type: BOOL,
    span,
    operator,
    left: read(counter, span),
    right: limit,
  };
  return {
    kind: "loop",
    span,
    condition,
    step: assignment(read(counter, span), next, span),
    body: [...prelude, ...body],
  };
}

function overArray(syntax: Each, written: Type | undefined, steps: Statement[], scope: Scope): Counting | undefined {
  const { span } = syntax;
  const source = checkValue(syntax.source, scope);
  if (source.type.kind !== "array") {
    mismatch(source, "What `each` goes through", "an array or a `(range …)`", scope, sourceHint(source));
    return undefined;
  }
  warnOfTextBuffer(source, scope);
  const items = snapshotOf(source, "items", steps);
  const at = temporary("at", I32, span);
  const element: Expression = {
    kind: "index",
    type: source.type.element,
    span: syntax.item.name.span,
    object: items(),
    index: read(at),
    isProven: true,
  };
  const value = convert(element, written ?? element.type, "Each element", scope);
  const item = declareItem(syntax, value.type, scope);
  const limit = intrinsic("length", I32, span, items());
  return { counter: at, start: constant(I32, 0n, span), operator: "<", limit, prelude: [define(item, value)] };
}

function sourceHint({ type, span }: Expression): string | undefined {
  if (type.kind === "integer") return `To count up to it, write \`(range ${textOf(span)})\`.`;
  const lists = ["keys", "values"].filter((name) => structOf(type)?.methods.has(name));
  if (lists.length > 0) return `Write ${lists.map((name) => `\`(${textOf(span)}.${name})\``).join(" or ")}.`;
  return type.kind === "pointer" ? "A pointer does not know its length." : undefined;
}

/** The bounds' common type, or `i64` where that would make a negative bound huge. */
function counterType(bounds: Expression[], step: Expression): IntegerType {
  const common = bounds.map(({ type }) => type).reduce(commonType, I32) as IntegerType;
  if (!common.signed && bounds.some(mayBeNegative)) return I64;
  return (step.type as IntegerType).bits > common.bits ? I64 : common;
}

export function overRange(
  syntax: Each,
  range: Call,
  written: Type | undefined,
  steps: Statement[],
  scope: Scope,
): Counting | undefined {
  const { span } = syntax;
  const values = range.arguments.map((operand, index) =>
    toInteger(checkValue(operand, scope), index === 2 ? "A step" : "A bound", I64, scope),
  );
  if (values.length === 0 || values.length > 3) {
    const usage = "`(range count)`, `(range from to)` or `(range from to step)`";
    values.push(scope.refuse(problems.malformedForm(range.span, "range", usage)));
  }
  if (values.some(isInvalid) || written === INVALID) return undefined;
  if (values.length === 1) values.unshift(constant(I32, 0n, span));
  const [first, end, step = constant(I32, 1n, span)] = values;
  if (step.kind === "constant" && step.value === 0n) scope.report(problems.zeroStep(step.span));
  const wanted = written?.kind === "integer" && written.bits === 64 ? [constant(written, 0n, span)] : [];
  const type = counterType([first, end, ...wanted], step);
  const from = snapshotOf(conversion(first, type), "from", steps);
  const to = snapshotOf(conversion(end, type), "to", steps);
  const item = declareItem(syntax, written ?? type, scope);
  const itemFrom = (value: Expression): Statement =>
    define(item, convert({ ...value, span: item.span }, item.type, "Each number", scope));

  if (step.kind === "constant" && (step.value === 1n || (step.value === -1n && !syntax.isParallel))) {
    const counter = item.type === type ? item : temporary("at", type, span);
    const prelude = counter === item ? [] : [itemFrom(read(counter))];
    return { counter, start: from(), operator: step.value > 0 ? "<" : ">", limit: to(), prelude };
  }
  // A larger step could carry the counter past the limit and round again, so the rounds are counted instead.
  const stride = snapshotOf(step, "step", steps);
  const zero = constant(type, 0n, span);
  if (step.kind !== "constant")
    steps.push(when(comparison("=", stride(), zero, span, scope), [failure("the step of a range is 0", step.span)]));
  const rounds = snapshotOf(roundsOf(from, to, stride, scope), "rounds", steps);
  const round = temporary("turn", type, span);
  const distance = binary("*", read(round), conversion(stride(), type), span, scope);
  const prelude = [itemFrom(binary("+", from(), distance, span, scope))];
  return { counter: round, start: { ...zero }, operator: "!=", limit: rounds(), prelude };
}

/** Distances are unsigned, so that none is too large. The count is given in the bounds' type, in which it may wrap. */
function roundsOf(from: Reading, to: Reading, step: Reading, scope: Scope): Expression {
  const { type, span } = from();
  const unsigned = (value: Expression): Expression => conversion(value, (type as IntegerType).bits === 64 ? U64 : U32);
  const number = (value: bigint): Expression => constant(I32, value, span);
  const apply = (operator: string, a: Expression, b: Expression): Expression =>
    binary(operator, unsigned(a), unsigned(b), span, scope);
  const between = (low: Reading, high: Reading, size: Expression): Expression => {
    const gaps = apply("/", apply("-", apply("-", high(), low()), number(1n)), size);
    const count = conversion(apply("+", gaps, number(1n)), type);
    return conditional(comparison("<", low(), high(), span, scope), count, constant(type, 0n, span), span, scope);
  };
  const isUpward = comparison(">", step(), number(0n), span, scope);
  const [upward, downward] = [between(from, to, step()), between(to, from, apply("-", number(0n), step()))];
  if (isUpward.kind === "constant") return isUpward.value ? upward : downward;
  return conditional(isUpward, upward, downward, span, scope);
}
