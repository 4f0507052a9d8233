import { canDivideByZero, FAULTS, ownEffects } from "../analyse/effects.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import type { Type } from "../types.ts";
import { isPlace } from "../walk.ts";
import type { Body } from "./body.ts";
import { equality } from "./equality.ts";
import { emitOperands, emitValue } from "./expressions.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";

const HELPERS: Readonly<Record<string, string>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "rem",
  "**": "pow",
  "<<": "shl",
  ">>": "shr",
};

/** The runtime's name for a numeric type, as in `zpy_add_i32`. */
export function suffixOf(type: Type): string {
  if (type.kind === "float") return `f${type.bits}`;
  return type.kind === "integer" ? `${type.signed ? "i" : "u"}${type.bits}` : "";
}

export function emitUnary(expression: ExpressionOf<"unary">, body: Body): Value {
  const { operator, type } = expression;
  const operand = emitValue(expression.operand, body);
  if (operator === "-" && type.kind === "foreign")
    return foreignOperation((code) => `ZPY_NEG(${code})`, [operand], type, body);
  const { effects } = operand;
  const mayWrap = operator === "-" && type.kind === "integer" && !body.proofs.exact.has(expression);
  if (mayWrap) return { code: `zpy_neg_${suffixOf(type)}(${operand.code})`, type, effects };
  return { code: `${operator === "not" ? "!" : operator}${asOperand(operand)}`, type, effects, needsParentheses: true };
}

/** The macros in `foreign.h` write each operand many times. */
function foreignOperation(write: (operands: string) => string, operands: Value[], type: Type, body: Body): Value {
  const settled = operands.map((operand) => body.settle(operand));
  return { code: write(settled.map(({ code }) => code).join(", ")), type, effects: effectsOf(settled) };
}

export function emitArithmetic(expression: ExpressionOf<"arithmetic">, body: Body): Value {
  const { operator, type, span } = expression;
  const operands = emitOperands([expression.left, expression.right], body);
  const [left, right] = operands;
  const helper: string | undefined = HELPERS[operator];
  const isShift = operator === "<<" || operator === ">>";
  const divides = operator === "/" || operator === "%" || operator === "**";
  const faults = canDivideByZero(expression) ? FAULTS : 0;
  const at = faults ? body.at(span) : "NULL";
  if (type.kind === "foreign" && helper) {
    const write = (both: string): string => {
      if (divides) return `ZPY_CHECKED(zpy_${helper}, ${both}, ${at})`;
      return isShift ? `ZPY_SHIFT(zpy_${helper}, ${both})` : `ZPY_${helper.toUpperCase()}(${both})`;
    };
    const value = foreignOperation(write, operands, type, body);
    return { ...value, effects: value.effects | faults };
  }
  const effects = effectsOf(operands) | faults;
  if (helper && needsHelper(expression, body)) {
    const location = divides && type.kind === "integer" ? `, ${at}` : "";
    return { code: `zpy_${helper}_${suffixOf(type)}(${left.code}, ${right.code}${location})`, type, effects };
  }
  // clang takes `&` between two calls for a mistake.
  const widen = type.kind === "bool" ? "(int)" : "";
  return { code: `${widen}${asOperand(left)} ${operator} ${asOperand(right)}`, type, effects, needsParentheses: true };
}

/** Whether gcc might see `0.0 - x` in it, which it gets wrong. */
function mayBeTakenFromZero({ operator, left, right }: ExpressionOf<"arithmetic">): boolean {
  const mayFoldToZero = (operand: Expression): boolean =>
    operand.kind === "constant" ? operand.value === 0 : !isPlace(operand) && operand.kind !== "call";
  if (operator === "-")
    return mayFoldToZero(left) && ["convert", "conditional", "callC", "sequence"].includes(right.kind);
  return operator === "+" && mayFoldToZero(left) && mayFoldToZero(right) && [left.kind, right.kind].includes("unary");
}

/** Whether C's own operator would be undefined for some operands, or does not exist. */
function needsHelper(expression: ExpressionOf<"arithmetic">, body: Body): boolean {
  const { operator, type, left, right } = expression;
  if (operator === "**") return true;
  if (type.kind === "float") return operator === "%" || mayBeTakenFromZero(expression);
  if (type.kind !== "integer" || left.type.kind === "pointer") return false;
  const amount = right.kind === "constant" ? right.value : undefined;
  const isExact = expression.isProven || body.proofs.exact.has(expression);
  if (operator === "/" || operator === "%") return amount === undefined ? !isExact : amount <= 0;
  if (operator !== "<<" && operator !== ">>") return type.signed && !isExact;
  return amount === undefined || amount < 0 || amount >= type.bits || (operator === "<<" && type.signed);
}

export function emitComparison(expression: ExpressionOf<"comparison">, body: Body): Value {
  const { type } = expression;
  const operator = expression.operator === "=" ? "==" : expression.operator;
  const operands = emitOperands([expression.left, expression.right], body);
  const [left, right] = operands;
  const effects = effectsOf(operands) | ownEffects(expression);
  const loose = (code: string): Value => ({ code, type, effects, needsParentheses: true });
  if (left.type.kind === "array" || left.type.kind === "struct") {
    return loose(
      `${operator === "==" ? "" : "!"}${equality(left.type, asOperand(left), asOperand(right), body.unit.types)}`,
    );
  }
  if (left.type.kind === "foreign" || right.type.kind === "foreign") {
    // C's own rules then compare by value, whatever the other side's sign.
    const isHarmless = [expression.left, expression.right].some(
      (side) =>
        side.type.kind === "float" ||
        (side.kind === "constant" && side.value >= 0 && (side.type.kind !== "integer" || side.type.signed)),
    );
    if (!isHarmless) {
      const settled = operands.map((operand) => body.settle(operand));
      return {
        code: `ZPY_COMPARE(${settled[0].code}, ${operator}, ${settled[1].code})`,
        type,
        effects: effectsOf(settled),
      };
    }
  } else if (left.type.kind === "integer" && right.type.kind === "integer" && left.type.signed !== right.type.signed) {
    return loose(
      left.type.signed
        ? `zpy_order(${left.code}, ${right.code}) ${operator} 0`
        : `0 ${operator} zpy_order(${right.code}, ${left.code})`,
    );
  }
  return loose(`${asOperand(left)} ${operator} ${asOperand(right)}`);
}
