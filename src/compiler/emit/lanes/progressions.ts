import { constant } from "../../nodes.ts";
import type { ArithmeticOperator, Expression, ExpressionOf } from "../../tree.ts";
import { I32, type IntegerType, type Type } from "../../types.ts";
import { codeNode, type LaneState, type LaneValue, type Progression } from "./state.ts";

/** Keeps track of the integers that rise evenly from lane to lane. */

/** With less, no check on a progression can overflow. */
const LARGEST_CONSTANT = 1n << 24n;

const isSmall = (value: bigint): boolean => -LARGEST_CONSTANT < value && value < LARGEST_CONSTANT;

/** Read as signed, which is the same modulo the type's size. */
export function signedConstant(node: Expression): bigint | undefined {
  return node.kind === "constant" && node.type.kind === "integer"
    ? BigInt.asIntN(Math.max(32, node.type.bits), BigInt(node.value))
    : undefined;
}

function number(value: bigint, type: Type, lanes: LaneState): Expression {
  const { bits, signed } = type as IntegerType;
  return constant(type, signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value), lanes.span);
}

function apply(operator: ArithmeticOperator, left: Expression, right: Expression, lanes: LaneState): Expression {
  const { type, span } = left;
  const [a, b] = [signedConstant(left), signedConstant(right)];
  if (a !== undefined && b !== undefined)
    return number(operator === "+" ? a + b : operator === "-" ? a - b : a * b, type, lanes);
  if (b === (operator === "*" ? 1n : 0n)) return left;
  if (operator !== "-" && a === (operator === "*" ? 1n : 0n)) return right;
  return lanes.emit({ kind: "arithmetic", type, span, operator, left, right }, false).node;
}

/** Its value in the first lane. */
export function firstOf({ start, constant: offset }: Progression, lanes: LaneState): Expression {
  return apply("+", start, number(offset, start.type, lanes), lanes);
}

export function ofProgression(progression: Progression, lanes: LaneState): LaneValue {
  const { type } = progression.start;
  const lane = codeNode(type === I32 ? "zpy_lane" : `(${lanes.storageOf(type)})zpy_lane`, type, lanes.span);
  const node = apply("+", firstOf(progression, lanes), apply("*", lane, progression.stride, lanes), lanes);
  return { node, varies: true, progression, isMostlyContiguous: signedConstant(progression.stride) === 1n };
}

export function counterOf(first: Expression, lanes: LaneState): LaneValue {
  return ofProgression({ start: first, constant: 0n, stride: number(1n, first.type, lanes), isExact: true }, lanes);
}

/** The same, in terms that no later assignment changes. */
export function keptProgression(progression: Progression, stem: string, lanes: LaneState): LaneValue {
  const kept = (node: Expression, name: string): Expression =>
    node.kind === "constant" ? node : lanes.snapshot({ node, varies: false }, name).node;
  return ofProgression(
    { ...progression, start: kept(progression.start, stem), stride: kept(progression.stride, `${stem}_stride`) },
    lanes,
  );
}

export function combined(
  { operator, type }: ExpressionOf<"arithmetic">,
  left: LaneValue,
  right: LaneValue,
  isExact: boolean,
  lanes: LaneState,
): LaneValue | undefined {
  if (
    type.kind !== "integer" ||
    [left, right].some((side) => (side.varies && !side.progression) || side.node.type.key !== type.key)
  )
    return undefined;
  const zero = number(0n, type, lanes);
  const [a, b] = [left, right].map(({ node, progression }): Progression => {
    const known = signedConstant(node);
    return (
      progression ?? {
        stride: zero,
        isExact: true,
        ...(known !== undefined && isSmall(known) ? { start: zero, constant: known } : { start: node, constant: 0n }),
      }
    );
  });
  let result: Omit<Progression, "isExact"> | undefined;
  const shift = operator === "<<" ? signedConstant(right.node) : undefined;
  if (operator === "+" || operator === "-") {
    const offset = operator === "+" ? a.constant + b.constant : a.constant - b.constant;
    result = {
      start: apply(operator, a.start, b.start, lanes),
      constant: offset,
      stride: apply(operator, a.stride, b.stride, lanes),
    };
  } else if (
    (operator === "*" && left.varies !== right.varies) ||
    (shift !== undefined && shift >= 0n && shift < 24n)
  ) {
    const factor = shift !== undefined ? number(1n << shift, type, lanes) : (left.varies ? right : left).node;
    const moving = left.varies ? a : b;
    const known = signedConstant(factor);
    const start = apply("*", known === undefined ? firstOf(moving, lanes) : moving.start, factor, lanes);
    result = { start, constant: moving.constant * (known ?? 0n), stride: apply("*", moving.stride, factor, lanes) };
  }
  const stride = result && signedConstant(result.stride);
  if (!result || !isSmall(result.constant) || (stride === undefined ? type.bits > 32 : !isSmall(stride)))
    return undefined;
  return ofProgression({ ...result, isExact: isExact && a.isExact && b.isExact }, lanes);
}

/** A wider type keeps it a progression only if it does not wrap in the narrower. */
export function convertedProgression({ progression }: LaneValue, type: Type, lanes: LaneState): LaneValue | undefined {
  if (!progression || type.kind !== "integer" || type.bits < 32) return undefined;
  const from = progression.start.type as IntegerType;
  const stride = signedConstant(progression.stride);
  const widens = type.bits > from.bits;
  if (widens && (!progression.isExact || stride === undefined)) return undefined;
  const cast = (value: Expression): Expression =>
    lanes.emit({ kind: "convert", type, span: value.span, value }, false).node;
  const start = cast(firstOf(progression, lanes));
  const isExact =
    progression.isExact &&
    (widens ? type.signed || !from.signed : type.bits === from.bits && type.signed === from.signed);
  return ofProgression(
    {
      start,
      constant: 0n,
      stride: stride === undefined ? cast(progression.stride) : number(stride, type, lanes),
      isExact,
    },
    lanes,
  );
}
