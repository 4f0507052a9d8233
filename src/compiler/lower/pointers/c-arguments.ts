import { constant, intrinsic } from "../../nodes.ts";
import type { Expression, ExpressionOf, Statement } from "../../tree.ts";
import { CHAR, SIZE, type Type } from "../../types.ts";
import { isCall, isIntrinsic, someExpression } from "../../walk.ts";
import { after, held, sizeOf } from "../builders.ts";
import {
  hasCheckedForm,
  isScanner,
  isSearch,
  type Limit,
  limitsOf,
  type Role,
  resultSource,
  roleOf,
  unconverted,
} from "./c-contracts.ts";
import { type Bounded, terminatedWithin } from "./origins.ts";
import { wholeElementsOf } from "./raw-bytes.ts";
import { MAY_BE_AT_END, MAY_LACK_NUL } from "./slots.ts";
import type { PointerUses } from "./uses.ts";

/** Makes each pointer that C is given fit for what C will do with it. */

export interface Lowering {
  readonly uses: PointerUses;
  lower(node: Expression): Expression;
  bounded(node: Expression): Bounded;
}

/** A lowered expression, and its bounds where it is a pointer that has needed them. */
export type Operand = { pointer: Expression; bounds?: Expression };

function mayNotEnd(node: Expression, { uses }: Lowering): boolean {
  const { type } = node;
  return type.kind === "pointer" && type.to === CHAR && uses.of(node).has(MAY_LACK_NUL | MAY_BE_AT_END);
}

/** A `char*` that ends in NUL. */
export function asString(operand: Expression, mustEnd: boolean, lowering: Lowering): Expression {
  return mayNotEnd(operand, lowering) ? terminatedWithin(lowering.bounded(operand), mustEnd) : lowering.lower(operand);
}

/** A pointer that is NULL, or has a whole element behind it. */
export function asElement(operand: Expression, lowering: Lowering): Expression {
  const { type, span } = operand;
  const source = unconverted(operand);
  // A new block has its type only from the cast.
  const target =
    isIntrinsic(source, "alloc") && type.kind === "pointer" && type.to.kind !== "foreign" ? type : source.type;
  if (target.kind !== "pointer" || target.to.kind === "void" || !lowering.uses.of(operand).has(MAY_BE_AT_END))
    return lowering.lower(operand);
  const { pointer, bounds } = lowering.bounded(operand);
  return intrinsic("whole", type, span, pointer, sizeOf(target.to, span), bounds);
}

/** Gives the arguments, the steps that must come before them, and the bounds of those that have any. */
function lowerArguments(
  call: ExpressionOf<"callC"> | ExpressionOf<"intrinsic">,
  roles: Role[],
  wanted: Expression | undefined,
  lowering: Lowering,
): { steps: Statement[]; operands: Operand[] } {
  // A format is checked last, once it is sure to end and nothing more can change it.
  const given = call.arguments.map((operand) =>
    isIntrinsic(operand, "checkedFormat") ? operand.arguments[0] : operand,
  );
  const areOpen = given.map(
    (operand, index) => ["string", "kept", "foreign"].includes(roles[index]) && mayNotEnd(operand, lowering),
  );
  const firstChecked = given.findIndex((operand, index) => areOpen[index] || operand !== call.arguments[index]);
  const mayBeSpoilt = firstChecked >= 0 && given.slice(firstChecked + 1).some((later) => someExpression(later, isCall));
  const lowered = given.map((operand, index): Operand => {
    if (areOpen[index] || roles[index] === "buffer" || operand === wanted) return lowering.bounded(operand);
    return { pointer: roles[index] === "element" ? asElement(operand, lowering) : lowering.lower(operand) };
  });
  const limits = limitsOf(call);
  // A limit, and a call that could overwrite a NUL, must come before the checks. So then all are evaluated ahead.
  const steps: Statement[] = [];
  const isEarly = mayBeSpoilt || areOpen.some((isOpen, index) => isOpen && limits.get(index)?.argument !== undefined);
  const values = lowered.map(({ pointer }) =>
    isEarly && pointer.kind !== "string" ? held(pointer, "operand", steps) : () => pointer,
  );
  const valueOfLimit = ({ argument, bytes = 0 }: Limit): Expression =>
    argument === undefined ? constant(SIZE, BigInt(bytes), call.span) : values[argument]();
  const ended = lowered.map(({ bounds }, index): Operand => {
    const pointer = values[index]();
    if (!areOpen[index] || !bounds) return { pointer, bounds };
    const limit = limits.get(index);
    const ending = limit ? { [limit.kind]: valueOfLimit(limit) } : {};
    return {
      pointer: terminatedWithin({ pointer, bounds }, roles[index] !== "foreign", ending),
      bounds: { ...bounds },
    };
  });
  const operands = ended.map((operand, index): Operand => {
    const check = call.arguments[index];
    if (!isIntrinsic(check, "checkedFormat")) return operand;
    return { pointer: { ...check, arguments: [operand.pointer, check.arguments[1]] } };
  });
  return { steps, operands };
}

/** Half of an array or of an enum would be no valid value. */
function roundedDown(bytes: Expression, element: Type): Expression {
  const { type, span } = bytes;
  const apply = (operator: "/" | "*", left: Expression): Expression => ({
    kind: "arithmetic",
    type,
    span,
    operator,
    left,
    right: sizeOf(element, span),
  });
  return apply("*", apply("/", bytes));
}

export function lowerFormat(node: ExpressionOf<"intrinsic">, lowering: Lowering): Expression {
  const { steps, operands } = lowerArguments(
    node,
    node.arguments.map(() => "string"),
    undefined,
    lowering,
  );
  return after(steps, { ...node, arguments: operands.map(({ pointer }) => pointer) });
}

/** With `wantsBounds`, it also gives those of a result that points into an argument. */
export function lowerCCall(node: ExpressionOf<"callC">, wantsBounds: boolean, lowering: Lowering): Operand {
  const source = wantsBounds ? resultSource(node) : undefined;
  const roles = node.arguments.map((_, index) => roleOf(node, index));
  const element = wholeElementsOf(node);
  if (element) node.arguments = node.arguments.with(2, roundedDown(node.arguments[2], element));
  const { steps, operands } = lowerArguments(node, roles, isSearch(node.callee.name) ? source : undefined, lowering);
  const buffers = operands.flatMap(({ bounds }, index) => (roles[index] === "buffer" && bounds ? [bounds] : []));
  const checks = hasCheckedForm(node) ? { bounds: buffers.length, areListed: isScanner(node.callee) } : undefined;
  const bounds = source && operands[node.arguments.indexOf(source)].bounds;
  const call = { ...node, arguments: [...operands.map(({ pointer }) => pointer), ...buffers], checks };
  return { pointer: after(steps, call), bounds: bounds && { ...bounds } };
}
