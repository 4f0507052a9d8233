import { problems } from "../../../diagnostics/catalogue/index.ts";
import { type Span, textOf } from "../../../diagnostics/source.ts";
import { block, constant, define, dereference, read } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Branch, Expression, Statement, Variable } from "../../tree.ts";
import {
  BOOL,
  C_TEXT,
  describeType,
  type EnumType,
  INVALID,
  isEnum,
  rangeOf,
  TEXT,
  TEXT16,
  type Type,
  type Variant,
} from "../../types.ts";
import { store } from "../definitions/variables.ts";
import { conversion, convert, decay, isWideFor, mismatch, promote } from "../expressions/conversions.ts";
import { checkValue } from "../expressions/expressions.ts";
import { comparison } from "../expressions/operators.ts";
import { evaluatedOnce, type Reading } from "../forms/once.ts";
import { lookUp, resolvePath } from "../names/lookup.ts";
import { invalid, isInvalid, type Scope } from "../scope.ts";
import { checkBlock } from "../statements.ts";
import { warnOfTextBuffer } from "../warnings/suspicious.ts";
import { hasTag, namesEnum, partsOf, variantNamed } from "./variants.ts";

/** A `match` is an `if` on a copy of its subject. Where it covers every value, its last arm is the `else`. */
export function checkMatch(syntax: ast.StatementOf<"match">, scope: Scope): Statement {
  const { span } = syntax;
  const steps: Statement[] = [];
  const value = checkSubject(syntax.subject, scope);
  const matcher = new Matcher(evaluatedOnce(value, "subject", steps), scope);
  const branches: Branch[] = [];
  let fallback: { span: Span; body: Statement[] } | undefined;
  for (const arm of syntax.arms) {
    if (fallback) scope.report(problems.repeatedArm(arm.span, fallback.span));
    const inside = scope.child();
    const tests = arm.patterns?.map((pattern) => matcher.test(pattern));
    const body = [...matcher.bind(arm.patterns ?? [], inside), ...checkBlock(arm.body, inside)];
    if (tests) branches.push({ condition: { ...anyOf(tests), span: arm.span }, body });
    else fallback ??= { span: arm.span, body };
  }
  const missing = matcher.missing();
  if (!fallback && missing?.length && isEnum(value.type) && !matcher.hasErrors)
    scope.report(problems.missingArm(syntax.subject.span, describeType(value.type), missing));
  const isComplete = missing?.length === 0 || isEnum(value.type) || isInvalid(value);
  const otherwise = fallback?.body ?? (isComplete ? branches.pop()?.body : undefined) ?? [];
  const choice: Statement =
    branches.length > 0
      ? { kind: "if", span, branches, otherwise, isSwitch: matcher.isSwitch }
      : block(otherwise, span);
  return steps.length > 0 ? block([...steps, choice], span) : choice;
}

function checkSubject(syntax: ast.Expression, scope: Scope): Expression {
  const value = checkValue(syntax, scope);
  const { type } = value;
  if (type.kind === "pointer" && isEnum(type.to)) return dereference(value, value.span);
  if (type.key === TEXT.key || type.key === C_TEXT.key) {
    warnOfTextBuffer(value, scope);
    return convert(value, TEXT, "", scope);
  }
  if (isEnum(type) || type.key === TEXT16.key || ["integer", "bool", "foreign"].includes(type.kind)) return value;
  return mismatch(value, "What is matched", "an enum, an integer, a character, a bool or text", scope);
}

/** Balanced, so that a long list of patterns makes no deep tree. */
function anyOf(tests: Expression[]): Expression {
  if (tests.length === 1) return tests[0];
  const half = tests.length >> 1;
  const [left, right] = [anyOf(tests.slice(0, half)), anyOf(tests.slice(half))];
  return { kind: "logical", type: BOOL, span: left.span, operator: "or", left, right };
}

/** The fields of a variant named `or` are read as a list of patterns. */
function hintForOr({ name, generic, variants }: EnumType): string | undefined {
  if (!variants.some((variant) => variant.name === "or" && variant.payload)) return undefined;
  return `\`(or …)\` lists patterns. The variant of that name is matched by \`(${generic?.name ?? name}.or …)\`.`;
}

/** The patterns of one `match`. */
class Matcher {
  isSwitch: boolean;
  hasErrors = false;
  readonly #subject: Reading;
  readonly #type: Type;
  readonly #scope: Scope;
  /** Where each value or variant is first matched. */
  readonly #covered = new Map<unknown, Span>();
  readonly #variants = new Map<ast.Pattern, Variant>();

  constructor(subject: Reading, scope: Scope) {
    this.#subject = subject;
    this.#type = subject().type;
    this.#scope = scope;
    this.isSwitch = isEnum(this.#type) || this.#type.kind === "integer";
  }

  test(pattern: ast.Pattern): Expression {
    const type = this.#type;
    if (type === INVALID) return invalid(pattern.span);
    const test = isEnum(type) ? this.#testVariant(pattern, type) : this.#testValue(pattern);
    this.hasErrors ||= isInvalid(test);
    return test;
  }

  /** What no pattern has covered, for a type whose values can be listed. */
  missing(): string[] | undefined {
    if (this.#type === BOOL) return ["false", "true"].filter((_, value) => !this.#covered.has(BigInt(value)));
    if (!isEnum(this.#type)) return undefined;
    return this.#type.variants.filter((variant) => !this.#covered.has(variant)).map(({ name }) => name);
  }

  /** Defines the names that an arm's pattern gives to a variant's fields. */
  bind(patterns: ast.Pattern[], inside: Scope): Statement[] {
    return patterns.flatMap((pattern) => {
      const payload = this.#variants.get(pattern)?.payload;
      const parts = payload ? partsOf(this.#subject, payload) : [];
      return (pattern.bindings ?? []).flatMap(({ text, span }, index): Statement[] => {
        if (text === "_") return [];
        const first = inside.locals.get(text)?.variable.span;
        if (patterns.length > 1) {
          const hint = "Write `_` or the variant's name alone, or give each variant an arm of its own.";
          inside.report(problems.misplacedForm(span, "A name for a field", "inside `or`", hint));
        } else if (first) inside.report(problems.duplicateName(span, first));
        const part = parts[index] ?? invalid(span);
        const variable: Variable = { name: text, type: part.type, span };
        inside.locals.set(text, { variable });
        if (part.type.kind !== "fixed") return [define(variable, part)];
        return [
          define(variable, { kind: "zero", type: part.type, span }),
          store(read(variable), decay(part, inside), span, inside),
        ];
      });
    });
  }

  #cover(value: unknown, span: Span): void {
    const first = this.#covered.get(value);
    if (first) this.#scope.report(problems.repeatedArm(span, first));
    else this.#covered.set(value, span);
  }

  #testVariant(pattern: ast.Pattern, type: EnumType): Expression {
    const { span, value, bindings } = pattern;
    const scope = this.#scope;
    const name =
      value.kind === "member" && this.#namesType(value.object, type)
        ? value.member
        : { text: textOf(value.span), span: value.span };
    const variant = value.kind === "invalid" ? undefined : variantNamed(type, name, scope, hintForOr(type));
    if (!variant) return invalid(span);
    const fields = [...(variant.payload?.type.fields.keys() ?? [])];
    if (bindings && bindings.length !== fields.length)
      scope.report(problems.bindingCount(span, variant.name, fields, bindings.length));
    this.#variants.set(pattern, variant);
    this.#cover(variant, span);
    return hasTag(this.#subject(), type.variants.indexOf(variant), span);
  }

  #namesType(syntax: ast.Expression, type: EnumType): boolean {
    const meaning = resolvePath(syntax, this.#scope);
    if (meaning?.kind === "generic") return namesEnum(meaning) && [...meaning.generic.types.values()].includes(type);
    return meaning?.kind === "type" && meaning.type === type;
  }

  #testValue({ span, value: syntax, bindings }: ast.Pattern): Expression {
    const [scope, type] = [this.#scope, this.#type];
    const refuse = (reason: string): Expression => scope.refuse(problems.badPattern(span, reason));
    if (bindings) return refuse(`names a variant's fields, and \`${describeType(type)}\` is no enum`);
    if (syntax.kind === "name" && syntax.name === "_" && !lookUp("_", span, scope))
      return scope.refuse(problems.badPattern(span, "is not a constant", "The arm for all the others is `(else …)`."));
    const value = checkValue(syntax, scope);
    if (isInvalid(value)) return value;
    if (isWideFor(value, type)) return scope.refuse(problems.badCharacter(span));
    if (!["constant", "string", "cName"].includes(value.kind) && !(value.kind === "global" && value.global.isConstant))
      return refuse("is not a constant");
    const isText = type.key === TEXT.key || type.key === TEXT16.key;
    const fits =
      value.type.kind === "foreign" ||
      (isText
        ? value.type.key === type.key || value.kind === "string"
        : value.type.kind === "integer" || value.type === BOOL);
    if (!fits) return mismatch(value, "A pattern", `\`${describeType(type)}\``, scope);
    if (value.kind === "string") this.#cover(value.bytes, span);
    if (value.kind !== "constant" || type.kind === "foreign") {
      this.isSwitch = false;
      return comparison("=", this.#subject(), value, span, scope);
    }
    const [least, most] = type.kind === "integer" ? rangeOf(type) : [0n, 1n];
    if (value.value < least || value.value > most)
      return refuse(`is ${value.value}, which no \`${describeType(type)}\` can be`);
    this.#cover(value.value, span);
    const left = conversion(this.#subject(), promote(type));
    return { kind: "comparison", type: BOOL, span, operator: "=", left, right: constant(left.type, value.value, span) };
  }
}
