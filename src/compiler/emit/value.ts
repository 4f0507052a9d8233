import type { Effects } from "../analyse/effects.ts";
import type { Type } from "../types.ts";

/** A C expression. */
export interface Value {
  code: string;
  type: Type;
  /** What evaluating `code` may do. The statements that lead up to it are not counted. */
  effects: Effects;
  /** Where it is an operand, or is followed by `.` or `[`. */
  needsParentheses?: boolean;
  /** A result that C returns by value, which has no address. */
  isCall?: boolean;
  /** A variable or a literal, which a collection cannot take away. */
  isRooted?: boolean;
  /** A check that can stand before the value as a statement, in place of a temporary. */
  split?: { statement: string; code: string };
}

export function asOperand({ code, needsParentheses }: Value): string {
  return needsParentheses ? `(${code})` : code;
}

export function effectsOf(values: Value[]): Effects {
  return values.reduce((all, { effects }) => all | effects, 0);
}
