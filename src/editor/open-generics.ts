import { checkDeclaredBody, declareFunction } from "../compiler/check/definitions/functions.ts";
import { declaringStructs, StructDeclaration } from "../compiler/check/definitions/structs.ts";
import {
  type Generic,
  type Instance,
  isGenericFunction,
  takesAnyFunction,
} from "../compiler/check/generics/instances.ts";
import { type Module, Scope } from "../compiler/check/scope.ts";
import { INVALID, type StructType } from "../compiler/types.ts";

/**
 * The compiler checks a generic only for the types that it is used with, and so never if it is unused. This checks each
 * of a module's once more, with an empty struct for each type parameter. Much then fails, but every name is met.
 */
export function checkOpenGenerics(module: Module): StructType[] {
  const { checker } = module;
  const structs = [...module.types.values()].flatMap(({ type }) => (type.kind === "struct" ? [type] : []));
  for (const entry of module.values.values()) if (entry.kind === "generic") structs.push(...checkOpen(entry.generic));
  for (const struct of structs)
    for (const method of checker.structs.get(struct)?.genericMethods.values() ?? []) checkOpen(method);
  return structs;
}

/** Real instances are numbered from 1. */
const OPEN = 0;

export function isOpen(instance: Instance | undefined): boolean {
  return instance?.number === OPEN;
}

function checkOpen(generic: Generic): StructType[] {
  const { syntax, module, self, outer } = generic;
  const { checker } = module;
  const standIns = (syntax.typeParameters ?? []).map(
    ({ text, span }): StructType => ({
      kind: "struct",
      key: `${text}#${span.start}`,
      name: text,
      fields: new Map(),
      methods: new Map(),
    }),
  );
  const instance: Instance = {
    name: syntax.name.text,
    number: OPEN,
    types: new Map([...(outer?.types ?? []), ...standIns.map((type) => [type.name, type] as const)]),
    use: syntax.name.span,
    isUsedByLibrary: false,
    user: undefined,
    depth: 1,
  };
  const scope = new Scope(module, { definition: checker.initialiser, loopDepth: 0, instance });
  if (isGenericFunction(generic)) {
    const { name, definition, documentation } = generic.syntax;
    const open = definition.parameters.filter((parameter) => takesAnyFunction(parameter, scope));
    const functions = new Map(open.map((parameter) => [parameter.name.text, { type: INVALID }]));
    const heading = { name: name.text, nameSpan: name.span, documentation, self, functions };
    checkDeclaredBody(declareFunction(heading, definition, scope), scope);
  }
  if (syntax.kind !== "struct") return [];
  const struct = new StructDeclaration(syntax, scope, standIns);
  declaringStructs(checker, () => struct.declareMembers());
  struct.checkDefaults();
  for (const method of struct.type.methods.values()) checkDeclaredBody(method, scope);
  return [struct.type];
}
