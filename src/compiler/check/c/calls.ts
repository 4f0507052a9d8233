import { problems } from "../../../diagnostics/catalogue/index.ts";
import { intrinsic } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { CFunction, Expression } from "../../tree.ts";
import { describeType, type FunctionType, I32, TEXT, type Type, UNKNOWN, VOID_POINTER } from "../../types.ts";
import { isIntrinsic, withoutConversions } from "../../walk.ts";
import { argumentRole, type Call, hasArgumentCount } from "../expressions/calls.ts";
import { conversion, convert, isNullConstant, mismatch, plainForC } from "../expressions/conversions.ts";
import { checkExpression, usable } from "../expressions/expressions.ts";
import { startOfTable } from "../expressions/places.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { checkFormatArguments } from "./formats.ts";
import { replacedCall } from "./replacements.ts";

export function checkCCall(callee: CFunction, syntax: Call, scope: Scope): Expression {
  const { type, name, isVariadic } = callee;
  const { span } = syntax;
  if (!type) {
    const operands = checkForeignArguments(syntax.arguments, scope);
    return { kind: "callC", type: callee.origin === "undeclared" ? I32 : UNKNOWN, span, callee, arguments: operands };
  }
  const count = type.parameters.length;
  if (!hasArgumentCount(syntax, count, isVariadic ? Infinity : count, scope, callee.span)) return invalid(span);
  const fixed = isVariadic ? count - 1 : count;
  const operands = type.parameters.slice(0, fixed).map((parameter, index) => {
    const role = argumentRole(syntax, index, type.parameterNames[index]);
    const value = checkArgument(syntax.arguments[index], scope);
    if (parameter.kind === "function") return callback(value, parameter, role, scope);
    const converted = convert(refuseCaptures(value, scope), parameter, role, scope);
    return callee.origin === "library" && !callee.parameters?.[index].isNullable
      ? nonNull(converted, isBuffer(callee, index))
      : converted;
  });
  const rest = isVariadic ? checkFormatArguments(syntax.arguments.slice(fixed), name.endsWith("scanf"), scope) : [];
  const replaced = operands.some(isInvalid) ? undefined : replacedCall(callee, operands, span);
  return replaced ?? { kind: "callC", type: type.result, span, callee, arguments: operands.concat(rest) };
}

/** No array stands for a whole table of rows, but C can take its address. */
function checkArgument(syntax: ast.Expression, scope: Scope): Expression {
  const value = checkExpression(syntax, scope);
  return startOfTable(value, value.span, VOID_POINTER) ?? usable(value, scope);
}

/** Arguments whose types only the C compiler can check. */
export function checkForeignArguments(operands: ast.Expression[], scope: Scope): Expression[] {
  return operands.map((operand) => loosened(plainForC(refuseCaptures(checkArgument(operand, scope), scope))));
}

/** Zippy cannot say `const char**`, nor tell `long*` from `long long*`, so C is not asked to check such pointers. */
function loosened(value: Expression): Expression {
  const target = value.type.kind === "pointer" ? value.type.to : undefined;
  const isAmbiguous = target?.kind === "pointer" || (target?.kind === "integer" && target.bits === 64);
  return isAmbiguous ? conversion(value, VOID_POINTER) : value;
}

/** Every `void*` of the C library comes with a size, but for the key of `bsearch`. */
function isBuffer({ name, type }: CFunction, index: number): boolean {
  return type?.parameters[index].key === VOID_POINTER.key && !(name === "bsearch" && index === 0);
}

/**
 * Turns a NULL that would crash inside the C library into a fault before it. An empty array may be given for a buffer,
 * whose size is checked, but not for a string or an element.
 */
export function nonNull(value: Expression, mayBeEmpty = false): Expression {
  const source = withoutConversions(value);
  const isSafe =
    value.type.kind !== "pointer" || isNeverNull(source) || (mayBeEmpty && isIntrinsic(source, "elements"));
  return isSafe ? value : intrinsic("nonNull", value.type, value.span, value);
}

function isNeverNull(pointer: Expression): boolean {
  switch (pointer.kind) {
    case "string":
      return true;
    case "address":
      // `&p[0]` is `p` itself, whatever that holds.
      return !(pointer.place.kind === "index" && pointer.place.object.type.kind === "pointer");
    case "cName":
      return pointer.header !== undefined;
    case "intrinsic":
      if (pointer.name !== "elements") return pointer.name === "alloc" || pointer.name === "terminated";
      return pointer.arguments[0].type.key === TEXT.key || isIntrinsic(pointer.arguments[0], "decay");
    default:
      return false;
  }
}

function refuseCaptures(value: Expression, scope: Scope): Expression {
  if (value.kind !== "closure" || value.captures.length === 0) return value;
  const [captured = ""] = value.definition.environment?.fields.keys() ?? [];
  return scope.refuse(problems.closurePassedToC(value.span, captured));
}

/** C passes all pointers alike, so a comparer may take `int*` where `qsort` says `void*`. */
function callback(value: Expression, expected: FunctionType, role: () => string, scope: Scope): Expression {
  if (isNullConstant(value) || value.type.kind === "foreign") return convert(value, expected, role, scope);
  const found = value.type;
  const agree = (a: Type, b: Type): boolean => a.key === b.key || (a.kind === "pointer" && b.kind === "pointer");
  const fits =
    found.kind === "function" &&
    agree(found.result, expected.result) &&
    found.parameters.length === expected.parameters.length &&
    found.parameters.every((parameter, index) => agree(parameter, expected.parameters[index]));
  return fits
    ? plainForC(refuseCaptures(value, scope))
    : mismatch(value, role(), `\`${describeType(expected)}\``, scope);
}
