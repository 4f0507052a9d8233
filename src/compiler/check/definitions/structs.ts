import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { call, define, field, read, synthesise, temporary } from "../../nodes.ts";
import type * as ast from "../../syntax/ast.ts";
import type { Expression, FunctionDefinition, Statement } from "../../tree.ts";
import {
  arrayOf,
  describeType,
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

/** Runs `declare`, which may declare structs that hold each other, and then settles them. */
export function declaringStructs(checker: Checker, declare: () => void): void {
  const outer = checker.unsettled;
  const declared: StructDeclaration[] = [];
  checker.unsettled = declared;
  declare();
  checker.unsettled = outer;
  for (const struct of declared) struct.settle();
}

/** A struct on its way from a name to a complete type. Its steps run for all of a module's structs in turn. */
export class StructDeclaration {
  readonly type: StructType;
  readonly genericMethods = new Map<string, GenericFunction>();
  readonly #syntax: StructSyntax;
  readonly #scope: Scope;
  readonly #defaults = new Map<string, () => Expression | undefined>();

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
    if (this.#stage !== "named") return;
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
      else if (member.kind === "variable") {
        const type = this.#fieldType(member);
        const initial = this.#defaults.has(name.text) ? this.#initialOf(name, type) : undefined;
        struct.fields.set(name.text, { name: name.text, type, span: name.span, documentation, initial });
      } else {
        const heading = { name: `${struct.name}.${name.text}`, nameSpan: name.span, documentation, self: struct };
        const generic = genericOf(member, scope, struct);
        if (generic) this.genericMethods.set(name.text, generic);
        else struct.methods.set(name.text, declareFunction(heading, member.definition, scope));
      }
    }
    if (this.#defaults.size > 0) struct.defaults = scope.owner.definition;
  }

  #initialOf({ text, span }: ast.Name, type: Type): FunctionDefinition {
    const result = type.kind === "fixed" ? arrayOf(type.element) : type;
    return {
      ...synthesise(`${this.type.name}_${text}_default`, span, [], result, []),
      isLibrary: this.#scope.module.isLibrary,
    };
  }

  #fieldType(member: Declaration): Type {
    const scope = this.#scope;
    const name = member.name.text;
    if (member.keyword === "const") {
      scope.report(
        problems.misplacedForm(member.span, "`const`", "in a struct", "A field with a default is made by `let`."),
      );
    }
    if (hasWrittenType(member, scope)) {
      const type = resolveStorageType(member.type, scope);
      if (member.values.length > 0) this.#defaults.set(name, () => checkInitialiser(member, type, scope).value);
      return type;
    }
    const { type, value } = checkInitialiser(member, undefined, scope);
    this.#defaults.set(name, () => value);
    if (isSpellable(type)) return type;
    scope.report(problems.cannotInfer(member.name.span, `\`${name}\``, "Its value comes from C, so write its type."));
    return INVALID;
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
