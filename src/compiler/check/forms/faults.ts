import { textOf } from "../../../diagnostics/source.ts";
import { evaluate, intrinsic, sequence } from "../../nodes.ts";
import { utf8Bytes } from "../../syntax/literals.ts";
import type { Expression, Statement } from "../../tree.ts";
import { I32, TEXT, VOID } from "../../types.ts";
import { checkFormatted } from "../c/formats.ts";
import { problemType, raiseAgain } from "../catching/statements.ts";
import type { Call } from "../expressions/calls.ts";
import { convert, toCondition } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { isInvalid, type Scope } from "../scope.ts";

/** The built-in functions that raise a fault. C's ways to end the process would end the host, so they are among them. */

const LONGEST_QUOTATION = 200;

export function checkError({ arguments: operands, span }: Call, scope: Scope): Expression {
  const message = operands.length > 1 ? checkFormatted(operands, span, scope) : checkValue(operands[0], scope);
  if (message.type.kind === "struct" && message.type === problemType(scope)) return raiseAgain(message, span, scope);
  return intrinsic("error", VOID, span, convert(message, TEXT, "An error's message", scope));
}

export function checkExit({ arguments: [code], span }: Call, scope: Scope): Expression {
  return intrinsic("exit", VOID, span, convert(checkValue(code, scope), I32, "An exit code", scope));
}

export function checkAbort(syntax: Call): Expression {
  return raise("abort was called", syntax);
}

export function checkAssert(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const condition = toCondition(checkValue(syntax.arguments[0], scope), scope);
  if (isInvalid(condition)) return condition;
  const failure = evaluate(raise(`assertion failed: ${textOf(syntax.arguments[0].span)}`, syntax));
  const test: Statement = { kind: "if", span, branches: [{ condition, body: [] }], otherwise: [failure] };
  return sequence([test], { kind: "zero", type: VOID, span });
}

function raise(message: string, syntax: Call): Expression {
  const { span } = syntax;
  return intrinsic("error", VOID, span, {
    kind: "string",
    type: TEXT,
    span,
    bytes: utf8Bytes(message.slice(0, LONGEST_QUOTATION)),
  });
}
