import { quoted } from "../../../diagnostics/source.ts";
import { BRIEF_C_FUNCTIONS } from "../../analyse/lanes/shapes.ts";
import { Unsuited } from "../../analyse/lanes/unsuited.ts";
import { constant } from "../../nodes.ts";
import type { Expression, ExpressionOf } from "../../tree.ts";
import { type ArrayType, F64, type IntegerType, isScalar } from "../../types.ts";
import { isIntrinsic } from "../../walk.ts";
import { bytesOf } from "../../widths.ts";
import { suffixOf } from "../operators.ts";
import { load } from "./memory.ts";
import { combined, convertedProgression } from "./progressions.ts";
import type { LaneState, LaneValue } from "./state.ts";

export function laneValue(node: Expression, lanes: LaneState): LaneValue {
  const { type } = node;
  const hoisted = lanes.proofs.hoisted.get(node);
  if (hoisted) return lanes.of(hoisted, type, false);
  const value = compute(node, lanes);
  if (value.varies && !isScalar(type))
    throw new Unsuited(node.span, `${quoted(node.span)} is another array or pointer in each iteration`);
  return value;
}

function compute(node: Expression, lanes: LaneState): LaneValue {
  const { type } = node;
  switch (node.kind) {
    case "constant":
      return { node, varies: false };
    case "variable":
      return lanes.values.get(node.variable) ?? lanes.emit(node, false);
    case "global":
    case "field":
    case "dereference":
    case "index":
      return load(node, lanes);
    case "unary": {
      const operand = laneValue(node.operand, lanes);
      if (node.operator === "not" && operand.varies) return lanes.ofMask(`(~${lanes.maskOf(operand)})`, type);
      return lanes.emit({ ...node, operand: operand.node }, operand.varies);
    }
    case "arithmetic":
      return arithmetic(node, lanes);
    case "comparison": {
      const [left, right] = [node.left, node.right].map((side) => laneValue(side, lanes));
      const value = lanes.emit({ ...node, left: left.node, right: right.node }, left.varies || right.varies);
      return value.varies && node.left.type === F64 && lanes.maskBits === 64
        ? { ...value, mask: `zpy_mask_f64(zpy_version, ${lanes.code(value)})` }
        : value;
    }
    case "logical": {
      const [left, right] = [laneValue(node.left, lanes), speculated(node.right, lanes)];
      if (!left.varies && !right.varies) return lanes.emit({ ...node, left: left.node, right: right.node }, false);
      return lanes.ofMask(
        `(${lanes.maskOf(left)} ${node.operator === "and" ? "&" : "|"} ${lanes.maskOf(right)})`,
        type,
      );
    }
    case "conditional":
      return choice(node, lanes);
    case "convert":
      return conversion(node, lanes);
    case "call":
    case "callC":
    case "intrinsic":
      return isIntrinsic(node, "load") ? load(node, lanes) : operation(node, lanes);
    default:
      return lanes.emit(node, false);
  }
}

/** A side of a choice, which all lanes compute whether they take it or not. */
function speculated(node: Expression, lanes: LaneState): LaneValue {
  const was = lanes.isSpeculative;
  lanes.isSpeculative = true;
  const value = laneValue(node, lanes);
  lanes.isSpeculative = was;
  return value;
}

/** Computes a value in a loop of its own. One that takes a call is computed only in the live lanes. */
function inOwnLoop(value: LaneValue, isCall: boolean, lanes: LaneState): LaneValue {
  const { type } = value.node;
  if (!value.varies) return value;
  const mention = lanes.variable("value", lanes.storageOf(type));
  lanes.alone(
    () =>
      lanes.initialise(
        mention,
        isCall && lanes.mask ? `${lanes.mask} ? ${lanes.stored(value)} : 0` : lanes.stored(value),
      ),
    isCall,
  );
  return lanes.held(mention, type);
}

function arithmetic(node: ExpressionOf<"arithmetic">, lanes: LaneState): LaneValue {
  const { operator, type } = node;
  const [left, right] = [node.left, node.right].map((side) => laneValue(side, lanes));
  const varies = left.varies || right.varies;
  if (type.kind === "bool" && varies)
    return lanes.ofMask(`(${lanes.maskOf(left)} ${operator} ${lanes.maskOf(right)})`, type);
  // A proof holds for the iterations that get here, and a lane that is not live has not.
  const isReached = !lanes.isSpeculative && (varies ? !lanes.mask : !lanes.scopes.at(-1)?.mayBeEmpty);
  const isProven = isReached && (!!node.isProven || lanes.proofs.exact.has(node));
  const isCall = operator === "**" || (operator === "%" && type.kind === "float");
  if (type.kind === "integer" && (operator === "/" || operator === "%" || operator === "**"))
    return division(node, left, right, isProven, lanes);
  const progression = varies && combined(node, left, right, isProven, lanes);
  if (progression) return progression;
  // C compilers make a product of a square too.
  if (operator === "**" && right.node.kind === "constant" && right.node.value === 2) {
    const base = lanes.settled(left, "base").node;
    return lanes.emit({ ...node, operator: "*", left: base, right: base }, varies);
  }
  if (isCall && varies) {
    lanes.remark(`\`${operator}\` on floats is a call for each lane`);
    return inOwnLoop(
      lanes.emit({ ...node, left: lanes.settled(left, "left").node, right: lanes.settled(right, "right").node }, true),
      true,
      lanes,
    );
  }
  const value = lanes.emit({ ...node, left: left.node, right: right.node, isProven }, varies);
  // Adding or taking away what is the same in all lanes moves them together.
  const shiftsLeft = (operator === "+" || operator === "-") && left.varies && !right.varies;
  const shiftsRight = operator === "+" && right.varies && !left.varies;
  return {
    ...value,
    isMostlyContiguous: (shiftsLeft && left.isMostlyContiguous) || (shiftsRight && right.isMostlyContiguous),
  };
}

/** Integer `/`, `%` and `**`. A group with a divisor that may fault or overflow is left to the kernel. */
function division(
  node: ExpressionOf<"arithmetic">,
  dividend: LaneValue,
  given: LaneValue,
  isProven: boolean,
  lanes: LaneState,
): LaneValue {
  const { operator, span } = node;
  const type = node.type as IntegerType;
  const varies = dividend.varies || given.varies;
  const known = given.node.kind === "constant" ? BigInt(given.node.value) : undefined;
  const left = varies ? lanes.settled(dividend, "dividend") : dividend;
  if (known !== undefined && known > 0n) {
    const value = lanes.emit({ ...node, left: left.node, right: given.node }, varies);
    return operator === "**" || (type.bits === 64 && known & (known - 1n)) ? inOwnLoop(value, false, lanes) : value;
  }
  let right = lanes.settled(given, "divisor");
  const isUnusual =
    operator === "**"
      ? `${lanes.code(right)} < 0`
      : `(${lanes.code(right)} == 0)${type.signed ? ` | (${lanes.code(right)} == -1)` : ""}`;
  if (!isProven && right.varies) lanes.leaveIfAnyLane(isUnusual);
  else if (!isProven) {
    lanes.needLiveLane();
    lanes.leaveIf(isUnusual);
  }
  if (right.varies && lanes.mask)
    right = lanes.settled(lanes.blend(lanes.mask, right, { node: constant(type, 1n, span), varies: false }), "divisor");
  const [a, b] = [lanes.code(left), lanes.code(right)];
  if (operator === "**")
    return inOwnLoop(lanes.of(`zpy_pow_${suffixOf(type)}(${a}, ${b}, NULL)`, type, varies), true, lanes);
  if (!varies || type.bits === 64) return inOwnLoop(lanes.of(`(${a} ${operator} ${b})`, type, varies), true, lanes);
  const quotient = `zpy_quotient_${suffixOf(type)}(${a}, ${b})`;
  return lanes.of(operator === "/" ? quotient : `(${a} - ${quotient} * ${b})`, type, true);
}

function choice(node: ExpressionOf<"conditional">, lanes: LaneState): LaneValue {
  const { type, whenTrue, whenFalse } = node;
  const extreme = floatExtremeOf(node);
  if (extreme && lanes.divergence.differs(node)) {
    const operands = extreme.arguments.map((operand) => lanes.stored(laneValue(operand, lanes)));
    const name = `zpy_${extreme.callee.name.startsWith("fmin") ? "lesser" : "greater"}_${suffixOf(type)}`;
    return lanes.of(`zpy_plain_nan_${suffixOf(type)}(${name}(${operands.join(", ")}))`, type, true);
  }
  const condition = laneValue(node.condition, lanes);
  const [yes, no] = [whenTrue, whenFalse].map((side) => speculated(side, lanes));
  const varies = condition.varies || yes.varies || no.varies;
  const isMostlyContiguous = yes.isMostlyContiguous || no.isMostlyContiguous;
  // The C compiler knows the least or the greatest of two integers when it sees it.
  const isPlain =
    type.kind === "integer" &&
    node.condition.kind === "comparison" &&
    [whenTrue, whenFalse].every(({ kind }) => kind === "variable" || kind === "constant");
  if (!varies || (isPlain && !condition.mask))
    return {
      ...lanes.emit({ ...node, condition: condition.node, whenTrue: yes.node, whenFalse: no.node }, varies),
      isMostlyContiguous,
    };
  return { ...lanes.blend(lanes.maskOf(condition), yes, no), isMostlyContiguous };
}

/** The checker writes `min` and `max` of floats as C's function, unless an operand differs from itself. */
function floatExtremeOf({
  condition,
  whenTrue,
  whenFalse,
}: ExpressionOf<"conditional">): ExpressionOf<"callC"> | undefined {
  if (
    whenTrue.kind !== "callC" ||
    !/^fm(in|ax)f?$/.test(whenTrue.callee.name) ||
    whenFalse.kind !== "constant" ||
    !Number.isNaN(whenFalse.value)
  )
    return undefined;
  const variableIn = (node: Expression): unknown =>
    node.kind === "variable" ? node.variable : node.kind === "constant" && !Number.isNaN(node.value) ? undefined : node;
  const tests =
    condition.kind === "logical" && condition.operator === "and" ? [condition.left, condition.right] : [condition];
  const tested = tests.map((test) =>
    test.kind === "comparison" && test.operator === "=" && variableIn(test.left) === variableIn(test.right)
      ? variableIn(test.left)
      : test,
  );
  const operands = whenTrue.arguments.map(variableIn);
  return operands.every((operand) => !operand || tested.includes(operand)) &&
    tested.every((operand) => !operand || operands.includes(operand))
    ? whenTrue
    : undefined;
}

function conversion(node: ExpressionOf<"convert">, lanes: LaneState): LaneValue {
  const operand = laneValue(node.value, lanes);
  const [from, to] = [node.value.type, node.type];
  const progression = convertedProgression(operand, to, lanes);
  if (progression) return progression;
  // Only AVX-512 and NEON convert between floats and integers of 64 bits.
  const isRare =
    from.kind !== to.kind &&
    [from, to].some((type) => type.kind === "float") &&
    [from, to].some((type) => type.kind === "integer" && type.bits === 64);
  const value = lanes.emit(
    { ...node, value: (isRare ? lanes.settled(operand, "operand") : operand).node },
    operand.varies,
  );
  return isRare
    ? inOwnLoop(value, false, lanes)
    : { ...value, isMostlyContiguous: operand.isMostlyContiguous && to.kind === "integer" };
}

/** A call or an intrinsic. */
function operation(node: ExpressionOf<"call" | "callC" | "intrinsic">, lanes: LaneState): LaneValue {
  const given = node.arguments.map((operand) => laneValue(operand, lanes));
  const varies = given.some((operand) => operand.varies);
  const isCall = node.kind === "call" || (node.kind === "callC" && !BRIEF_C_FUNCTIONS.test(node.callee.name));
  const needsOwnLoop = varies && (isCall || isIntrinsic(node, "mulhi", "popcount", "clz", "ctz"));
  const isChecked = !varies && isIntrinsic(node, "slice", "reinterpret");
  if (isChecked || (isCall && !varies)) lanes.needLiveLane();
  const operands = needsOwnLoop || isChecked ? given.map((operand) => lanes.settled(operand, "operand")) : given;
  if (isChecked) {
    const [array, from, to] = operands.map((operand) => lanes.code(operand));
    lanes.leaveIf(to ? `!zpy_is_slice(${from}, ${to}, ${array}.len)` : failsToView(array, node.type as ArrayType));
  }
  if (isCall && varies && node.kind === "callC") {
    const name = node.callee.name;
    const own = /^(exp|log|pow|sin|cos|tanh)f?$/.exec(name)?.[1];
    lanes.remark(`\`${name}\` is a call for each lane${own ? `, which \`math.${own}\` is not` : ""}`);
  }
  const value = lanes.emit({ ...node, arguments: operands.map((operand) => operand.node) }, varies);
  return needsOwnLoop ? inOwnLoop(value, isCall, lanes) : value;
}

/** A C condition: whether a `view` of an array might fault. */
function failsToView(array: string, { element }: ArrayType): string {
  const [bytes, size] = [`(uint64_t)${array}.len * sizeof *${array}.data`, bytesOf(element)];
  return `((uintptr_t)${array}.data | ${bytes}) % ${size} || ${bytes} / ${size} > INT32_MAX`;
}
