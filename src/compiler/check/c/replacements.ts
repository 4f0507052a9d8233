import type { Span } from "../../../diagnostics/source.ts";
import { assignment, define, evaluate, field, intrinsic, read, sequence, synthesise, temporary } from "../../nodes.ts";
import type { CFunction, Expression, FunctionDefinition, Statement } from "../../tree.ts";
import { type StructType, type Type, VOID } from "../../types.ts";
import { nonNull } from "./calls.ts";

/** Functions of the C library that would end the process where Zippy defines a result or a fault. */

const DIVISIONS = new Set(["div", "ldiv", "lldiv", "imaxdiv"]);

export function replacedCall(
  { name, origin, type }: CFunction,
  operands: Expression[],
  span: Span,
): Expression | undefined {
  if (origin !== "library" || !type) return undefined;
  // These two must recognise Zippy's own memory, which C's allocator does not know.
  if (name === "free" || name === "realloc") return intrinsic(name, type.result, span, ...operands);
  return DIVISIONS.has(name) ? division(type.result as StructType, operands, span) : undefined;
}

/** What stands for one of the C library's functions where it is used as a value, so that its calls are checked. */
export function replacementOf(callee: CFunction, span: Span): FunctionDefinition | undefined {
  const { name, type } = callee;
  const parameters = type?.parameters.map((parameter, index) => temporary(`a${index}`, parameter, span)) ?? [];
  if (callee.origin !== "library" || !type || callee.isVariadic) return undefined;
  const operands = parameters.map((parameter, index) =>
    callee.parameters?.[index].isNullable ? read(parameter) : nonNull(read(parameter)),
  );
  const value = replacedCall(callee, operands, span) ?? {
    kind: "callC",
    type: type.result,
    span,
    callee,
    arguments: operands,
  };
  return synthesise(name, span, parameters, value.type, [
    value.type === VOID ? evaluate(value) : { kind: "return", span, value },
  ]);
}

function division(struct: StructType, operands: Expression[], span: Span): Expression {
  const type: Type = operands[0].type;
  const [dividend, divisor] = [temporary("dividend", type, span), temporary("divisor", type, span)];
  const result = { ...temporary("result", struct, span), isAssigned: true };
  const part = (name: string, operator: "/" | "%"): Statement => {
    const value: Expression = { kind: "arithmetic", type, span, operator, left: read(dividend), right: read(divisor) };
    return assignment(field(read(result), name, type, span), value, span);
  };
  const steps = [
    define(dividend, operands[0]),
    define(divisor, operands[1]),
    define(result, { kind: "zero", type: struct, span }),
  ];
  return sequence([...steps, part("quot", "/"), part("rem", "%")], read(result), span);
}
