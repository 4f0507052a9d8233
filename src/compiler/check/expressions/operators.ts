import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { constant, define, read, sequence, temporary } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { ArithmeticOperator, ComparisonOperator, Expression, Statement } from "../../tree.ts";
import {
  BOOL,
  CHAR,
  describeType,
  F64,
  hasError,
  I32,
  I64,
  isEnum,
  isScalar,
  pointerTo,
  TEXT,
  TEXT16,
  type Type,
  U64,
  UNKNOWN,
  VOID_POINTER,
} from "../../types.ts";
import { unsignedOf } from "../../widths.ts";
import { comparedTags } from "../enums/variants.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { isTextBuffer, warnOfDecidedComparison, warnOfShiftCount, warnOfTextBuffer } from "../warnings/suspicious.ts";
import { foldArithmetic, foldComparison, wrap } from "./constants.ts";
import { commonType, conversion, isWideFor, mayBeNegative, promote, toCondition, tryConvert } from "./conversions.ts";
import { checkValue } from "./expressions.ts";

const COMPARISONS = new Set(["=", "!=", "<", ">", "<=", ">="]);
const BITWISE = new Set(["&", "|", "^"]);

/** A longer run of operands is cut into steps, so that its tree is no deeper than its source. */
const LONGEST_RUN = 8;

export function checkOperation(
  { operator, operands, span }: ast.ExpressionOf<"operation">,
  scope: Scope,
  expected?: Type,
): Expression {
  const values: Expression[] = [];
  for (const operand of operands)
    values.push(checkValue(operand, scope, operator === "?" ? expected : values[0]?.type));
  if (values.some(({ type }) => hasError(type))) return invalid(span);
  if (operator === "?") return conditional(toCondition(values[0], scope), values[1], values[2], span, scope);
  if (values.length === 1) return unary(operator, values[0], span, scope);
  if (COMPARISONS.has(operator)) {
    warnOfDecidedComparison(operator as ComparisonOperator, values[0], values[1], span, scope);
    return comparison(operator as ComparisonOperator, values[0], values[1], span, scope);
  }

  const steps: Statement[] = [];
  let result = values[0];
  for (let index = 1; index < values.length && !isInvalid(result); index++) {
    if (index % LONGEST_RUN === 0 && result.kind !== "constant") {
      const partial = temporary("partial", result.type, span);
      steps.push(define(partial, result));
      result = read(partial);
    }
    result = binary(operator, result, values[index], span, scope);
  }
  return steps.length > 0 ? sequence(steps, result) : result;
}

function refuse(operator: string, operands: Expression[], span: Span, scope: Scope): Expression {
  const types = operands.map(({ type }) => type);
  let hint: string | undefined;
  if (operator === "+" && types.some(({ kind }) => kind === "array"))
    hint = "Join arrays and strings with `(concat a b)`.";
  else if (types.every(({ key }) => key === TEXT.key) && COMPARISONS.has(operator))
    hint = "Order text with `(strcmp a b)`.";
  else if (types.some(({ key }) => key === TEXT.key) && types.includes(CHAR))
    hint = "Double quotes make text, and single quotes one character.";
  else if ((operator === "=" || operator === "!=") && types[0].key === types[1].key)
    hint = "It holds a value from C, or holds itself in an array. Compare its parts.";
  else if (types.some(isEnum))
    hint = "Take an enum apart with `match`. `(cast int value)` gives its variant's position.";
  else if (types.every(isScalar)) hint = "It takes integers. Convert with `(cast int x)`.";
  return scope.refuse(problems.badOperands(span, operator, types.map(describeType), hint));
}

function unary(operator: string, operand: Expression, span: Span, scope: Scope): Expression {
  const { kind } = operand.type;
  if (operator === "not" || (operator === "!" && (kind === "bool" || kind === "pointer" || kind === "function"))) {
    const condition = toCondition(operand, scope);
    if (condition.kind === "constant") return constant(BOOL, condition.value ? 0n : 1n, span);
    return { kind: "unary", type: BOOL, span, operator: "not", operand: condition };
  }
  // Whether a value from C is a bool is not known here, so `!` means what it does in C.
  if (kind === "foreign" && operator === "!") return unary("not", operand, span, scope);
  const symbol = operator === "-" ? "-" : "~";
  if (kind === "foreign") return { kind: "unary", type: UNKNOWN, span, operator: symbol, operand };
  if (!isScalar(operand.type) || (symbol === "~" && kind === "float")) return refuse(operator, [operand], span, scope);
  const type = promote(operand.type);
  const promoted = conversion(operand, type);
  if (promoted.kind !== "constant") return { kind: "unary", type, span, operator: symbol, operand: promoted };
  const value = symbol === "-" ? -promoted.value : ~promoted.value;
  return constant(type, type.kind === "integer" ? wrap(BigInt(value), type) : value, span);
}

export function binary(symbol: string, left: Expression, right: Expression, span: Span, scope: Scope): Expression {
  if (isInvalid(left) || isInvalid(right)) return invalid(span);
  if (symbol === "and" || symbol === "or") {
    return {
      kind: "logical",
      type: BOOL,
      span,
      operator: symbol,
      left: toCondition(left, scope),
      right: toCondition(right, scope),
    };
  }
  if (symbol === ">>>") return unsignedShift(left, right, span, scope);
  const operator = (symbol === "/." ? "/" : symbol) as ArithmeticOperator;
  const isArithmetic = ({ type }: Expression): boolean => isScalar(type) || type.kind === "foreign";
  if (!isArithmetic(left) || !isArithmetic(right)) {
    return pointerArithmetic(symbol, left, right, span) ?? refuse(symbol, [left, right], span, scope);
  }
  const isShift = operator === "<<" || operator === ">>";
  const hasFloat = left.type.kind === "float" || right.type.kind === "float";
  if (hasFloat && (isShift || BITWISE.has(operator))) return refuse(symbol, [left, right], span, scope);

  let type: Type = isShift ? promote(left.type) : commonType(left.type, right.type);
  if (left.type.kind === "foreign" || (right.type.kind === "foreign" && !isShift)) {
    if (type !== F64 && symbol !== "/.") return { kind: "arithmetic", type: UNKNOWN, span, operator, left, right };
    type = F64;
  } else if (symbol === "/." && !hasFloat) type = F64;
  else if (BITWISE.has(operator) && left.type === BOOL && right.type === BOOL) type = BOOL;

  if (isShift) warnOfShiftCount(left, right, type, scope);
  const a = conversion(left, type);
  const b = conversion(right, isShift ? I32 : type);
  const folded =
    a.kind === "constant" && b.kind === "constant" ? foldArithmetic(operator, a.value, b.value, type) : undefined;
  return folded === undefined
    ? { kind: "arithmetic", type, span, operator, left: a, right: b }
    : constant(type, folded, span);
}

function unsignedShift(left: Expression, right: Expression, span: Span, scope: Scope): Expression {
  const isCount = ["integer", "bool", "foreign"].includes(right.type.kind);
  if (left.type.kind !== "integer" || !isCount) return refuse(">>>", [left, right], span, scope);
  const type = unsignedOf(left.type);
  return conversion(binary(">>", conversion(left, type), right, span, scope), type);
}

function pointerArithmetic(operator: string, left: Expression, right: Expression, span: Span): Expression | undefined {
  if (operator !== "+" && operator !== "-") return undefined;
  const [a, b] = [left, right].map((operand) => {
    const { type } = operand;
    if (type.kind === "integer" || type.kind === "foreign") return conversion(operand, I64);
    // Only a fixed array decays here, as in C. Arithmetic on a checked array would shed its checks unseen.
    const isView = operand.kind === "intrinsic" && operand.name === "decay" && type.kind === "array";
    return (isView && tryConvert(operand, pointerTo(type.element))) || operand;
  });
  const isPointer = ({ type }: Expression): boolean => type.kind === "pointer" && type.to.kind !== "void";
  let type: Type | undefined;
  if (isPointer(a) && b.type === I64) type = a.type;
  else if (operator === "+" && a.type === I64 && isPointer(b)) type = b.type;
  else if (operator === "-" && isPointer(a) && a.type.key === b.type.key) type = I64;
  return type && { kind: "arithmetic", type, span, operator, left: a, right: b };
}

export function comparison(
  operator: ComparisonOperator,
  a: Expression,
  b: Expression,
  span: Span,
  scope: Scope,
): Expression {
  const wide = isWideFor(a, b.type) ? a : isWideFor(b, a.type) ? b : undefined;
  if (wide) return scope.refuse(problems.badCharacter(wide.span));
  const operands = comparable(a, b, operator === "=" || operator === "!=");
  if (!operands) return refuse(operator, [a, b], span, scope);
  const [left, right] = operands;
  if (left.type.kind === "pointer" && (a.kind === "string" || b.kind === "string")) {
    scope.report(problems.pointerComparedWithLiteral(span));
  }
  if (isTextBuffer(left) !== isTextBuffer(right)) for (const side of operands) warnOfTextBuffer(side, scope);
  if (left.kind === "constant" && right.kind === "constant") {
    return constant(BOOL, foldComparison(operator, left.value, right.value) ? 1n : 0n, span);
  }
  return { kind: "comparison", type: BOOL, span, operator, left, right };
}

/** Brings both sides to one type, except where no type holds both: a signed integer against a `u64`, or a C value. */
function comparable(left: Expression, right: Expression, isEquality: boolean): Expression[] | undefined {
  const both = (type: Type): Expression[] | undefined => {
    const converted = [tryConvert(left, type), tryConvert(right, type)];
    return converted.every((operand) => operand !== undefined) ? converted : undefined;
  };
  const tags = isEquality ? comparedTags([left, right]) : undefined;
  if (tags) return tags;
  const types = [left.type, right.type];
  if (types.every(isScalar)) {
    const common = commonType(left.type, right.type);
    if (common.kind === "float" || common.signed || ![left, right].some(mayBeNegative)) return both(common);
    return common.bits === 32
      ? both(I64)
      : [left, right].map((side) => conversion(side, mayBeNegative(side) ? I64 : U64));
  }
  const address = types.find(({ kind }) => kind === "pointer" || kind === "function");
  if (address) {
    const other = types.find((type) => type !== address && type.kind === "function");
    if (types.some(({ kind }) => kind === "foreign"))
      return address.kind === "pointer" ? both(VOID_POINTER) : undefined;
    if (types.some(({ kind }) => kind === "array") && [left, right].some(({ kind }) => kind === "constant"))
      return undefined;
    return address.kind === "function" && !isEquality ? undefined : (both(other ?? address) ?? both(right.type));
  }
  if (types.every((type) => isScalar(type) || type.kind === "foreign")) return [left, right];
  if (isEquality && types.some(({ key }) => key === TEXT16.key)) return both(TEXT16);
  if (isEquality && types.every((type) => type.key === TEXT.key || type.kind === "foreign")) return both(TEXT);
  return isEquality && left.type.key === right.type.key && hasEquality(left.type, new Map())
    ? [left, right]
    : undefined;
}

/** Contents are compared all the way down, so the type must have a bottom, and none of it may be C's. */
function hasEquality(type: Type, known: Map<Type, boolean>): boolean {
  if (type.kind === "array" || type.kind === "fixed") return hasEquality(type.element, known);
  if (type.kind !== "struct") return type.kind !== "foreign";
  if (!known.has(type)) {
    known.set(type, false);
    known.set(
      type,
      [...type.fields.values()].every((field) => hasEquality(field.type, known)),
    );
  }
  return known.get(type) === true;
}

export function conditional(condition: Expression, a: Expression, b: Expression, span: Span, scope: Scope): Expression {
  const build = (
    type: Type,
    whenTrue: Expression | undefined,
    whenFalse: Expression | undefined,
  ): Expression | undefined => {
    if (!whenTrue || !whenFalse) return undefined;
    const chosen = condition.kind === "constant" ? (condition.value ? whenTrue : whenFalse) : undefined;
    if (chosen?.kind === "constant" && chosen.type === type) return { ...chosen, span };
    return { kind: "conditional", type, span, condition, whenTrue, whenFalse };
  };
  if (a.type.key === b.type.key) return build(a.type, a, b) ?? invalid(span);
  let candidates = [a.type, b.type];
  if (candidates.every(isScalar)) candidates = [commonType(a.type, b.type)];
  else if (candidates.every((type) => isScalar(type) || type.kind === "foreign"))
    return build(UNKNOWN, a, b) ?? invalid(span);
  else {
    // `NULL` and a string literal take their type from the other side.
    const isWeak = (operand: Expression): boolean => operand.kind === "constant" || operand.kind === "string";
    candidates = (isWeak(a) ? [b.type, a.type] : candidates).filter(
      ({ kind }) => kind !== "bool" && kind !== "foreign",
    );
    candidates.push(...candidates.flatMap((type): Type[] => (type.kind === "array" ? [pointerTo(type.element)] : [])));
    if (candidates.some(({ kind }) => kind === "array"))
      candidates = candidates.filter((type) => type.key !== VOID_POINTER.key);
  }
  for (const type of candidates) {
    const result = build(type, tryConvert(a, type), tryConvert(b, type));
    if (result) return result;
  }
  return scope.refuse(
    problems.badOperands(
      span,
      "?",
      [a, b].map(({ type }) => describeType(type)),
      "Both results need one type.",
    ),
  );
}
