import { problems } from "../../../diagnostics/catalogue/index.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import { LONGEST_ARRAY, LONGEST_TYPE } from "../../limits.ts";
import type * as ast from "../../syntax/ast.ts";
import {
  arrayOf,
  CHAR16,
  type FunctionType,
  fixedOf,
  foreignType,
  functionType,
  INVALID,
  PRIMITIVE_TYPES,
  pointerTo,
  type Type,
  VOID,
} from "../../types.ts";
import { mayBeCName } from "../c/contested-names.ts";
import { problemType } from "../catching/statements.ts";
import { checkValue } from "../expressions/expressions.ts";
import { type GenericType, instantiateType, isGenericFunction } from "../generics/instances.ts";
import { isInvalid, type Module, type ModuleExport, preludeOf, type Scope, type TopLevel } from "../scope.ts";
import { importerOf, lookUpLocal } from "./lookup.ts";
import { closestType, moduleWithType } from "./unknown-names.ts";

const C_TAGS = ["struct", "union", "enum"];

export function isTypeWord(type: ast.TypeExpression | undefined, word: string, scope: Scope): boolean {
  return type?.kind === "named" && type.name === word && !type.qualifier && !scope.module.types.has(word);
}

function resolveType(type: ast.TypeExpression, scope: Scope): Type {
  switch (type.kind) {
    case "invalid":
      return INVALID;
    case "named": {
      const resolved = type.arguments ? resolveInstance(type, type.arguments, scope) : resolveNamed(type, scope);
      scope.checker.observer?.type(type, resolved, scope);
      return resolved;
    }
    case "function": {
      const resolved = resolveFunctionType(type.signature, scope);
      if (resolved.key.length <= LONGEST_TYPE) return resolved;
      return refuse(type.span, "This function type is too large.", "Wrap a part of it in a struct.", scope);
    }
    case "pointer":
      return pointerTo(resolveUnfixed(type.to, scope));
    case "array":
      return arrayOf(refuseVoid(resolveUnfixed(type.element, scope), type.span, scope));
    case "fixed":
      return resolveFixed(type.element, type.length, scope);
  }
}

/** The type of something that holds a value. */
export function resolveStorageType(type: ast.TypeExpression, scope: Scope): Type {
  return refuseVoid(resolveType(type, scope), type.span, scope);
}

/** A fixed array is never copied in or out of a call, so in a signature it means an array. */
export function resolvePassedType(type: ast.TypeExpression, scope: Scope): Type {
  return resolveStorageType(type.kind === "fixed" ? { ...type, kind: "array" } : type, scope);
}

export function resolveResultType(type: ast.TypeExpression | undefined, scope: Scope): Type {
  return !type || isTypeWord(type, "void", scope) ? VOID : resolvePassedType(type, scope);
}

export function resolveFunctionType({ parameters, result }: ast.Signature, scope: Scope): FunctionType {
  return functionType(
    parameters.map(({ type }) => resolvePassedType(type, scope)),
    resolveResultType(result, scope),
    parameters.map(({ name }) => name.text),
  );
}

function refuse(span: Span, reason: string, hint: string, scope: Scope): Type {
  scope.report(problems.badType(span, reason, hint));
  return INVALID;
}

function refuseVoid(type: Type, span: Span, scope: Scope): Type {
  return type === VOID ? refuse(span, "Nothing can hold a `void`.", "A pointer to anything is `void*`.", scope) : type;
}

function resolveUnfixed(type: ast.TypeExpression, scope: Scope): Type {
  if (type.kind !== "fixed") return resolveType(type, scope);
  const reason = "A fixed array can only be a variable, a field or a row of another.";
  return refuse(type.span, reason, "Use `T[]`, or put the fixed array in a struct.", scope);
}

function resolveFixed(elementType: ast.TypeExpression, lengthSyntax: ast.Expression, scope: Scope): Type {
  const element = resolveStorageType(elementType, scope);
  const global =
    lengthSyntax.kind === "name" && !lookUpLocal(lengthSyntax.name, lengthSyntax.span, scope)
      ? scope.module.values.get(lengthSyntax.name)
      : undefined;
  if (global?.kind === "global" && !global.constant) {
    scope.report(
      problems.badLength(lengthSyntax.span, "must be a `const` that is worked out from literals and earlier constants"),
    );
    return INVALID;
  }
  const length = checkValue(lengthSyntax, scope);
  if (isInvalid(length)) return INVALID;
  if (length.kind === "cName" && !length.callee && length.name !== "errno") return fixedOf(element, length.name);
  let reason = "must be a constant integer here";
  if (length.kind === "constant" && length.type.kind === "integer") {
    let count = Number(length.value);
    for (let row = element; row.kind === "fixed"; row = row.element) count *= Number(row.length) || 1;
    if (count > 0 && count <= LONGEST_ARRAY) return fixedOf(element, Number(length.value));
    reason = `must be from 1 to ${LONGEST_ARRAY}${element.kind === "fixed" ? ", all its rows together" : ""}`;
  }
  scope.report(problems.badLength(length.span, reason));
  return INVALID;
}

function exportedType(module: Module | undefined, name: string): Type | undefined {
  const entry = module?.exports.get(name);
  return entry?.kind === "type" ? entry.type : undefined;
}

/** The name gives way to a header's and to a generic's, as it does to every other type's. */
function isChar16(name: string, span: Span, scope: Scope): boolean {
  if (name !== CHAR16.key || mayBeCName(name, scope.module)) return false;
  return !genericTypeNamed({ kind: "named", name, span }, scope);
}

/** A type that is known without asking a header. */
export function knownType(name: string, span: Span, scope: Scope): Type | undefined {
  const { module } = scope;
  module.undeclaredTypes.get(name)?.();
  return (
    scope.owner.instance?.types.get(name) ??
    module.types.get(name)?.type ??
    PRIMITIVE_TYPES.get(name) ??
    exportedType(
      importerOf(name, span, scope, (imported) => exportedType(imported, name) !== undefined),
      name,
    ) ??
    scope.checker.library.type(name) ??
    preludeOf(module).flatMap((prelude) => exportedType(prelude, name) ?? [])[0] ??
    (isChar16(name, span, scope) ? CHAR16 : undefined)
  );
}

type Named = ast.TypeExpression & { kind: "named" };

export function genericTypeNamed(type: ast.TypeExpression | undefined, scope: Scope): GenericType | undefined {
  if (type?.kind !== "named") return undefined;
  const { qualifier, name, span } = type;
  const { module } = scope;
  const genericIn = (entry: ModuleExport | TopLevel | undefined): GenericType | undefined =>
    entry?.kind === "generic" && !isGenericFunction(entry.generic) ? (entry.generic as GenericType) : undefined;
  if (qualifier) return genericIn(module.imports.get(qualifier)?.module.exports.get(name));
  if (module.types.has(name) || scope.owner.instance?.types.has(name)) return undefined;
  const exporter = (): Module | undefined =>
    importerOf(name, span, scope, ({ exports }) => genericIn(exports.get(name)) !== undefined);
  return genericIn(module.values.get(name)) ?? genericIn(exporter()?.exports.get(name));
}

function resolveInstance(type: Named, typeArguments: ast.TypeExpression[], scope: Scope): Type {
  const generic = genericTypeNamed(type, scope);
  const types = typeArguments.map((argument) => resolvePassedType(argument, scope));
  if (generic) return instantiateType(generic, types, type.span, scope);
  const length = type.name.length + (type.qualifier ? type.qualifier.length + 1 : 0);
  const span = { file: type.span.file, start: type.span.start, end: type.span.start + length };
  if (resolveNamed({ ...type, span }, scope) !== INVALID) scope.report(problems.notGeneric(span));
  return INVALID;
}

function resolveNamed(type: Named, scope: Scope): Type {
  const { qualifier, name, span } = type;
  const { module } = scope;
  const imported = qualifier ? module.imports.get(qualifier)?.module : undefined;
  const known = qualifier ? exportedType(imported, name) : knownType(name, span, scope);
  if (known) return known;
  const generic = genericTypeNamed(type, scope);
  const isHeaders = generic?.module.isLibrary && !qualifier && mayBeCName(name, module);
  if (generic && !isHeaders) return instantiateType(generic, [], span, scope);
  if (name === "Problem" && !qualifier && !mayBeCName(name, module)) return problemType(scope);
  if (name === "function" && !qualifier) {
    const hint = "Declare it at top level, as in `(defunptr compare int a:int b:int)`, and use that name as the type.";
    scope.report(problems.cannotInfer(span, "this function", hint));
    return INVALID;
  }
  if (module.hasHeaders && !qualifier) return foreignType(name);
  if (module.hasHeaders && C_TAGS.includes(qualifier ?? "")) return foreignType(`${qualifier} ${name}`);
  if (!module.hasBrokenImport && !module.unknownTypes.has(name)) {
    scope.report(
      problems.unknownType(
        span,
        imported ? suggest(name, imported.exports.keys()) : closestType(name, scope),
        qualifier ? undefined : moduleWithType(name),
      ),
    );
  }
  module.unknownTypes.add(name);
  return INVALID;
}

/** Reads an argument of `cast`, `sizeof` or `array`, which the parser could not know to be a type. */
export function asTypeExpression(syntax: ast.Expression): ast.TypeExpression | undefined {
  const { span } = syntax;
  if (syntax.kind === "type") return syntax.type;
  if (syntax.kind === "invalid") return { kind: "invalid", span };
  if (syntax.kind === "instance") {
    const generic = asTypeExpression(syntax.generic);
    return generic?.kind === "named" ? { ...generic, span, arguments: syntax.arguments } : undefined;
  }
  if (syntax.kind === "name") return { kind: "named", span, name: syntax.name };
  if (syntax.kind === "member" && !syntax.arrow && syntax.object.kind === "name") {
    return { kind: "named", span, qualifier: syntax.object.name, name: syntax.member.text };
  }
  return undefined;
}
