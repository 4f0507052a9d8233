import { problems } from "../../../diagnostics/catalogue/index.ts";
import { block, constant, intrinsic, when } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement } from "../../tree.ts";
import { BOOL, describeType, isEnum, positionOfPayload, TEXT, type Type, VOID } from "../../types.ts";
import { hasTag } from "../enums/variants.ts";
import type { Builtin } from "../expressions/builtins.ts";
import type { Call } from "../expressions/calls.ts";
import { checkValue } from "../expressions/expressions.ts";
import { typeArgument } from "../forms/type-operands.ts";
import type { Scope } from "../scope.ts";
import { checkBlock } from "../statements.ts";

/**
 * What the standard modules alone may ask about a type:
 * - `(_is T kind)` or `(_is T Type)` is a constant, and of an `if` on such constants only the chosen branch is checked.
 * - `(each f (_fields x) … x.f …)` repeats its body for each field of a struct, or for an enum's tag and then its payload.
 * - `(_refuse T "what it must be")` is a compile error at the user's line.
 */

const KINDS: Readonly<Record<string, (type: Type) => boolean>> = {
  integer: ({ kind }) => kind === "integer",
  signed: (type) => type.kind === "integer" && type.signed,
  real: ({ kind }) => kind === "float",
  array: ({ kind }) => kind === "array",
  struct: ({ kind }) => kind === "struct",
  enum: isEnum,
  pointer: ({ kind }) => kind === "pointer",
};

function testType(syntax: Call, scope: Scope): Expression {
  const type = typeArgument(syntax, scope);
  const [, other] = syntax.arguments;
  const holds =
    other.kind === "name" && Object.hasOwn(KINDS, other.name)
      ? KINDS[other.name](type)
      : type.key === typeArgument({ ...syntax, arguments: [other] }, scope).key;
  return constant(BOOL, BigInt(holds), syntax.span);
}

function refuseType(syntax: Call, scope: Scope): Expression {
  const {
    span,
    arguments: [, need],
  } = syntax;
  scope.report(
    problems.unsupportedType(span, describeType(typeArgument(syntax, scope)), need.kind === "string" ? need.bytes : ""),
  );
  // As far as the flow of control goes, it is a fault.
  return intrinsic("error", VOID, span, { kind: "string", type: TEXT, span, bytes: "" });
}

export function libraryBuiltinNamed(name: string): Builtin | undefined {
  return name === "_is" ? testType : name === "_refuse" ? refuseType : undefined;
}

/** The outcome of a condition that is made of constants alone. */
export function outcomeOf(condition: Expression): boolean | undefined {
  if (condition.kind === "constant") return Boolean(condition.value);
  if (condition.kind !== "logical" && condition.kind !== "unary") return undefined;
  const [first, second] =
    condition.kind === "unary" ? [outcomeOf(condition.operand)] : [condition.left, condition.right].map(outcomeOf);
  if (first === undefined) return undefined;
  if (condition.kind === "unary") return !first;
  return first === (condition.operator === "or") ? first : second;
}

export function checkEachField({ item, body, span }: ast.StatementOf<"each">, fields: Call, scope: Scope): Statement {
  const subject = (): Expression => checkValue(fields.arguments[0], scope);
  const { type } = subject();
  const rounds = [...(type.kind === "struct" ? type.fields.keys() : [])].map((name) => {
    const round = scope.child();
    round.fieldAlias = { written: item.name.text, name };
    const checked = checkBlock(body, round);
    const position = isEnum(type) ? positionOfPayload(type, name) : -1;
    return position === -1 ? block(checked, span) : when(hasTag(subject(), position), checked);
  });
  return block(rounds, span);
}
