import { problems } from "../../../diagnostics/catalogue/index.ts";
import { counted } from "../../../diagnostics/catalogue/phrases.ts";
import type { Diagnostic, Note } from "../../../diagnostics/diagnostic.ts";
import type { Span } from "../../../diagnostics/source.ts";
import { DEEPEST_INSTANCE, LONGEST_TYPE, MOST_INSTANCES } from "../../limits.ts";
import type * as ast from "../../syntax/ast.ts";
import type { FunctionDefinition } from "../../tree.ts";
import {
  describeInstance,
  hasError,
  INVALID,
  isSpellable,
  PRIMITIVE_TYPES,
  type StructType,
  type Type,
} from "../../types.ts";
import { declareFunction } from "../definitions/functions.ts";
import { declaringStructs, StructDeclaration, type StructSyntax } from "../definitions/structs.ts";
import { isTypeWord, knownType } from "../names/type-names.ts";
import { type Module, Scope } from "../scope.ts";

/** A generic is kept as syntax. Each use with new types declares and checks it afresh, as if written out for them. */

type FunctionSyntax = ast.StatementOf<"function">;

export interface Generic<Syntax extends FunctionSyntax | StructSyntax = FunctionSyntax | StructSyntax> {
  readonly syntax: Syntax;
  readonly module: Module;
  /** For a method: its struct, and the instance that this is, if any. */
  readonly self?: StructType;
  readonly outer?: Instance;
  readonly functions: Map<string, FunctionDefinition>;
  readonly types: Map<string, StructType>;
}

export type GenericFunction = Generic<FunctionSyntax>;
export type GenericType = Generic<StructSyntax>;

/** What a parameter of type `function` is given: a function that is known now, or any value of a type. */
export type FunctionArgument = { type: Type; callee?: FunctionDefinition };

export interface Instance {
  /** As in `largest<f64>`. */
  readonly name: string;
  readonly number: number;
  readonly types: ReadonlyMap<string, Type>;
  /** Where it is first used, and the instance that this use is in. */
  readonly use: Span;
  readonly isUsedByLibrary: boolean;
  readonly user: Instance | undefined;
  readonly depth: number;
}

export function isGenericFunction(generic: Generic): generic is GenericFunction {
  return generic.syntax.kind === "function";
}

export function takesAnyFunction({ type }: Required<ast.Binding>, scope: Scope): boolean {
  return isTypeWord(type, "function", scope) && !knownType("function", type.span, scope);
}

/** Gives nothing for a definition that is not generic. */
export function genericOf<Syntax extends FunctionSyntax | StructSyntax>(
  syntax: Syntax,
  scope: Scope,
  self?: StructType,
): Generic<Syntax> | undefined {
  const { typeParameters = [] } = syntax;
  const takesFunctions =
    syntax.kind === "function" && syntax.definition.parameters.some((parameter) => takesAnyFunction(parameter, scope));
  if (typeParameters.length === 0 && !takesFunctions) return undefined;
  const seen = new Map<string, Span>();
  for (const { text, span } of typeParameters) {
    const first = seen.get(text);
    if (first) scope.report(problems.duplicateName(span, first));
    else if (PRIMITIVE_TYPES.has(text)) scope.report(problems.reservedName(span));
    seen.set(text, span);
  }
  return { syntax, module: scope.module, self, outer: scope.owner.instance, functions: new Map(), types: new Map() };
}

export function hasTypeArgumentCount({ syntax, module }: Generic, found: number, use: Span, scope: Scope): boolean {
  const { name, typeParameters = [] } = syntax;
  if (found === typeParameters.length) return true;
  const written = `${name.text}<${typeParameters.map(({ text }) => text).join(",")}>`;
  const hint = typeParameters.length > 0 ? `It is defined as \`${written}\`.` : undefined;
  scope.report(
    problems.typeArguments(
      use,
      name.text,
      counted(typeParameters.length, "type"),
      found,
      module.isLibrary ? undefined : name.span,
      hint,
    ),
  );
  return false;
}

/** The scope in which a new instance is declared. */
function enter({ syntax, module, self, outer }: Generic, types: Type[], use: Span, scope: Scope): Scope {
  const { checker, owner } = scope;
  const name = describeInstance(`${self ? `${self.name}.` : ""}${syntax.name.text}`, types);
  const depth = (owner.instance?.depth ?? 0) + 1;
  const number = ++checker.instanceCount;
  let limit: string | undefined;
  if (depth > DEEPEST_INSTANCE) limit = `more than ${DEEPEST_INSTANCE} instances that each need the next`;
  else if (number > MOST_INSTANCES) limit = `more than ${MOST_INSTANCES} instances`;
  else if (types.some(({ key }) => key.length > LONGEST_TYPE))
    limit = `a type whose name has more than ${LONGEST_TYPE} characters`;
  if (limit) {
    let first = owner.instance;
    while (first?.user) first = first.user;
    const problem = problems.endlessGeneric(use, syntax.name.text, limit);
    checker.reporter.abandon(first ? withUses(problem, first, scope.module) : problem);
  }
  const bound = (syntax.typeParameters ?? []).map(({ text }, index) => [text, types[index]] as const);
  const instance: Instance = {
    name,
    number,
    types: new Map([...(outer?.types ?? []), ...bound]),
    use,
    isUsedByLibrary: scope.module.isLibrary,
    user: owner.instance,
    depth,
  };
  return new Scope(module, { definition: checker.initialiser, loopDepth: 0, instance });
}

function areKnown(types: Type[], use: Span, scope: Scope): boolean {
  if (types.some(hasError)) return false;
  if (types.every(isSpellable)) return true;
  scope.report(problems.cannotInfer(use, "a value from C", "Give it one with `cast`, or name the types: `name<int>`."));
  return false;
}

export function instantiateType(generic: GenericType, types: Type[], use: Span, scope: Scope): Type {
  if (!hasTypeArgumentCount(generic, types.length, use, scope) || !areKnown(types, use, scope)) return INVALID;
  const key = types.map((type) => type.key).join();
  const known = generic.types.get(key);
  if (known) return known;
  const declaration = new StructDeclaration(generic.syntax, enter(generic, types, use, scope), types);
  generic.types.set(key, declaration.type);
  const { checker } = scope;
  checker.pending.push(() => declaration.checkDefaults());
  const declare = (): void => declaration.declareMembers();
  if (checker.unsettled) declare();
  else declaringStructs(checker, declare);
  return declaration.type;
}

/** `functions` has an entry for each parameter of type `function`, by its name. */
export function instantiateFunction(
  generic: GenericFunction,
  types: Type[],
  functions: Map<string, FunctionArgument>,
  use: Span,
  scope: Scope,
): FunctionDefinition | undefined {
  if (!areKnown([...types, ...[...functions.values()].map(({ type }) => type)], use, scope)) return undefined;
  const { calleeNumbers } = scope.checker;
  const keyOf = ({ type, callee }: FunctionArgument): string | number | undefined => {
    if (callee && !calleeNumbers.has(callee)) calleeNumbers.set(callee, calleeNumbers.size);
    return callee ? calleeNumbers.get(callee) : type.key;
  };
  const key = [...types.map((type) => type.key), ...[...functions.values()].map(keyOf)].join();
  const known = generic.functions.get(key);
  if (known) return known;
  const { syntax, self } = generic;
  const inside = enter(generic, types, use, scope);
  const heading = { name: inside.owner.instance?.name ?? "", nameSpan: syntax.name.span, self, functions };
  const definition = declareFunction(heading, syntax.definition, inside);
  generic.functions.set(key, definition);
  return definition;
}

/** Adds where an instance is used to what is said of its definition. In a standard module, the use takes the blame. */
export function withUses(diagnostic: Diagnostic, instance: Instance, module: Module): Diagnostic {
  const { span, notes = [] } = diagnostic;
  const chain: Instance[] = [];
  for (let link: Instance | undefined = instance; link; link = link.user) if (!link.isUsedByLibrary) chain.push(link);
  const ends = chain.filter((_, index) => index === 0 || index === chain.length - 1);
  const uses = ends.map(({ use, name }): Note => ({ span: use, label: `\`${name}\` is used here` }));
  if (!module.isLibrary || !span || uses.length === 0) return { ...diagnostic, notes: [...notes, ...uses] };
  const [use, ...further] = uses;
  return { ...diagnostic, ...use, notes: [...further, { span, label: "needed here" }] };
}
