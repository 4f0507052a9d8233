import type { ExpressionOf } from "../tree.ts";
import { CHAR, I32 } from "../types.ts";
import type { Body } from "./body.ts";
import { emitValue } from "./expressions.ts";
import { suffixOf } from "./operators.ts";
import { asOperand, type Value } from "./value.ts";

export function emitConversion({ value: source, type, isExplicit }: ExpressionOf<"convert">, body: Body): Value {
  let value = emitValue(source, body);
  const from = value.type;
  const spelled = (): string => body.unit.types.declare(type);
  const result = (code: string, needsParentheses = true): Value => ({
    code,
    type,
    effects: value.effects,
    needsParentheses,
  });
  const unchanged = (): Value => ({ ...value, type, split: undefined });
  const isAddress = from.kind === "pointer" || from.kind === "function";

  if (from.key === type.key && !(isExplicit && type.kind === "foreign" && type.spelling)) return unchanged();
  // C's `char` is unsigned on some targets, and C that is compiled by hand does not get our flags.
  if (from === CHAR && type.kind !== "bool") value = result(`(int8_t)${asOperand(value)}`);
  switch (type.kind) {
    case "bool":
      return result(
        from.kind === "foreign" ? `!!${asOperand(value)}` : `${asOperand(value)} != ${isAddress ? "NULL" : "0"}`,
      );
    case "integer":
      if (from.kind === "float")
        return result(
          `${type.key === "char" ? "(char)" : ""}zpy_truncate_${suffixOf(from)}_${suffixOf(type)}(${value.code})`,
          type.key === "char",
        );
      if (from.kind === "foreign") {
        // The macro writes its operand three times, but evaluates it once.
        if (value.code.length > (isExplicit ? 40 : 80)) value = body.spill(value);
        const operand = isExplicit ? `ZPY_NUMBER_OR_ADDRESS(${value.code})` : value.code;
        return result(`ZPY_TO_INTEGER(${suffixOf(type)}, ${spelled()}, ${operand})`, false);
      }
      if (type === I32 && from.kind === "integer" && from.bits < 32) return unchanged();
      return result(`(${spelled()})${isAddress ? "(uintptr_t)" : ""}${asOperand(value)}`);
    case "pointer":
    case "function":
      if (from.kind === "foreign" && !isExplicit && type.kind === "pointer")
        return result(`(${spelled()})zpy_pointer(${value.code})`);
      return result(
        `(${spelled()})${from.kind === "pointer" && type.kind === "pointer" ? "" : "(uintptr_t)"}${asOperand(value)}`,
      );
    case "array":
      value = body.settle(value);
      return result(`((${spelled()}){(void *)${value.code}.data, ${value.code}.len, 0})`, false);
    case "foreign":
      if (from.kind === "float" && type.spelling) {
        value = body.settle(value);
        return result(`ZPY_FROM_REAL(${spelled()}, ${value.code})`, false);
      }
      if (isExplicit) return result(`(${spelled()})${asOperand(value)}`);
      return from.kind === "function" ? result(`(void *)${asOperand(value)}`) : unchanged();
    case "struct":
      return unchanged();
    default:
      return result(`(${spelled()})${asOperand(value)}`);
  }
}
