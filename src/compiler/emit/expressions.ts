import { FAULTS, ORDERED, READS } from "../analyse/effects.ts";
import { capturesValues } from "../nodes.ts";
import type { Expression, ExpressionOf } from "../tree.ts";
import { CHAR16, isScalar, isSpellable } from "../types.ts";
import type { Body, Captured } from "./body.ts";
import { emitJoinedBytes } from "./bytes.ts";
import { emitCCall } from "./c-calls.ts";
import { emitCall, emitValueCall } from "./calls.ts";
import { emitConversion } from "./conversions.ts";
import { emitIntrinsic } from "./intrinsics.ts";
import { constantLiteral, stringLiteral, utf16Literal } from "./literals.ts";
import { emitArithmetic, emitComparison, emitUnary } from "./operators.ts";
import { emitPlace } from "./places.ts";
import { emitInline } from "./statements.ts";
import { asOperand, effectsOf, type Value } from "./value.ts";

/** Nothing can tell when a constant or a plain number variable is evaluated. */
function mayNeedOrder(operand: Expression): boolean {
  return operand.kind === "variable"
    ? !isScalar(operand.type) || !!operand.variable.isAddressed
    : operand.kind !== "constant";
}

/** `after` is what happens between the last operand and their use, such as a check that may fault. */
export function emitOperands(operands: Expression[], body: Body, after = 0): Value[] {
  const isOrderFree = after === 0 && operands.filter(mayNeedOrder).length < 2;
  if (isOrderFree) return operands.map((operand) => emitValue(operand, body));
  return body.inOrder(
    operands.map((operand) => () => emitValue(operand, body)),
    () => after,
  );
}

/** The C of an expression, in parentheses if it needs them to be an operand. */
export function operandCode(expression: Expression, body: Body): string {
  return asOperand(emitValue(expression, body));
}

export function emitValue(expression: Expression, body: Body): Value {
  const { type } = expression;
  const { types } = body.unit;
  switch (expression.kind) {
    case "constant": {
      const code = constantLiteral(expression.value, type);
      return { code, type, effects: 0, needsParentheses: code[0] === "-", isRooted: true };
    }
    case "string":
      return emitString(expression, body);
    case "zero":
    case "invalid":
      return { code: type.kind === "void" ? "" : types.zero(type), type, effects: 0 };
    case "sizeof":
      return emitSizeOf(expression, body);
    case "cName":
      return emitCName(expression, body);
    case "variable":
    case "global":
    case "field":
    case "dereference":
    case "index":
      return emitPlace(expression, body).place;
    case "address": {
      const { place } = emitPlace(expression.place, body);
      // A promoted variable is a pointer in C already.
      if (expression.place.kind === "variable" && place.needsParentheses)
        return { code: place.code.slice(1), type, effects: 0 };
      return { code: `&${asOperand(place)}`, type, effects: place.effects, needsParentheses: true };
    }
    case "unary":
      return emitUnary(expression, body);
    case "arithmetic":
      return (
        emitJoinedBytes(expression, body, () => emitArithmetic(expression, body)) ?? emitArithmetic(expression, body)
      );
    case "comparison":
      return emitComparison(expression, body);
    case "logical":
      return emitLogical(expression, body);
    case "conditional":
      return emitConditional(expression, body);
    case "convert":
      return emitConversion(expression, body);
    case "call":
      return emitCall(expression, body);
    case "callC":
      return { ...emitCCall(expression, body), isCall: true };
    case "callValue":
      return { ...emitValueCall(expression, body), isCall: true };
    case "closure":
      return emitClosure(expression, body);
    case "intrinsic":
      return emitIntrinsic(expression, body);
    case "sequence":
      for (const text of emitInline(expression.steps, body))
        body.precede(text, ORDERED | body.collectionIn(expression));
      return emitValue(expression.value, body);
  }
}

function emitSizeOf({ of, type }: ExpressionOf<"sizeof">, body: Body): Value {
  const operand = "key" in of ? body.unit.types.declare(of) : body.capture(() => emitValue(of, body)).result.code;
  return { code: `sizeof(${operand})`, type, effects: 0 };
}

function emitString(expression: ExpressionOf<"string">, body: Body): Value {
  const { type, bytes, span } = expression;
  const isMutable = body.facts.memory.mutable.has(expression);
  if (type.kind !== "array")
    return { code: isMutable ? body.unit.writableString(bytes) : stringLiteral(bytes), type, effects: 0 };
  if (type.element === CHAR16) {
    const [name, units] = [body.unit.types.declare(type), `(uint16_t *)${utf16Literal(bytes)}, ${bytes.length / 2}`];
    return isMutable
      ? { code: `${name}_of(${body.allocator(expression)}, ${units}, ${body.at(span)})`, type, effects: FAULTS }
      : { code: `((${name}){${units}, 0})`, type, effects: 0 };
  }
  if (!isMutable) return { code: `ZPY_TEXT(${stringLiteral(bytes)})`, type, effects: 0 };
  return {
    code: `zpy_text_of(${body.allocator(expression)}, ${stringLiteral(bytes)}, ${bytes.length}, ${body.at(span)})`,
    type,
    effects: FAULTS,
  };
}

function emitCName({ name, header, callee, type, span }: ExpressionOf<"cName">, body: Body): Value {
  const { unit } = body;
  if (header) unit.types.headers.add(header);
  if (!callee || type.kind !== "function") return { code: name, type, effects: READS };
  const code = `(${unit.types.declare(type)})(zpy_code)${unit.cFunctionName(callee, callee.origin === "symbol" ? type : undefined, span)}`;
  return { code, type, effects: 0, needsParentheses: true };
}

function assigning(name: string, { before, result }: Captured<Value>): string {
  return `{ ${[...before, `${name} = ${result.code};`].join(" ")} }`;
}

function emitLogical({ operator, left, right, type }: ExpressionOf<"logical">, body: Body): Value {
  const first = emitValue(left, body);
  const second = body.capture(() => emitValue(right, body));
  if (second.before.length === 0) {
    const code = `${left.kind === "logical" && left.operator === operator ? first.code : asOperand(first)} ${operator === "and" ? "&&" : "||"} ${asOperand(second.result)}`;
    return { code, type, effects: first.effects | second.result.effects, needsParentheses: true };
  }
  const result = body.spill(first);
  body.precede(
    `if (${operator === "and" ? "" : "!"}${result.code}) ${assigning(result.code, second)}`,
    second.effects | second.result.effects,
  );
  return result;
}

function emitConditional({ condition, whenTrue, whenFalse, type }: ExpressionOf<"conditional">, body: Body): Value {
  const test = emitValue(condition, body);
  const branches = [whenTrue, whenFalse].map((branch) => body.capture(() => emitValue(branch, body)));
  const effects = branches.reduce((all, branch) => all | branch.effects | branch.result.effects, test.effects);
  // A temporary of a type that only C knows cannot be declared ahead, so there the statements go inside the expression.
  if (!isSpellable(type) || branches.every(({ before }) => before.length === 0)) {
    const [yes, no] = branches.map(({ before, result }) =>
      before.length > 0 ? `({ ${before.join(" ")} ${result.code}; })` : asOperand(result),
    );
    return { code: `${asOperand(test)} ? ${yes} : ${no}`, type, effects, needsParentheses: true };
  }
  const code = body.temporary();
  body.precede(`${body.unit.types.declare(type, code)};`, 0);
  body.precede(`if (${test.code}) ${assigning(code, branches[0])} else ${assigning(code, branches[1])}`, effects);
  return { code, type, effects: 0 };
}

function emitClosure(expression: ExpressionOf<"closure">, body: Body): Value {
  const { definition, captures, type, span } = expression;
  const { types } = body.unit;
  const entry = body.unit.valueName(definition);
  if (!definition.environment || !capturesValues(definition)) return { code: entry, type, effects: 0 };
  const struct = types.declare(definition.environment);
  const name = body.temporary();
  body.precede(
    `${struct} *${name} = zpy_alloc(${body.allocator(expression)}, sizeof(${struct}), true, ${body.at(span)});`,
    FAULTS,
  );
  body.precede(`${name}->zpy_entry = (zpy_code)${entry};`, 0);
  [...definition.environment.fields.values()].forEach((field, index) => {
    const value = emitValue(captures[index], body);
    const copy = `${name}->${types.fieldName(definition.environment ?? type, field.name)}`;
    const statement =
      field.type.kind === "fixed" ? `ZPY_MEMCPY(${copy}, ${value.code}, sizeof ${copy});` : `${copy} = ${value.code};`;
    body.precede(statement, effectsOf([value]));
  });
  return { code: `ZPY_CLOSURE(${types.declare(type)}, ${name})`, type, effects: 0 };
}
