import type { ArithmeticOperator, ComparisonOperator } from "../../tree.ts";
import { type IntegerType, rangeOf, type Type } from "../../types.ts";

/** Arithmetic at compile time, with exactly the results that the runtime gives. Integers and bools are bigints. */

type Value = bigint | number;

export function wrap(value: bigint, type: IntegerType): bigint {
  return type.signed ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

export function convertConstant(value: Value, to: Type): Value | undefined {
  if (to.kind === "bool") return Number(value) !== 0 ? 1n : 0n;
  if (to.kind === "float") {
    if (to.bits === 64) return Number(value);
    // Through a double, a large integer would be rounded twice.
    return typeof value === "number" || Number.isSafeInteger(Number(value)) ? Math.fround(Number(value)) : undefined;
  }
  if (to.kind !== "integer") return undefined;
  if (typeof value === "bigint") return wrap(value, to);
  const [least, most] = rangeOf(to);
  if (Number.isNaN(value)) return 0n;
  if (value <= least) return least;
  return value >= most ? most : BigInt(Math.trunc(value));
}

/** Gives nothing where the result is a fault, or is the C library's to decide. */
export function foldArithmetic(operator: ArithmeticOperator, left: Value, right: Value, type: Type): Value | undefined {
  if (type.kind === "integer" && typeof left === "bigint" && typeof right === "bigint") {
    const result = integerResult(operator, left, right, type);
    return result === undefined ? undefined : wrap(result, type);
  }
  if (type.kind !== "float" || typeof left !== "number" || typeof right !== "number") return undefined;
  const result = floatResult(operator, left, right);
  return result !== undefined && type.bits === 32 ? Math.fround(result) : result;
}

function integerResult(operator: ArithmeticOperator, a: bigint, b: bigint, type: IntegerType): bigint | undefined {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return b === 0n ? undefined : a / b;
    case "%":
      return b === 0n ? undefined : a % b;
    case "**":
      return b < 0n || b > 64n ? undefined : a ** b;
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "<<":
      return a << (b & BigInt(type.bits - 1));
    case ">>":
      return a >> (b & BigInt(type.bits - 1));
  }
}

function floatResult(operator: ArithmeticOperator, a: number, b: number): number | undefined {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  return operator === "/" ? a / b : undefined;
}

export function foldComparison(operator: ComparisonOperator, a: Value, b: Value): boolean {
  return { "=": a === b, "!=": a !== b, "<": a < b, ">": a > b, "<=": a <= b, ">=": a >= b }[operator];
}
