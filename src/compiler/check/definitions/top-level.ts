import { problems } from "../../../diagnostics/catalogue/index.ts";
import { suggest } from "../../../diagnostics/suggest.ts";
import type * as ast from "../../syntax/ast.ts";
import type { CFunction } from "../../tree.ts";
import { PRIMITIVE_TYPES } from "../../types.ts";
import { addLink, libraryFileOf } from "../c/linking.ts";
import { genericOf } from "../generics/instances.ts";
import { isTypeWord, resolveFunctionType } from "../names/type-names.ts";
import type { Module, ModuleExport, Scope } from "../scope.ts";
import { checkDeclaredBody, declareFunction } from "./functions.ts";
import { GlobalDeclaration } from "./globals.ts";
import { declaringStructs, StructDeclaration } from "./structs.ts";

type Named = ast.StatementOf<"function" | "symbol" | "struct" | "variable">;

/** Checks a module's top level. Order in the file is free, so each kind of knowledge is gathered before it is used. */
export function checkDeclarations(statements: ast.Statement[], scope: Scope): void {
  const { module } = scope;
  const structs: StructDeclaration[] = [];
  const globals: GlobalDeclaration[] = [];
  const signatures: ast.StatementOf<"function" | "symbol">[] = [];
  const firstOfName = new Map<string, Named>();

  for (const statement of statements.flatMap((written) => asDefinition(written, scope) ?? [])) {
    const { text, span } = statement.name;
    const first = firstOfName.get(text);
    const earlier = module.values.get(text);
    const mayAssign =
      statement.kind === "variable" &&
      statement.keyword === "let" &&
      first?.kind === "variable" &&
      first.keyword !== "const";
    if (first && !mayAssign) {
      scope.report(problems.duplicateName(span, first.name.span));
      continue;
    }
    firstOfName.set(text, first ?? statement);
    if (statement.kind === "struct") {
      if (PRIMITIVE_TYPES.has(text)) scope.report(problems.reservedName(span));
      const generic = genericOf(statement, scope);
      if (generic) {
        module.values.set(text, { kind: "generic", span, generic });
        continue;
      }
      const struct = new StructDeclaration(statement, scope);
      structs.push(struct);
      module.types.set(text, { type: struct.type, span });
    } else if (statement.kind === "variable") {
      const global = new GlobalDeclaration(statement, earlier?.kind === "global" ? earlier : undefined, scope);
      globals.push(global);
      if (statement.keyword === "defunptr") module.undeclaredTypes.set(text, () => global.declareType());
      module.values.set(text, global.entry);
    } else signatures.push(statement);
  }

  declaringStructs(scope.checker, () => {
    const defined = new Set(firstOfName.keys());
    for (const global of globals) global.fold(defined);
    for (const global of globals) global.declareType();
    for (const statement of signatures) declareSignature(statement, scope);
    for (const struct of structs) struct.declareMembers();
  });
  for (const global of globals) global.compute();
  for (const struct of structs) struct.checkDefaults();
  for (const definition of module.functions) checkDeclaredBody(definition, scope);
  collectExports(statements, [...firstOfName.keys()], scope);
}

function asDefinition(statement: ast.Statement, scope: Scope): Named | undefined {
  const { kind, span, documentation } = statement;
  if (kind === "variable") {
    const [value] = statement.values;
    const isFunction =
      isTypeWord(statement.type, "function", scope) || (statement.keyword === "const" && !statement.type);
    if (!isFunction || value?.kind !== "lambda") return statement;
    return { kind: "function", span, documentation, name: statement.name, definition: value.definition };
  }
  return kind === "function" || kind === "symbol" || kind === "struct" ? statement : undefined;
}

function declareSignature(statement: ast.StatementOf<"function" | "symbol">, scope: Scope): void {
  const { values, isLibrary } = scope.module;
  const { text: name, span } = statement.name;
  if (statement.kind === "function") {
    const heading = { name, nameSpan: span, documentation: statement.documentation };
    const generic = genericOf(statement, scope);
    if (generic) values.set(name, { kind: "generic", span, generic });
    else
      values.set(name, { kind: "function", span, definition: declareFunction(heading, statement.definition, scope) });
    return;
  }
  const type = resolveFunctionType(statement.signature, scope);
  const { path } = statement;
  if (path && !isLibrary) addLink(path, scope.module);
  const libraryFile = path && isLibrary ? libraryFileOf(path, scope.module) : undefined;
  // A standard module's C only writes through the parameters that say so.
  const parameters = type.parameterNames.map(
    (parameter) =>
      ({ access: libraryFile && !parameter.startsWith("into") ? "reads" : "writes", isNullable: true }) as const,
  );
  const callee: CFunction = { name, origin: "symbol", type, parameters, span, libraryFile };
  values.set(name, { kind: "cFunction", span, callee });
}

function collectExports(statements: ast.Statement[], defined: string[], scope: Scope): void {
  const { module } = scope;
  const lists = statements.filter((statement) => statement.kind === "export");
  for (const name of lists.length === 0 ? defined : []) {
    const entry = name.startsWith("_") ? undefined : exportOf(name, undefined, module);
    if (entry) module.exports.set(name, entry);
  }
  for (const listed of lists.flatMap(({ names }) => names)) {
    const entry = exportOf(listed.text, listed, module);
    if (entry) module.exports.set(listed.text, entry);
    else if (module.values.has(listed.text)) scope.report(problems.cannotExport(listed.span));
    else scope.report(problems.unknownName(listed.span, suggest(listed.text, defined)));
  }
}

function exportOf(name: string, listed: ast.Name | undefined, module: Module): ModuleExport | undefined {
  const type = module.types.get(name);
  const value = module.values.get(name);
  const span = listed?.span ?? type?.span ?? value?.span;
  if (!span) return undefined;
  const isListed = listed !== undefined;
  if (type) return { name, span, isListed, kind: "type", type: type.type };
  if (value?.kind === "generic") return value;
  if (value?.kind === "function") return { name, span, isListed, kind: "function", definition: value.definition };
  // The prelude has one variable that programs read: `STRINGSPLITCOUNT`.
  if (value?.kind !== "global" || !value.global || !(value.global.isConstant || module.isPrelude)) return undefined;
  const { global } = value;
  return {
    name,
    span,
    isListed,
    kind: "constant",
    global,
    value: value.constant ?? { kind: "global", type: global.type, span, global },
  };
}
