import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { constant, typeOfFunction } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression } from "../../tree.ts";
import {
  BOOL,
  CHAR,
  CHAR16,
  F32,
  F64,
  I32,
  I64,
  TEXT,
  type Type,
  U32,
  U64,
  UNKNOWN,
  VOID_POINTER,
} from "../../types.ts";
import { mayBeCName } from "../c/contested-names.ts";
import { replacementOf } from "../c/replacements.ts";
import { checkLambda, settleResult } from "../definitions/functions.ts";
import { checkVariant, namesEnum } from "../enums/variants.ts";
import { genericAsValue } from "../generics/uses.ts";
import { type Meaning, resolvePath } from "../names/lookup.ts";
import { invalid, type Scope } from "../scope.ts";
import { checkCall } from "./calls.ts";
import { wrap } from "./constants.ts";
import { decay } from "./conversions.ts";
import { checkOperation } from "./operators.ts";
import { checkAddress, checkDereference, checkIndex, checkMember } from "./places.ts";

/** Checks an expression whose value is used. `expected` only helps to infer a generic's types: nothing is converted. */
export function checkValue(syntax: ast.Expression, scope: Scope, expected?: Type): Expression {
  return usable(checkExpression(syntax, scope, expected), scope);
}

export function usable(expression: Expression, scope: Scope): Expression {
  return expression.type.kind === "void" ? scope.refuse(problems.noValue(expression.span)) : decay(expression, scope);
}

/** Checks an expression as it stands: it may be void, or a fixed array. */
export function checkExpression(syntax: ast.Expression, scope: Scope, expected?: Type): Expression {
  const { span } = syntax;
  switch (syntax.kind) {
    case "integer":
      return integerLiteral(syntax);
    case "float":
      return constant(syntax.single ? F32 : F64, syntax.value, span);
    case "character":
      return constant(syntax.value > 127 ? CHAR16 : CHAR, BigInt(syntax.value), span);
    case "boolean":
      return constant(BOOL, syntax.value ? 1n : 0n, span);
    case "null":
      return constant(VOID_POINTER, 0n, span);
    case "string":
      return { kind: "string", type: TEXT, span, bytes: syntax.bytes };
    case "checked":
      return syntax.value;
    case "name":
    case "instance":
    case "member": {
      const meaning = resolvePath(syntax, scope);
      // A standard module's generic gives way to a header's variable or enumerator.
      const isContested = syntax.kind === "name" && meaning?.kind === "generic" && meaning.generic.module.isLibrary;
      if (isContested && scope.module.hasHeaders && mayBeCName(syntax.name, scope.module, "mentioned"))
        return valueOfMeaning({ kind: "foreign", name: syntax.name }, span, scope);
      if (meaning) return valueOfMeaning(meaning, span, scope, expected);
      if (syntax.kind !== "member")
        return scope.refuse(problems.notAValue(span, "a method or a field with types after it"));
      const owner = resolvePath(syntax.object, scope);
      if (owner && namesEnum(owner)) return checkVariant(owner, syntax, scope, expected);
      return checkMember(
        owner ? valueOfMeaning(owner, syntax.object.span, scope) : checkExpression(syntax.object, scope),
        syntax,
        scope,
      );
    }
    case "index":
      return checkIndex(syntax, scope);
    case "address":
      return checkAddress(syntax, scope);
    case "dereference":
      return checkDereference(syntax, scope);
    case "operation":
      return checkOperation(syntax, scope, expected);
    case "call":
      return checkCall(syntax, scope, expected);
    case "lambda":
      return checkLambda(syntax.definition, undefined, scope);
    case "type":
      return scope.refuse(problems.notAValue(span, "a type"));
    case "invalid":
      return invalid(span);
  }
}

function integerLiteral({ value, unsigned, long, span }: ast.ExpressionOf<"integer">): Expression {
  const narrow = unsigned ? U32 : I32;
  const fits = unsigned ? value < 2n ** 32n && value > -(2n ** 32n) : value >= -0x8000_0000n && value <= 0x7fff_ffffn;
  const type = fits && !long ? narrow : unsigned || value >= 2n ** 63n ? U64 : I64;
  return constant(type, wrap(value, type), span);
}

export function valueOfMeaning(meaning: Meaning, span: Span, scope: Scope, expected?: Type): Expression {
  switch (meaning.kind) {
    case "value":
      return meaning.value;
    case "function": {
      const { definition } = meaning;
      settleResult(definition, span, scope);
      return { kind: "closure", type: typeOfFunction(definition), span, definition, captures: [] };
    }
    case "cFunction": {
      const { name, header, type = UNKNOWN, isVariadic } = meaning.callee;
      const { replacements } = scope.checker;
      const definition = replacements.get(meaning.callee) ?? replacementOf(meaning.callee, span);
      if (definition) {
        replacements.set(meaning.callee, definition);
        return valueOfMeaning({ kind: "function", definition }, span, scope);
      }
      if (isVariadic) return scope.refuse(problems.notAValue(span, "a C function with a variable number of arguments"));
      return { kind: "cName", type, span, name, header, isPlace: false, callee: meaning.callee };
    }
    case "generic":
      return genericAsValue(meaning.generic, meaning.given ?? [], span, scope, expected);
    case "foreign":
      return { kind: "cName", type: UNKNOWN, span, name: meaning.name, isPlace: true };
    case "builtin":
      return scope.refuse(problems.notAValue(span, "built in", "Call it, or wrap it in a `lambda`."));
    case "type":
    case "module":
      return scope.refuse(problems.notAValue(span, `a ${meaning.kind}`));
  }
}
