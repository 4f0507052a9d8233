import { problems } from "../../../diagnostics/catalogue/index.ts";
import { textOf } from "../../../diagnostics/source.ts";
import { constant, evaluate, intrinsic, sequence } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import { utf8Bytes } from "../../syntax/literals.ts";
import type { Expression, Statement } from "../../tree.ts";
import {
  arrayOf,
  describeType,
  type FloatType,
  I32,
  I64,
  INVALID,
  type IntegerType,
  isNumber,
  isTable,
  SIZE,
  TEXT,
  TEXT16,
  type Type,
  VOID,
  VOID_POINTER,
} from "../../types.ts";
import { checkFormatted } from "../c/formats.ts";
import { problemType, raiseAgain } from "../catching/statements.ts";
import { castEnum } from "../enums/variants.ts";
import { checkBitcast, checkCount, checkHighProduct, checkReordering } from "../forms/bits.ts";
import { checkCopy, checkFill, checkLoad, checkMismatch, checkStore, checkView } from "../forms/bytes.ts";
import { checkAbs, checkExtremes } from "../forms/extremes.ts";
import { checkNew } from "../forms/literals.ts";
import { isRepeatable } from "../forms/once.ts";
import { lookUpLocal } from "../names/lookup.ts";
import { asTypeExpression, knownType, resolvePassedType, resolveStorageType } from "../names/type-names.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { noteChange } from "../warnings/lost-changes.ts";
import { warnOfTextBuffer } from "../warnings/suspicious.ts";
import { argumentRole, type Call, hasArgumentCount } from "./calls.ts";
import { cast, convert, mismatch, toCondition, toInteger } from "./conversions.ts";
import { checkExpression, checkValue, usable } from "./expressions.ts";
import { checkTarget, startOfTable } from "./places.ts";

/** Functions that need more than a signature can say. A program's own definition of any of them wins. */
export type Builtin = (syntax: Call, scope: Scope, expected?: Type) => Expression;

function taking(fewest: number, most: number, check: Builtin): Builtin {
  return (syntax, scope, expected) =>
    hasArgumentCount(syntax, fewest, most, scope) ? check(syntax, scope, expected) : invalid(syntax.span);
}

export function typeArgument(syntax: Call, scope: Scope): Type {
  const [first] = syntax.arguments;
  const type = asTypeExpression(first);
  const isVariable =
    first.kind === "name" &&
    !scope.module.hasHeaders &&
    !knownType(first.name, first.span, scope) &&
    lookUpLocal(first.name, first.span, scope);
  if (type && !isVariable) return resolvePassedType(type, scope);
  scope.report(
    problems.badWord(first.span, "a type", `The type comes first: \`(${textOf(syntax.callee.span)} int …)\`.`),
  );
  return INVALID;
}

/** For a form whose first argument names a number type. */
function ofNumberType(check: (type: IntegerType | FloatType, syntax: Call, scope: Scope) => Expression): Builtin {
  return (syntax, scope) => {
    const type = typeArgument(syntax, scope);
    if (isNumber(type)) return check(type, syntax, scope);
    if (type === INVALID) return invalid(syntax.span);
    const role = argumentRole(syntax, 0)();
    return scope.refuse(problems.typeMismatch(syntax.arguments[0].span, role, "a number type", describeType(type)));
  };
}

function integerArgument(syntax: Call, index: number, scope: Scope): Expression {
  return toInteger(checkValue(syntax.arguments[index], scope), argumentRole(syntax, index)(), I64, scope);
}

function arrayArgument(value: Expression, syntax: Call, index: number, scope: Scope): Expression {
  if (value.type.kind === "array") return value;
  const hint = value.type.kind === "pointer" ? "A pointer does not know its length." : undefined;
  return mismatch(value, argumentRole(syntax, index)(), "an array", scope, hint);
}

function resizedArray(syntax: Call, scope: Scope): { place: Expression; element: Type } {
  const place = checkTarget(syntax.arguments[0], "resized", scope);
  const action = textOf(syntax.callee.span);
  if (
    place.kind === "variable" &&
    place.type.kind === "array" &&
    scope.owner.definition.parameters.includes(place.variable)
  ) {
    scope.report(problems.resizedParameter(place.span, action));
  }
  if (place.type.kind === "array") return { place, element: place.type.element };
  return {
    place: mismatch(place, argumentRole(syntax, 0)(), "an array that can grow, `T[]`", scope),
    element: INVALID,
  };
}

/** `int[4]` was parsed as an indexing. With a header, an unknown name before `[` is taken for C's array. */
function asSizedType(syntax: ast.Expression, scope: Scope): ast.TypeExpression | undefined {
  const lengths: ast.Expression[] = [];
  let root = syntax;
  for (; root.kind === "index"; root = root.object) lengths.push(root.index);
  if (lengths.length === 0) return asTypeExpression(syntax);
  if (root.kind !== "name" || !knownType(root.name, root.span, scope)) return undefined;
  const { span } = syntax;
  const named: ast.TypeExpression = { kind: "named", span: root.span, name: root.name };
  return lengths.reduce<ast.TypeExpression>((element, length) => ({ kind: "fixed", span, element, length }), named);
}

function sizeOf(syntax: Call, scope: Scope): Expression {
  const [operand] = syntax.arguments;
  let root: ast.Expression = operand;
  while (root.kind === "member" || root.kind === "index") root = root.object;
  const name = root.kind === "name" ? root.name : "";
  const isValue =
    lookUpLocal(name, root.span, scope) ??
    (scope.module.values.has(name) && !scope.module.types.has(name) && !scope.owner.instance?.types.has(name));
  const type = isValue ? undefined : asSizedType(operand, scope);
  const measured = type ? resolveStorageType(type, scope) : checkExpression(operand, scope);
  if (!("key" in measured) && measured.kind === "string")
    return constant(SIZE, BigInt(measured.bytes.length + 1), syntax.span);
  if (!("key" in measured) && measured.type.kind === "void") return usable(measured, scope);
  const of = "key" in measured || measured.type.kind === "foreign" ? measured : measured.type;
  if (of.kind === "integer" || of.kind === "float") return constant(SIZE, BigInt(of.bits / 8), syntax.span);
  return { kind: "sizeof", type: SIZE, span: syntax.span, of };
}

function isIndexed(place: Expression): boolean {
  if (place.kind === "dereference") return isIndexed(place.pointer);
  return place.kind === "field" ? isIndexed(place.object) : place.kind === "index";
}

function lengthOf(syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const value = checkExpression(syntax.arguments[0], scope);
  const { type } = value;
  if (type.kind === "fixed" && typeof type.length === "number") {
    const length = constant(I32, BigInt(type.length), span);
    // An index on the way may fault, so it is evaluated. A table of rows cannot be a value, but has an address.
    if (isRepeatable(value) && (!isIndexed(value) || isTable(type))) return length;
    const table = startOfTable(value, span, VOID_POINTER);
    if (table) return sequence([evaluate(table)], length);
  }
  return intrinsic("length", I32, span, arrayArgument(usable(value, scope), syntax, 0, scope));
}

function raise(message: string, syntax: Call): Expression {
  const { span } = syntax;
  return intrinsic("error", VOID, span, { kind: "string", type: TEXT, span, bytes: utf8Bytes(message.slice(0, 200)) });
}

function exit(syntax: Call, scope: Scope): Expression {
  return intrinsic(
    "exit",
    VOID,
    syntax.span,
    convert(checkValue(syntax.arguments[0], scope), I32, "An exit code", scope),
  );
}

const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    cast: taking(2, 2, (syntax, scope) => {
      const type = typeArgument(syntax, scope);
      if (type === INVALID && syntax.arguments[1].kind !== "call") return invalid(syntax.span);
      const value = checkValue(syntax.arguments[1], scope, type);
      return castEnum(value, type, syntax.span, scope) ?? cast(value, type, syntax.span, scope);
    }),
    sizeof: taking(1, 1, sizeOf),
    alloc: taking(1, 1, (syntax, scope) =>
      intrinsic("alloc", VOID_POINTER, syntax.span, integerArgument(syntax, 0, scope)),
    ),
    array: taking(2, 2, (syntax, scope) => {
      const element = typeArgument(syntax, scope);
      if (element === INVALID) return invalid(syntax.span);
      return intrinsic("newArray", arrayOf(element), syntax.span, integerArgument(syntax, 1, scope));
    }),
    len: taking(1, 1, lengthOf),
    slice: taking(3, 3, (syntax, scope) => {
      const array = arrayArgument(checkValue(syntax.arguments[0], scope), syntax, 0, scope);
      return intrinsic(
        "slice",
        array.type,
        syntax.span,
        array,
        integerArgument(syntax, 1, scope),
        integerArgument(syntax, 2, scope),
      );
    }),
    push: taking(2, 2, (syntax, scope) => {
      const { place, element } = resizedArray(syntax, scope);
      const value = convert(checkValue(syntax.arguments[1], scope, element), element, "What is pushed", scope);
      noteChange(place, syntax.span, scope);
      return intrinsic("push", VOID, syntax.span, place, value);
    }),
    pop: taking(1, 1, (syntax, scope) => {
      const { place, element } = resizedArray(syntax, scope);
      return intrinsic("pop", element, syntax.span, place);
    }),
    concat: taking(1, Infinity, (syntax, scope) => {
      const values = syntax.arguments.map((operand) => checkValue(operand, scope));
      const arrays = values.map(({ type }) => type).filter(({ kind }) => kind === "array");
      const type = arrays.find(({ key }) => key === TEXT16.key) ?? arrays[0] ?? TEXT;
      const parts = values.map((value, index) => convert(value, type, argumentRole(syntax, index), scope));
      for (const part of parts) warnOfTextBuffer(part, scope);
      return { kind: "intrinsic", type, span: syntax.span, name: "concat", arguments: parts };
    }),
    format: taking(1, Infinity, (syntax, scope) => checkFormatted(syntax.arguments, syntax.span, scope)),
    error: taking(1, Infinity, (syntax, scope) => {
      const { arguments: operands, span } = syntax;
      const message = operands.length > 1 ? checkFormatted(operands, span, scope) : checkValue(operands[0], scope);
      if (message.type.kind === "struct" && message.type === problemType(scope))
        return raiseAgain(message, span, scope);
      return intrinsic("error", VOID, span, convert(message, TEXT, "An error's message", scope));
    }),
    // C's ways to end the process would end the host, so they are faults.
    exit: taking(1, 1, exit),
    _Exit: taking(1, 1, exit),
    quick_exit: taking(1, 1, exit),
    abort: taking(0, 0, (syntax) => raise("abort was called", syntax)),
    assert: taking(1, 1, (syntax, scope) => {
      const { span } = syntax;
      const condition = toCondition(checkValue(syntax.arguments[0], scope), scope);
      if (isInvalid(condition)) return condition;
      const failure = evaluate(raise(`assertion failed: ${textOf(syntax.arguments[0].span)}`, syntax));
      const test: Statement = { kind: "if", span, branches: [{ condition, body: [] }], otherwise: [failure] };
      return sequence([test], { kind: "zero", type: VOID, span });
    }),
  }),
);

/** These give way to a header's names too, and to all else that a program might call. */
const SOFT_BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    new: taking(1, Infinity, (syntax, scope, expected) => checkNew(syntax, scope, expected)),
    min: taking(2, Infinity, (syntax, scope) => checkExtremes(syntax, () => "min", scope)),
    max: taking(2, Infinity, (syntax, scope) => checkExtremes(syntax, () => "max", scope)),
    clamp: taking(3, 3, (syntax, scope) => checkExtremes(syntax, (index) => (index === 1 ? "max" : "min"), scope)),
    abs: taking(1, 1, (syntax, scope) => checkAbs(syntax, scope)),
    load: taking(
      3,
      3,
      ofNumberType((...given) => checkLoad(...given)),
    ),
    store: taking(
      4,
      4,
      ofNumberType((...given) => checkStore(...given)),
    ),
    view: taking(
      2,
      2,
      ofNumberType((...given) => checkView(...given)),
    ),
    copy: taking(2, 2, (syntax, scope) => checkCopy(syntax, scope)),
    fill: taking(2, 2, (syntax, scope) => checkFill(syntax, scope)),
    mismatch: taking(2, 2, (syntax, scope) => checkMismatch(syntax, scope)),
    popcount: taking(1, 1, (syntax, scope) => checkCount("popcount", syntax, scope)),
    clz: taking(1, 1, (syntax, scope) => checkCount("clz", syntax, scope)),
    ctz: taking(1, 1, (syntax, scope) => checkCount("ctz", syntax, scope)),
    bswap: taking(1, 1, (syntax, scope) => checkReordering("bswap", syntax, scope)),
    rotl: taking(2, 2, (syntax, scope) => checkReordering("rotl", syntax, scope)),
    rotr: taking(2, 2, (syntax, scope) => checkReordering("rotr", syntax, scope)),
    mulhi: taking(2, 2, (syntax, scope) => checkHighProduct(syntax, scope)),
    bitcast: taking(
      2,
      2,
      ofNumberType((...given) => checkBitcast(...given)),
    ),
    range: (({ span }, scope) =>
      scope.refuse(
        problems.misplacedForm(span, "`range`", "outside `each`", "It makes no array. Write `(each i (range n) …)`."),
      )) as Builtin,
  }),
);

export function softBuiltinNamed(name: string): Builtin | undefined {
  return SOFT_BUILTINS.get(name);
}

export function builtinNamed(name: string): Builtin | undefined {
  return BUILTINS.get(name);
}

export function builtinNames(): Iterable<string> {
  return [...BUILTINS.keys(), ...SOFT_BUILTINS.keys()];
}
