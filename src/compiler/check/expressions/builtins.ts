import { problems } from "../../../diagnostics/catalogue/index.ts";
import { intrinsic } from "../../nodes.ts";
import type { Expression } from "../../tree.ts";
import {
  describeType,
  type FloatType,
  INVALID,
  type IntegerType,
  isNumber,
  type Type,
  VOID_POINTER,
} from "../../types.ts";
import { checkFormatted } from "../c/formats.ts";
import { checkConcat, checkLength, checkNewArray, checkPop, checkPush, checkSlice } from "../forms/arrays.ts";
import { checkBitcast, checkCount, checkHighProduct, checkReordering } from "../forms/bits.ts";
import { checkCopy, checkFill, checkLoad, checkMismatch, checkStore, checkView } from "../forms/bytes.ts";
import { checkAbs, checkExtremes } from "../forms/extremes.ts";
import { checkAbort, checkAssert, checkError, checkExit } from "../forms/faults.ts";
import { checkNew } from "../forms/literals.ts";
import { checkCast, checkSizeOf, typeArgument } from "../forms/type-operands.ts";
import { invalid, type Scope } from "../scope.ts";
import { argumentRole, type Call, hasArgumentCount, integerArgument } from "./calls.ts";

/** Functions that need more than a signature can say. A program's own definition of any of them wins. */
export type Builtin = (syntax: Call, scope: Scope, expected?: Type) => Expression;

function taking(fewest: number, most: number, check: Builtin): Builtin {
  return (syntax, scope, expected) =>
    hasArgumentCount(syntax, fewest, most, scope) ? check(syntax, scope, expected) : invalid(syntax.span);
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

function checkAlloc(syntax: Call, scope: Scope): Expression {
  return intrinsic("alloc", VOID_POINTER, syntax.span, integerArgument(syntax, 0, scope));
}

function refuseRange({ span }: Call, scope: Scope): Expression {
  const hint = "It makes no array. Write `(each i (range n) …)`.";
  return scope.refuse(problems.misplacedForm(span, "`range`", "outside `each`", hint));
}

const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    cast: taking(2, 2, checkCast),
    sizeof: taking(1, 1, checkSizeOf),
    alloc: taking(1, 1, checkAlloc),
    array: taking(2, 2, checkNewArray),
    len: taking(1, 1, checkLength),
    slice: taking(3, 3, checkSlice),
    push: taking(2, 2, checkPush),
    pop: taking(1, 1, checkPop),
    concat: taking(1, Infinity, checkConcat),
    format: taking(1, Infinity, (syntax, scope) => checkFormatted(syntax.arguments, syntax.span, scope)),
    error: taking(1, Infinity, checkError),
    exit: taking(1, 1, checkExit),
    _Exit: taking(1, 1, checkExit),
    quick_exit: taking(1, 1, checkExit),
    abort: taking(0, 0, checkAbort),
    assert: taking(1, 1, checkAssert),
  }),
);

/** These give way to a header's names too, and to all else that a program might call. */
const SOFT_BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    new: taking(1, Infinity, checkNew),
    min: taking(2, Infinity, (syntax, scope) => checkExtremes(syntax, () => "min", scope)),
    max: taking(2, Infinity, (syntax, scope) => checkExtremes(syntax, () => "max", scope)),
    clamp: taking(3, 3, (syntax, scope) => checkExtremes(syntax, (index) => (index === 1 ? "max" : "min"), scope)),
    abs: taking(1, 1, checkAbs),
    load: taking(3, 3, ofNumberType(checkLoad)),
    store: taking(4, 4, ofNumberType(checkStore)),
    view: taking(2, 2, ofNumberType(checkView)),
    copy: taking(2, 2, checkCopy),
    fill: taking(2, 2, checkFill),
    mismatch: taking(2, 2, checkMismatch),
    popcount: taking(1, 1, (syntax, scope) => checkCount("popcount", syntax, scope)),
    clz: taking(1, 1, (syntax, scope) => checkCount("clz", syntax, scope)),
    ctz: taking(1, 1, (syntax, scope) => checkCount("ctz", syntax, scope)),
    bswap: taking(1, 1, (syntax, scope) => checkReordering("bswap", syntax, scope)),
    rotl: taking(2, 2, (syntax, scope) => checkReordering("rotl", syntax, scope)),
    rotr: taking(2, 2, (syntax, scope) => checkReordering("rotr", syntax, scope)),
    mulhi: taking(2, 2, checkHighProduct),
    bitcast: taking(2, 2, ofNumberType(checkBitcast)),
    range: refuseRange,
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
