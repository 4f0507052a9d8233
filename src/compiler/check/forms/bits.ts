import type { Span } from "../../../diagnostics/source.ts";
import { constant, intrinsic } from "../../nodes.ts";
import type { BitIntrinsic, Expression } from "../../tree.ts";
import { describeType, type FloatType, I32, I64, type IntegerType, isNumber, U32, U64 } from "../../types.ts";
import { unsignedOf } from "../../widths.ts";
import { argumentRole, type Call, integerArgument } from "../expressions/calls.ts";
import { wrap } from "../expressions/constants.ts";
import { commonType, conversion, mismatch } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { binary } from "../expressions/operators.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";

/** The forms that work on a number's bits, in its own width. Their intrinsics see only unsigned operands. */

type Count = "popcount" | "clz" | "ctz";

function integerOperand(syntax: Call, index: number, scope: Scope): Expression {
  const value = checkValue(syntax.arguments[index], scope);
  if (value.type.kind === "integer") return value;
  const hints: Record<string, string | undefined> = {
    float: `Its bits are \`(bitcast u${isNumber(value.type) ? value.type.bits : ""} …)\`.`,
    foreign: "Only C knows its width. Give it one, as in `(cast u32 …)`.",
  };
  return mismatch(value, argumentRole(syntax, index)(), "an integer", scope, hints[value.type.kind]);
}

function bitsOf(value: Expression): Expression {
  return conversion(value, unsignedOf(value.type as IntegerType));
}

/** `digits` are binary, the highest first. */
function fold(name: BitIntrinsic, digits: string, turn: number): bigint {
  if (name === "popcount") return BigInt(digits.replaceAll("0", "").length);
  if (name === "clz" || name === "ctz")
    return BigInt(digits.length - digits.replace(name === "clz" ? /^0+/ : /0+$/, "").length);
  if (name === "bswap") return BigInt(`0b${digits.match(/.{8}/g)?.reverse().join("")}`);
  const cut = (name === "rotl" ? turn : -turn) & (digits.length - 1);
  return BigInt(`0b${digits.slice(cut)}${digits.slice(0, cut)}`);
}

function applied(name: BitIntrinsic, type: IntegerType, span: Span, ...operands: Expression[]): Expression {
  const [value, turn = 0n] = operands.map((operand) => (operand.kind === "constant" ? operand.value : null));
  if (value === null || turn === null) return intrinsic(name, type, span, ...operands);
  const digits = value.toString(2).padStart((operands[0].type as IntegerType).bits, "0");
  return constant(type, fold(name, digits, Number(turn)), span);
}

export function checkCount(name: Count, syntax: Call, scope: Scope): Expression {
  const value = integerOperand(syntax, 0, scope);
  return isInvalid(value) ? value : applied(name, I32, syntax.span, bitsOf(value));
}

export function checkReordering(name: "bswap" | "rotl" | "rotr", syntax: Call, scope: Scope): Expression {
  const value = integerOperand(syntax, 0, scope);
  const turns = name === "bswap" ? [] : [integerArgument(syntax, 1, scope)];
  if ([value, ...turns].some(isInvalid)) return invalid(syntax.span);
  const operands = [bitsOf(value), ...turns.map((turn) => conversion(turn, U32))];
  return conversion(applied(name, operands[0].type as IntegerType, syntax.span, ...operands), value.type);
}

/** Operands of one type keep it, and so does one that is multiplied by a constant which that type holds. */
function typeOfFactors(a: Expression, b: Expression): IntegerType {
  const fits = (factor: Expression, type: IntegerType): boolean =>
    factor.kind === "constant" && factor.type === I32 && wrap(BigInt(factor.value), type) === factor.value;
  const [left, right] = [a.type, b.type] as IntegerType[];
  if (left === right || fits(b, left)) return left;
  return fits(a, right) ? right : (commonType(left, right) as IntegerType);
}

export function checkHighProduct(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const factors = [integerOperand(syntax, 0, scope), integerOperand(syntax, 1, scope)];
  if (factors.some(isInvalid)) return invalid(span);
  const type = typeOfFactors(factors[0], factors[1]);
  const [a, b] = factors.map((factor) => conversion(factor, type));
  if (a.kind === "constant" && b.kind === "constant")
    return constant(type, (BigInt(a.value) * BigInt(b.value)) >> BigInt(type.bits), span);
  if (type.bits === 64) return intrinsic("mulhi", type, span, a, b);
  const [narrow, wide] = type.signed ? [I32, I64] : [U32, U64];
  const [left, right] = [a, b].map((factor) => conversion(factor, type.bits < 32 ? narrow : wide));
  const product = binary("*", left, right, span, scope);
  return conversion(binary(">>", product, constant(I32, BigInt(type.bits), span), span, scope), type);
}

export function checkBitcast(type: IntegerType | FloatType, syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const value = checkValue(syntax.arguments[1], scope);
  const from = value.type;
  if (!isNumber(from) || from.bits !== type.bits) {
    const hint = isNumber(from) ? `To keep the value instead, write \`(cast ${describeType(type)} …)\`.` : undefined;
    return mismatch(value, argumentRole(syntax, 1)(), `a number of ${type.bits} bits`, scope, hint);
  }
  // Even one that changes nothing gives a value, and no place.
  if (from.key === type.key && value.kind !== "constant") return { kind: "convert", type, span, value };
  if (from.kind === type.kind) return conversion(value, type);
  if (type.kind === "float") return intrinsic("bitcast", type, span, bitsOf(value));
  return conversion(intrinsic("bitcast", unsignedOf(type), span, value), type);
}
