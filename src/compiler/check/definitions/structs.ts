import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../../diagnostics/diagnostic.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { call, define, field, read, synthesise, temporary } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, Statement } from "../../tree.ts";
import {
  asPassed,
  describeType,
  type Field,
  INVALID,
  identifierOf,
  isEnum,
  isSpellable,
  type StructType,
  type Type,
} from "../../types.ts";
import { declareVariants } from "../enums/variants.ts";
import { type GenericFunction, genericOf } from "../generics/instances.ts";
import { resolveStorageType } from "../names/type-names.ts";
import { type Checker, Scope } from "../scope.ts";
import { declareFunction } from "./functions.ts";
import { checkInitialiser, type Declaration, hasWrittenType, store } from "./variables.ts";

export function defaultValue(type: Type, span: Span): Expression {
  return type.kind === "struct" && type.defaults ? call(type.defaults, [], span) : { kind: "zero", type, span };
}

export type StructSyntax = ast.StatementOf<"struct">;

/** Runs `declare`, which may declare structs that hold each other, and then completes them. */
export function declaringStructs(checker: Checker, declare: () => void): void {
  const outer = checker.unsettled;
  const declared: StructDeclaration[] = [];
  checker.unsettled = declared;
  declare();
  checker.unsettled = outer;
  for (const struct of declared) struct.settle();
  // A default may use any struct, so none is checked until all that is written of them is known.
  for (const struct of declared) struct.inferFields();
}

/** A field, with its type inferred if that has not had its turn. */
export function fieldNamed(struct: StructType, name: string, use: Span, scope: Scope): Field | undefined {
  scope.checker.structs.get(struct)?.inferField(name, use, scope);
  return struct.fields.get(name);
}

/** The types that lie within a value of this type, itself included. */
function typesWithin(type: Type): Set<Type> {
  const found = new Set([type]);
  for (const outer of found) {
    if (outer.kind === "fixed") found.add(outer.element);
    if (outer.kind === "struct") for (const member of outer.fields.values()) found.add(member.type);
  }
  return found;
}

/** A struct on its way from a name to a complete type. Its steps run for all of a module's structs in turn. */
export class StructDeclaration {
  readonly type: StructType;
  readonly genericMethods = new Map<string, GenericFunction>();
  readonly #syntax: StructSyntax;
  readonly #scope: Scope;
  readonly #defaults = new Map<string, () => Expression | undefined>();
  /** The fields whose types are yet to be inferred from their defaults. Until then they are invalid. */
  readonly #untyped = new Map<string, { member: Declaration; isUnderWay: boolean }>();

  #stage: "named" | "declared" | "settling" | "settled" = "named";

  constructor(syntax: StructSyntax, { module, owner: { instance } }: Scope, typeArguments?: Type[]) {
    const { name, documentation, span } = syntax;
    const { isLibrary, file } = module;
    this.#syntax = syntax;
    this.type = {
      kind: "struct",
      key: `${name.text}@${module.number}${typeArguments ? `<${typeArguments.map(({ key }) => key).join()}>` : ""}`,
      name: instance ? identifierOf(instance.name) : name.text,
      generic: typeArguments && { name: name.text, path: file.path, isLibrary, arguments: typeArguments },
      span: name.span,
      documentation,
      fields: new Map(),
      methods: new Map(),
      variants: syntax.variants && [],
      isString: module.isPrelude && name.text === "string",
    };
    const definition = { ...synthesise(`${this.type.name}_defaults`, span, [], this.type, []), isLibrary };
    this.#scope = new Scope(module, { definition, loopDepth: 0, instance });
    module.checker.structs.set(this.type, this);
  }

  declareMembers(): void {
    const { type: struct } = this;
    const scope = this.#scope;
    this.#stage = "declared";
    scope.checker.unsettled?.push(this);
    if (isEnum(struct)) declareVariants(struct, this.#syntax.variants ?? [], scope);
    for (const member of this.#syntax.members) {
      if (member.kind !== "variable" && member.kind !== "function") {
        const hint = "A struct holds fields, made by `def`, `let` and `defunptr`, and methods, made by `defun`.";
        if (member.kind !== "invalid") scope.report(problems.misplacedForm(member.span, "This", "in a struct", hint));
        continue;
      }
      const { name, documentation } = member;
      const first =
        (struct.variants ? struct.variants.find((variant) => variant.name === name.text) : struct.fields.get(name.text))
          ?.span ??
        struct.methods.get(name.text)?.nameSpan ??
        this.genericMethods.get(name.text)?.syntax.name.span;
      if (first) scope.report(problems.duplicateName(name.span, first));
      else if (member.kind === "variable") this.#declareField(member);
      else {
        const heading = { name: `${struct.name}.${name.text}`, nameSpan: name.span, documentation, self: struct };
        const generic = genericOf(member, scope, struct);
        if (generic) this.genericMethods.set(name.text, generic);
        else struct.methods.set(name.text, declareFunction(heading, member.definition, scope));
      }
    }
  }

  #declareField(member: Declaration): void {
    const scope = this.#scope;
    const name = member.name.text;
    if (member.keyword === "const") {
      scope.report(
        problems.misplacedForm(member.span, "`const`", "in a struct", "A field with a default is made by `let`."),
      );
    }
    if (member.values.length > 0) this.type.defaults = scope.owner.definition;
    if (!hasWrittenType(member, scope)) {
      this.#untyped.set(name, { member, isUnderWay: false });
      this.#setField(member, INVALID);
      return;
    }
    const type = resolveStorageType(member.type, scope);
    if (member.values.length > 0) this.#defaults.set(name, () => checkInitialiser(member, type, scope).value);
    this.#setField(member, type);
  }

  #setField({ name: { text: name, span }, documentation }: Declaration, type: Type): void {
    const { isLibrary } = this.#scope.module;
    const initial = this.#defaults.has(name)
      ? { ...synthesise(`${this.type.name}_${name}_default`, span, [], asPassed(type), []), isLibrary }
      : undefined;
    this.type.fields.set(name, { name, type, span, documentation, initial });
  }

  inferFields(): void {
    for (const [name, { member }] of this.#untyped) this.inferField(name, member.name.span, this.#scope);
  }

  inferField(name: string, use: Span, user: Scope): void {
    const untyped = this.#untyped.get(name);
    if (!untyped) return;
    if (untyped.isUnderWay) {
      user.report(problems.cannotInfer(use, `\`${name}\``, "Its default needs it, so write its type."));
      return;
    }
    untyped.isUnderWay = true;
    const { member } = untyped;
    const { span } = member.name;
    const { type, value } = checkInitialiser(member, undefined, this.#scope);
    let problem: Diagnostic | undefined;
    if (!isSpellable(type))
      problem = problems.cannotInfer(span, `\`${name}\``, "Its value comes from C, so write its type.");
    else if (typesWithin(type).has(this.type)) problem = problems.recursiveStruct(span, describeType(this.type));
    if (problem) this.#scope.report(problem);
    this.#untyped.delete(name);
    this.#defaults.set(name, () => value);
    this.#setField(member, problem ? INVALID : type);
  }

  /** Refuses a struct that holds itself, and passes defaults up from the structs that it holds. */
  settle(): void {
    const { type: struct } = this;
    if (this.#stage !== "declared") return;
    this.#stage = "settling";
    for (const holder of struct.variants?.flatMap(({ payload }) => payload?.type ?? []) ?? [struct])
      this.#settleFields(holder);
    this.#stage = "settled";
  }

  #settleFields(struct: StructType): void {
    for (const member of struct.fields.values()) {
      let held = member.type;
      while (held.kind === "fixed") held = held.element;
      if (held.kind !== "struct") continue;
      const inner = this.#scope.checker.structs.get(held);
      if (inner && inner.#stage === "settling") {
        this.#scope.report(problems.recursiveStruct(member.span ?? this.#syntax.span, describeType(held)));
        struct.fields.set(member.name, { ...member, type: INVALID });
        continue;
      }
      inner?.settle();
      if (held === member.type && held.defaults && struct === this.type) struct.defaults = this.#scope.owner.definition;
    }
  }

  checkDefaults(): void {
    const { type: struct } = this;
    if (!struct.defaults) return;
    const { span } = this.#syntax;
    const result = temporary("value", struct, span);
    const body: Statement[] = [define(result, { kind: "zero", type: struct, span })];
    for (const { name, type, span: where = span, initial } of struct.fields.values()) {
      const value = this.#defaults.get(name)?.() ?? defaultValue(type, where);
      if (initial) initial.body = [{ kind: "return", span: where, value }];
      if (value.kind !== "zero") body.push(store(field(read(result), name, type, where), value, where, this.#scope));
    }
    result.isAssigned = true;
    struct.defaults.body = [...body, { kind: "return", span, value: read(result) }];
  }
}
