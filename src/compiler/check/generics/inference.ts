import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression } from "../../tree.ts";
import { F64, I32, type IntegerType, isNumber, isScalar, rangeOf, type Type, VOID_POINTER } from "../../types.ts";
import { isPlace } from "../../walk.ts";
import { argumentRole, type Call } from "../expressions/calls.ts";
import { commonType, isNullConstant, mismatch } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import type { Scope } from "../scope.ts";
import type { Generic } from "./instances.ts";

/**
 * Works out a generic's types from a call. A type that is part of an argument's, as in `T[]`, is exact. Arguments that
 * are a plain `T` share their common type, to which literals adapt. What is then still open takes the results of the
 * functions that are passed, in order, and last the type that the call's place expects.
 */
export class Inference {
  readonly #generic: Generic;
  readonly #names: string[];
  readonly #exact = new Map<string, Type>();
  readonly #values = new Map<string, Expression[]>();
  /** The arguments that should have a type as a part of theirs. */
  readonly #parts: { pattern: ast.TypeExpression; value: Expression; role: () => string }[] = [];
  readonly #results: Type[] = [];
  readonly #expected = new Map<string, Type>();
  #hasErrors = false;

  constructor(generic: Generic, given: readonly Type[] = []) {
    this.#generic = generic;
    this.#names = (generic.syntax.typeParameters ?? []).map(({ text }) => text);
    given.forEach((type, index) => {
      this.#exact.set(this.#names[index], type);
    });
  }

  /** Checks the arguments that have a say, and gives the call with those in their checked form. */
  fromArguments(patterns: (ast.TypeExpression | undefined)[], syntax: Call, scope: Scope): Call {
    const open = new Set(this.#names.filter((name) => !this.#exact.has(name)));
    const operands = syntax.arguments.map((operand, index): ast.Expression => {
      const pattern = patterns[index];
      if (!pattern || !mentions(pattern, open)) return operand;
      const value = checkValue(operand, scope);
      this.#hasErrors ||= value.type.kind === "invalid";
      const name = this.#parameterIn(pattern);
      if (!name) {
        this.fromType(pattern, value.type);
        this.#parts.push({ pattern, value, role: argumentRole(syntax, index) });
      } else if (!this.#values.get(name)?.push(value)) this.#values.set(name, [value]);
      return { kind: "checked", span: operand.span, value };
    });
    return { ...syntax, arguments: operands };
  }

  fromFunction({ type }: Expression): void {
    this.#hasErrors ||= type.kind === "invalid";
    if (type.kind === "function" && type.result.kind !== "void") this.#results.push(type.result);
  }

  fromType(pattern: ast.TypeExpression, type: Type, into = this.#exact): void {
    const name = this.#parameterIn(pattern);
    const inner = type.kind === "pointer" ? type.to : type.kind === "array" ? type.element : undefined;
    if (name) {
      if (!into.has(name) && type.kind !== "void") into.set(name, type);
    } else if (pattern.kind === "pointer") {
      // A struct given for a pointer to one is an error, which is easier to explain once the types are known.
      if (inner || pattern.to.kind !== "named" || pattern.to.arguments) this.fromType(pattern.to, inner ?? type, into);
    } else if (pattern.kind === "array" || pattern.kind === "fixed") {
      if (inner) this.fromType(pattern.element, inner, into);
    } else if (pattern.kind === "named") {
      const struct = type.kind === "pointer" ? type.to : type;
      const origin = struct.kind === "struct" && struct.generic?.name === pattern.name ? struct.generic : undefined;
      origin?.arguments.forEach((argument, index) => {
        if (pattern.arguments?.[index]) this.fromType(pattern.arguments[index], argument, into);
      });
    }
  }

  fromExpected(pattern: ast.TypeExpression | undefined, type: Type | undefined): void {
    if (pattern && type) this.fromType(pattern, type, this.#expected);
  }

  /** `result` is the generic's own. Gives nothing after an error. */
  solve(use: Span, result: ast.TypeExpression | undefined, scope: Scope): Type[] | undefined {
    if (this.#hasErrors) return undefined;
    const results = [...this.#results];
    const types: Type[] = [];
    for (const name of this.#names) {
      const values = this.#values.get(name) ?? [];
      // In `(reduce xs 0 add)`, what `add` returns counts for more than the `0`.
      const isLiteralResult = result && this.#parameterIn(result) === name && values.every(isNumberLiteral);
      const adapted =
        isLiteralResult && values.length > 0 && results.length > 0 && isNumber(results[0]) ? results[0] : undefined;
      const argued = this.#exact.get(name) ?? typeOfAll(values, adapted);
      const misfit = argued
        ? undefined
        : this.#parts.find(({ pattern, value }) => mentions(pattern, new Set([name])) && !fitsAnyPointer(value));
      if (misfit) {
        const { pattern, value, role } = misfit;
        const hint =
          pattern.kind === "pointer" && isPlace(value) ? `Pass its address: \`&${textOf(value.span)}\`.` : undefined;
        mismatch(value, role(), `\`${describePattern(pattern)}\``, scope, hint);
        return undefined;
      }
      const type = argued ?? results.shift() ?? this.#expected.get(name);
      if (!type) {
        const { text } = this.#generic.syntax.name;
        const example = this.#names.map((each) => (each === name ? "int" : "…")).join(",");
        const hint = `No argument says what it is. Name the types, as in \`${text}<${example}>\`.`;
        scope.report(problems.cannotInfer(use, `\`${name}\` in \`${text}\``, hint));
        return undefined;
      }
      types.push(this.#isFloatOnly(name) && isScalar(type) && type.kind !== "float" ? F64 : type);
    }
    return types;
  }

  /** In a standard module, a parameter called `Float` makes an `f64` of an integer. */
  #isFloatOnly(name: string): boolean {
    return name === "Float" && this.#generic.module.isLibrary;
  }

  #parameterIn(pattern: ast.TypeExpression): string | undefined {
    return pattern.kind === "named" && !pattern.qualifier && this.#names.includes(pattern.name)
      ? pattern.name
      : undefined;
  }
}

function mentions(pattern: ast.TypeExpression, names: ReadonlySet<string>): boolean {
  if (pattern.kind === "pointer") return mentions(pattern.to, names);
  if (pattern.kind === "array" || pattern.kind === "fixed") return mentions(pattern.element, names);
  if (pattern.kind !== "named") return false;
  return (
    pattern.arguments?.some((argument) => mentions(argument, names)) ?? (!pattern.qualifier && names.has(pattern.name))
  );
}

function fitsAnyPointer({ type }: Expression): boolean {
  return type.key === VOID_POINTER.key || type.kind === "foreign";
}

function describePattern(pattern: ast.TypeExpression): string {
  if (pattern.kind === "pointer") return `${describePattern(pattern.to)}*`;
  return "element" in pattern ? `${describePattern(pattern.element)}[]` : textOf(pattern.span);
}

function isNumberLiteral({ kind, type }: Expression): boolean {
  return kind === "constant" && isNumber(type);
}

function typeOfAll(values: Expression[], adapted: Type | undefined): Type | undefined {
  if (!values.every(({ type }) => isScalar(type)))
    return (values.find((value) => !isNullConstant(value)) ?? values[0]).type;
  const firm = adapted ? [adapted] : values.filter((value) => !isNumberLiteral(value)).map(({ type }) => type);
  const [first] = firm;
  const adapts = (value: Expression): boolean =>
    first?.kind === "float" ||
    (first?.kind === "integer" && value.type === I32 && value.kind === "constant" && holds(first, BigInt(value.value)));
  const types = [
    ...firm,
    ...values.filter((value) => isNumberLiteral(value) && !adapts(value)).map(({ type }) => type),
  ];
  return types.every((type) => type === types[0]) ? types[0] : types.reduce(commonType);
}

function holds(type: IntegerType, value: bigint): boolean {
  const [least, most] = rangeOf(type);
  return value >= least && value <= most;
}
