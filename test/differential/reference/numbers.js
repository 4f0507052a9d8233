/** Arithmetic as the manual defines it. Integers are bigints, so each result is exact until it is wrapped. */
import { BOOL, commonType, F32, isScalar } from "../types.js";
import { Fault } from "./outcomes.js";

export const truth = (condition) => (condition ? 1n : 0n);
export const isTrue = (value) => value !== 0n && value !== 0 && value !== null;

const wrap = (value, { bits, isSigned }) => (isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));

/** Rounding to a double first could round twice, so the bits that a double would lose become one sticky bit. */
function toSingle(value) {
  const size = value < 0n ? -value : value;
  const kept = size < 1n << 53n || size % 4096n === 0n ? size : (size & ~4095n) | 2048n;
  return Math.fround(Number(value < 0n ? -kept : kept));
}

export function convert(value, type) {
  if (!isScalar(type)) return value;
  if (type === BOOL) return truth(isTrue(value));
  if (type === F32) return typeof value === "bigint" ? toSingle(value) : Math.fround(value);
  if (type.kind === "float") return Number(value);
  if (typeof value === "bigint") return wrap(value, type);
  if (Number.isNaN(value)) return 0n;
  return value <= type.least ? type.least : value >= type.most ? type.most : BigInt(Math.trunc(value));
}

function power(base, exponent, type) {
  if (exponent < 0n) return base === 1n || base === -1n ? base ** (-exponent % 2n) : 0n;
  if (exponent === 0n) return 1n;
  const half = power(base, exponent / 2n, type);
  return wrap(half * half * (exponent % 2n ? base : 1n), type);
}

const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "/.": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b, { bits }) => a << (b & BigInt(bits - 1)),
  ">>": (a, b, { bits }) => a >> (b & BigInt(bits - 1)),
  "**": power,
};

export function calculate(node, left, right) {
  const { operator, type } = node;
  const [a, b] = [convert(left, type), convert(right, type)];
  const dividesByZero = operator === "**" ? a === 0n && b < 0n : b === 0n && (operator === "/" || operator === "%");
  if (dividesByZero) throw new Fault("ZPY_DIVIDE_BY_ZERO", node.at ?? node);
  return convert(OPERATORS[operator](a, b, type), type);
}

const COMPARISONS = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
};

/** Integers compare by value, whatever their types. Beside a float, an integer becomes one. */
export function compareNumbers(node, left, right) {
  const type = commonType(node.left.type, node.right.type);
  const operands = type.kind === "float" ? [convert(left, type), convert(right, type)] : [left, right];
  return truth(COMPARISONS[node.operator](...operands));
}
