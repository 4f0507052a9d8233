import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import {
  assignment,
  call,
  constant,
  define,
  field,
  intrinsic,
  read,
  sequence,
  synthesise,
  temporary,
  when,
} from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement } from "../../tree.ts";
import {
  asPassed,
  BOOL,
  describeType,
  ENUM_TAG,
  type EnumType,
  type Field,
  I32,
  I64,
  INVALID,
  isEnum,
  isScalar,
  isTable,
  type StructType,
  type Type,
  type Variant,
} from "../../types.ts";
import { store } from "../definitions/variables.ts";
import { conversion, toInteger } from "../expressions/conversions.ts";
import { valueOfMeaning } from "../expressions/expressions.ts";
import type { GenericType } from "../generics/instances.ts";
import { specialiseType } from "../generics/uses.ts";
import type { Meaning } from "../names/lookup.ts";
import { resolveStorageType } from "../names/type-names.ts";
import { invalid, type Scope } from "../scope.ts";

/** An enum is a struct of a tag and its variants' payloads, and each variant a function that returns one. */

export function declareVariants(type: EnumType, variants: ast.Variant[], scope: Scope): void {
  type.fields.set(ENUM_TAG, { name: ENUM_TAG, type: I32 });
  for (const syntax of withoutRepeats(variants, scope)) {
    const {
      name: { text: name, span },
      documentation,
    } = syntax;
    const fields = withoutRepeats(syntax.fields, scope).map(
      (member): Field => ({
        name: member.name.text,
        type: fieldType(member.type, scope),
        span: member.name.span,
      }),
    );
    const struct: StructType = {
      kind: "struct",
      key: `${type.key}.${name}`,
      name: `${type.name}_${name}`,
      span,
      fields: new Map(fields.map((member) => [member.name, member])),
      methods: new Map(),
    };
    const payload = fields.length > 0 ? { name: `as_${name}`, type: struct, span } : undefined;
    if (payload) type.fields.set(payload.name, payload);
    const parameters = fields.map((member) => ({ name: member.name, span, type: asPassed(member.type) }));
    const value = { ...temporary("value", type, span), isAssigned: true };
    const body: Statement[] = [
      define(value, { kind: "zero", type, span }),
      assignment(tagOf(read(value)), constant(I32, BigInt(type.variants.length), span), span),
      ...(payload ? partsOf(() => read(value), payload) : []).map((part, index) =>
        store(part, read(parameters[index]), span, scope),
      ),
      { kind: "return", span, value: read(value) },
    ];
    const make = {
      ...synthesise(`${type.name}.${name}`, span, parameters, type, body),
      isLibrary: scope.module.isLibrary,
    };
    type.variants.push({ name, span, documentation, payload, make });
  }
}

/** A variant's fields are only ever copied whole, in and out. */
function fieldType(syntax: ast.TypeExpression, scope: Scope): Type {
  const type = resolveStorageType(syntax, scope);
  if (!isTable(type)) return type;
  scope.report(problems.badType(syntax.span, "A variant's field cannot be a table of rows.", "Put it in a struct."));
  return INVALID;
}

function withoutRepeats<Item extends { name: ast.Name }>(items: Item[], scope: Scope): Item[] {
  const seen = new Map<string, Span>();
  return items.filter(({ name: { text, span } }) => {
    const first = seen.get(text);
    if (first) scope.report(problems.duplicateName(span, first));
    else seen.set(text, span);
    return !first;
  });
}

export function tagOf(value: Expression): Expression {
  return field(value, ENUM_TAG, I32, value.span);
}

export function hasTag(value: Expression, position: number, span: Span = value.span): Expression {
  return {
    kind: "comparison",
    type: BOOL,
    span,
    operator: "=",
    left: tagOf(value),
    right: constant(I32, BigInt(position), span),
  };
}

/** The places of a variant's fields. */
export function partsOf(value: () => Expression, payload: NonNullable<Variant["payload"]>): Expression[] {
  const { span } = value();
  return [...payload.type.fields.values()].map(({ name, type }) =>
    field(field(value(), payload.name, payload.type, span), name, type, span),
  );
}

export function variantNamed(
  type: EnumType,
  { text, span }: ast.Name,
  scope: Scope,
  hint?: string,
): Variant | undefined {
  scope.checker.observer?.member({ text, span }, type, "type", scope);
  const variant = type.variants.find(({ name }) => name === text);
  const names = variant ? [] : type.variants.map(({ name }) => name);
  if (!variant) scope.report(problems.unknownVariant(span, describeType(type), names, suggest(text, names), hint));
  return variant;
}

export function namesEnum(meaning: Meaning | undefined): boolean {
  if (meaning?.kind === "type") return isEnum(meaning.type);
  return (
    meaning?.kind === "generic" && "variants" in meaning.generic.syntax && meaning.generic.syntax.variants !== undefined
  );
}

/** `Color.red`. A variant with fields is, by itself, the function that makes it. */
export function checkVariant(
  owner: Meaning,
  syntax: ast.ExpressionOf<"member">,
  scope: Scope,
  expected?: Type,
): Expression {
  const { span, member } = syntax;
  let type = owner.kind === "type" ? owner.type : undefined;
  if (owner.kind === "generic")
    [type] = specialiseType(
      owner.generic as GenericType,
      member.text,
      { kind: "call", span, callee: syntax, arguments: [] },
      scope,
      expected,
    );
  const variant = type && isEnum(type) ? variantNamed(type, member, scope) : undefined;
  if (!variant) return invalid(span);
  return variant.payload
    ? valueOfMeaning({ kind: "function", definition: variant.make }, span, scope)
    : call(variant.make, [], span);
}

/** A cast between an enum and a variant's position. Gives nothing for any other. */
export function castEnum(value: Expression, to: Type, span: Span, scope: Scope): Expression | undefined {
  if (isEnum(value.type) && isScalar(to))
    return { kind: "convert", type: to, span, value: tagOf(value), isExplicit: true };
  if (!isEnum(to) || (value.type.kind !== "integer" && value.type.kind !== "foreign")) return undefined;
  const position = conversion(toInteger(value, "A position", I64, scope), I64);
  const result = { ...temporary("value", to, span), isAssigned: true };
  const checked = intrinsic("position", I32, span, position, constant(I32, BigInt(to.variants.length), span));
  // C's zero for a union is that of its first member only.
  const zeroings = to.variants.flatMap(({ payload }, index) => {
    if (!payload) return [];
    const place = field(read(result), payload.name, payload.type, span);
    return [when(hasTag(read(result), index), [assignment(place, { kind: "zero", type: payload.type, span }, span)])];
  });
  return sequence(
    [define(result, { kind: "zero", type: to, span }), assignment(tagOf(read(result)), checked, span), ...zeroings],
    read(result),
    span,
  );
}

/** Against a variant with no fields, only the tags need comparing, whatever the other variants hold. */
export function comparedTags(operands: Expression[]): Expression[] | undefined {
  const [{ type }, other] = operands;
  if (!isEnum(type) || type !== other.type) return undefined;
  const positions = operands.map((operand) =>
    operand.kind === "call" ? type.variants.findIndex(({ make, payload }) => make === operand.callee && !payload) : -1,
  );
  if (type.fields.size > 1 && positions.every((position) => position === -1)) return undefined;
  return operands.map((operand, index) =>
    positions[index] === -1 ? tagOf(operand) : constant(I32, BigInt(positions[index]), operand.span),
  );
}
