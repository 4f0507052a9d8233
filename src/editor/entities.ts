import type { Generic } from "../compiler/check/generics/instances.ts";
import type { Meaning } from "../compiler/check/names/lookup.ts";
import type { Checker, Module, ModuleExport, TopLevel } from "../compiler/check/scope.ts";
import type * as ast from "../compiler/syntax/ast.ts";
import type { CFunction, FunctionDefinition, Variable } from "../compiler/tree.ts";
import { describeType, INVALID, isSpellable, type StructType, type Type, type Variant } from "../compiler/types.ts";
import { type Span, textOf } from "../diagnostics/source.ts";
import { VOCABULARY } from "./vocabulary.ts";

/** Something that a name can stand for, as an editor shows it. Two are the same if their definitions are. */
export interface Entity {
  name: string;
  kind:
    | "variable"
    | "constant"
    | "function"
    | "method"
    | "field"
    | "struct"
    | "enum"
    | "variant"
    | "type"
    | "module"
    | "keyword";
  /** As Zippy would write it. */
  label: string;
  /** Set if it can be called. Each is a part of `label`. One that ends in `…` takes all the rest. */
  parameters?: string[];
  documentation?: string;
  /** Its name, where Zippy source defines it. */
  definition?: Span;
  /** A variable's, where that is known. */
  type?: string;
  /** C knows it by this name. */
  isSymbol?: boolean;
}

const typed = (name: string, type: Type): string => `${name ? `${name}:` : ""}${describeType(type)}`;
const form = (...words: string[]): string => `(${words.filter(Boolean).join(" ")})`;
const written = ({ name, type }: ast.Binding): string => `${name.text}${type ? `:${textOf(type.span)}` : ""}`;

/** A lambda and `self` have a span that is not their name. */
function ifNamed(name: string, span: Span | undefined): Span | undefined {
  return span && textOf(span) === name ? span : undefined;
}

function parametersOf(type: Type): string[] | undefined {
  if (type.kind !== "function") return undefined;
  return type.parameters.map((parameter, index) => typed(type.parameterNames[index], parameter));
}

export function ofVariable({
  name,
  type,
  span,
  isConstant,
  documentation,
}: Pick<Variable, "name" | "type" | "isConstant"> & { span?: Span; documentation?: string }): Entity {
  const kind = isConstant ? "constant" : "variable";
  const common = { name, kind, documentation, definition: ifNamed(name, span) } as const;
  if (type.key.includes(INVALID.key) || !isSpellable(type)) return { ...common, label: name };
  const parameters = parametersOf(type);
  const label =
    type.kind === "function"
      ? form("defunptr", name, describeType(type.result), ...(parameters ?? []))
      : typed(name, type);
  return { ...common, label, parameters, type: describeType(type) };
}

function ofFunction(definition: FunctionDefinition, isMethod = false): Entity {
  const { nameSpan, result, documentation, takesFormat } = definition;
  const name = textOf(nameSpan);
  const own = definition.parameters.slice(isMethod ? 1 : 0);
  const parameters = own.map((each) =>
    takesFormat && each === own.at(-1) ? `${each.name}:format…` : typed(each.name, each.type),
  );
  const label = form("defun", name, describeType(result), ...parameters);
  return { name, kind: isMethod ? "method" : "function", label, parameters, documentation, definition: nameSpan };
}

function ofCFunction({ name, type, header, isVariadic, origin }: CFunction, definition?: Span): Entity {
  const parameters = type && [...(parametersOf(type) ?? []), ...(isVariadic ? ["…"] : [])];
  const label = type ? form("symbol", name, describeType(type.result), ...(parameters ?? [])) : name;
  const documentation = origin === "library" ? `From the C library's \`<${header}>\`.` : undefined;
  return { name, kind: "function", label, parameters, documentation, definition, isSymbol: true };
}

export function ofGeneric({ syntax, self }: Generic): Entity {
  const { name, typeParameters, documentation } = syntax;
  const heading = name.text + (typeParameters ? `<${typeParameters.map(({ text }) => text).join(",")}>` : "");
  const common = { name: name.text, documentation, definition: name.span };
  if (syntax.kind === "function") {
    const { result } = syntax.definition;
    const parameters = syntax.definition.parameters.map(written);
    const label = form("defun", heading, result ? textOf(result.span) : "void", ...parameters);
    return { ...common, kind: self ? "method" : "function", label, parameters };
  }
  if (syntax.variants)
    return { ...common, kind: "enum", label: form("enum", heading, ...syntax.variants.map(({ name }) => name.text)) };
  const parameters = syntax.members.flatMap((member) => (member.kind === "variable" ? [written(member)] : []));
  return { ...common, kind: "struct", label: form("struct", heading, ...parameters), parameters };
}

/** `definition` is needed for a `defunptr`, whose type does not know its name. */
export function ofType(name: string, type: Type, definition?: Span): Entity {
  if (type.kind !== "struct") {
    const label = type.kind === "function" ? ofVariable({ name, type }).label : name;
    const isAlias = type.kind !== "function" && type.kind !== "foreign" && describeType(type) !== name;
    return {
      name,
      kind: "type",
      label,
      definition,
      documentation: isAlias ? `The same as \`${describeType(type)}\`.` : undefined,
    };
  }
  const common = { name, documentation: type.documentation, definition: ifNamed(name, type.span) };
  if (type.variants)
    return {
      ...common,
      kind: "enum",
      label: form("enum", describeType(type), ...type.variants.map(({ name }) => name)),
    };
  const parameters = [...type.fields.values()].map((field) => typed(field.name, field.type));
  return { ...common, kind: "struct", label: form("struct", describeType(type), ...parameters), parameters };
}

export function ofTypeParameter({ text, span }: ast.Name): Entity {
  return { name: text, kind: "type", label: text, documentation: "A type parameter.", definition: span };
}

function ofVariant({ name, span, documentation, payload }: Variant, owner: StructType): Entity {
  const parameters = payload && [...payload.type.fields.values()].map((field) => typed(field.name, field.type));
  const path = `${describeType(owner)}.${name}`;
  return {
    name,
    kind: "variant",
    label: parameters ? form(path, ...parameters) : path,
    parameters,
    documentation,
    definition: span,
  };
}

/** The variants of a generic enum whose types are not known yet. */
export function variantsOf({ syntax }: Generic): Entity[] {
  return (syntax.kind === "struct" ? (syntax.variants ?? []) : []).map(({ name, fields, documentation }) => {
    const parameters = fields.map(written);
    const label = form(`${syntax.name.text}.${name.text}`, ...parameters);
    return { name: name.text, kind: "variant", label, parameters, documentation, definition: name.span };
  });
}

export function ofModule(name: string, { file }: Module): Entity {
  const [, heading = ""] = /^((?:\/\/#.*\n)+)\n/.exec(file.text.slice(0, 10_000)) ?? [];
  const documentation = heading.replace(/^\/\/# ?/gm, "").trim();
  return { name, kind: "module", label: form("import", name), documentation, definition: { file, start: 0, end: 0 } };
}

/** A keyword, an operator or a built-in function. Some of those are C's, with checks of their own. */
export function ofWord(name: string, checker?: Checker): Entity | undefined {
  const entry = VOCABULARY.get(name);
  if (entry) return { name, kind: "keyword", label: form(name, ...entry.parameters), ...entry };
  const callee = checker?.library.function(name);
  return callee && ofCFunction(callee);
}

function ofTopLevel(entry: TopLevel): Entity {
  if (entry.kind === "function") return ofFunction(entry.definition);
  if (entry.kind === "generic") return ofGeneric(entry.generic);
  if (entry.kind === "cFunction") return ofCFunction(entry.callee, entry.span);
  const entity = ofVariable(entry.global ?? { name: textOf(entry.span), type: INVALID, span: entry.span });
  return entry.constant?.kind === "constant" && entry.constant.type.kind !== "bool"
    ? { ...entity, label: form("const", entity.label, String(entry.constant.value)) }
    : entity;
}

/** What a module defines under a name. */
export function definedIn({ values, types }: Module, name: string): Entity | undefined {
  const [value, type] = [values.get(name), types.get(name)];
  return value ? ofTopLevel(value) : type && ofType(name, type.type, type.span);
}

export function exportsOf(module: Module, accepts: (entry: ModuleExport) => boolean = () => true): Entity[] {
  return [...module.exports].flatMap(([name, entry]) => (accepts(entry) && definedIn(module, name)) || []);
}

/** For all but variables of a function, which their scope knows. */
export function ofMeaning(name: string, meaning: Meaning, checker: Checker): Entity | undefined {
  switch (meaning.kind) {
    case "value":
      if (meaning.entry) return ofTopLevel(meaning.entry);
      if (meaning.value.kind === "invalid") return undefined;
      return {
        ...ofVariable({ name, type: meaning.value.type, isConstant: true }),
        documentation: "From the C library.",
      };
    case "function":
      return ofFunction(meaning.definition);
    case "cFunction":
      return ofCFunction(meaning.callee, meaning.callee.span);
    case "builtin":
      return ofWord(name, checker);
    case "type":
      return ofType(name, meaning.type);
    case "generic":
      return ofGeneric(meaning.generic);
    case "module":
      return ofModule(name, meaning.module);
    case "foreign":
      return { name, kind: "variable", label: name, documentation: "Left for the C compiler to find in a header." };
  }
}

/** What may follow a dot after a value of this struct, or after its name. With `only`, just the one of that name. */
export function membersOf(struct: StructType, within: "value" | "type", checker: Checker, only?: string): Entity[] {
  const wanted = <T>(all: Iterable<[string, T]>): T[] =>
    [...all].flatMap(([name, member]) => (only === undefined || name === only ? [member] : []));
  if (within === "type" && struct.variants)
    return wanted(struct.variants.map((variant) => [variant.name, variant])).map((variant) =>
      ofVariant(variant, struct),
    );
  const methods = [
    ...wanted(struct.methods).map((method) => ofFunction(method, true)),
    ...wanted(checker.structs.get(struct)?.genericMethods ?? []).map(ofGeneric),
  ];
  if (within === "type") return methods.filter(({ name }) => name === "init");
  const fields = struct.variants ? [] : wanted(struct.fields);
  return [...fields.map((field): Entity => ({ ...ofVariable(field), kind: "field" })), ...methods];
}
