import { constant, intrinsic, sequence } from "../../nodes.ts";
import type { Expression, ExpressionOf, Statement } from "../../tree.ts";
import { CHAR, SIZE } from "../../types.ts";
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
import { type Bounded, held, sizeOf, terminatedWithin } from "./origins.ts";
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
  const { type: target } = unconverted(operand);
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
  const areOpen = call.arguments.map(
    (operand, index) => ["string", "kept", "foreign"].includes(roles[index]) && mayNotEnd(operand, lowering),
  );
  const lowered = call.arguments.map((operand, index): Operand => {
    if (areOpen[index] || roles[index] === "buffer" || operand === wanted) return lowering.bounded(operand);
    return { pointer: roles[index] === "element" ? asElement(operand, lowering) : lowering.lower(operand) };
  });
  const limits = limitsOf(call);
  // A limit is needed before the call, and so is evaluated ahead of it, with all else in order.
  const steps: Statement[] = [];
  const isEarly = areOpen.some((isOpen, index) => isOpen && limits.get(index)?.argument !== undefined);
  const values = lowered.map(({ pointer }) =>
    isEarly && pointer.kind !== "string" ? held(pointer, "operand", steps) : () => pointer,
  );
  const valueOfLimit = ({ argument, bytes = 0 }: Limit): Expression =>
    argument === undefined ? constant(SIZE, BigInt(bytes), call.span) : values[argument]();
  const operands = lowered.map(({ bounds }, index): Operand => {
    const pointer = values[index]();
    if (!areOpen[index] || !bounds) return { pointer, bounds };
    const limit = limits.get(index);
    const given = limit ? { [limit.kind]: valueOfLimit(limit) } : {};
    return { pointer: terminatedWithin({ pointer, bounds }, roles[index] !== "foreign", given), bounds: { ...bounds } };
  });
  return { steps, operands };
}

function after(steps: Statement[], value: Expression): Expression {
  return steps.length > 0 ? sequence(steps, value) : value;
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
  const { steps, operands } = lowerArguments(node, roles, isSearch(node.callee.name) ? source : undefined, lowering);
  const buffers = operands.flatMap(({ bounds }, index) => (roles[index] === "buffer" && bounds ? [bounds] : []));
  const checks = hasCheckedForm(node) ? { bounds: buffers.length, areListed: isScanner(node.callee) } : undefined;
  const bounds = source && operands[node.arguments.indexOf(source)].bounds;
  const call = { ...node, arguments: [...operands.map(({ pointer }) => pointer), ...buffers], checks };
  return { pointer: after(steps, call), bounds: bounds && { ...bounds } };
}
