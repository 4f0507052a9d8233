import { structOf } from "../compiler/check/expressions/places.ts";
import type { Meaning } from "../compiler/check/names/lookup.ts";
import { genericTypeNamed } from "../compiler/check/names/type-names.ts";
import type { Observer } from "../compiler/check/observer.ts";
import { type Checker, type Module, preludeOf, type Scope } from "../compiler/check/scope.ts";
import type * as ast from "../compiler/syntax/ast.ts";
import type { Variable } from "../compiler/tree.ts";
import { INVALID, type Type } from "../compiler/types.ts";
import { type Span, textOf } from "../diagnostics/source.ts";
import {
  definedIn,
  type Entity,
  membersOf,
  ofGeneric,
  ofMeaning,
  ofModule,
  ofType,
  ofTypeParameter,
  ofVariable,
} from "./entities.ts";
import { checkOpenGenerics, isOpen } from "./open-generics.ts";
import { touches } from "./positions.ts";

export interface Occurrence {
  span: Span;
  entity: Entity;
}

/** What the checker was looking for at the cursor. */
export type Focus = { scope: Scope } & (
  | { wants: "name"; locals: Variable[] }
  | { wants: "type" }
  | { wants: "member"; owner: Type; within: "value" | "type" }
);

/** Notes what each name of the first file stands for, in one attempt of the checker's. */
export class Recorder implements Observer {
  readonly checker: Checker;
  /** By where they start. */
  readonly occurrences = new Map<number, Occurrence>();
  root: { module: Module; statements: ast.Statement[] } | undefined;
  focus: Focus | undefined;
  readonly #cursor: number;
  readonly #scopes: Scope[] = [];
  /** Names whose definitions the checker has yet to reach. */
  readonly #waiting: (() => void)[] = [];

  constructor(checker: Checker, cursor = -1) {
    this.checker = checker;
    this.#cursor = cursor;
  }

  module(module: Module, statements: ast.Statement[]): void {
    if (module.number === 0) this.root = { module, statements };
  }

  scope(scope: Scope): void {
    if (scope.module.number === 0) this.#scopes.push(scope);
  }

  name(whole: Span, meaning: Meaning, scope: Scope): void {
    if (scope.module.number !== 0) return;
    const span = this.#lastName(whole, scope);
    const name = textOf(span);
    if (touches(span, this.#cursor)) this.focus = { wants: "name", scope, locals: localsOf(scope) };
    if (meaning.kind === "type") return this.#noteType(span, meaning.type, scope);
    const home = meaning.kind === "value" && !meaning.entry && span === whole ? homeOf(name, scope) : undefined;
    if (!home) return this.#note(span, ofMeaning(name, meaning, this.checker), scope);
    this.#waiting.push(() => {
      const variable = home.locals.get(name)?.variable;
      this.#note(span, variable && ofVariable(variable), scope);
    });
  }

  type(syntax: ast.TypeExpression & { kind: "named" }, type: Type, scope: Scope): void {
    if (scope.module.number !== 0) return;
    const { span: whole, qualifier, name } = syntax;
    const span = this.#lastName(
      { ...whole, end: whole.start + (qualifier ? qualifier.length + 1 : 0) + name.length },
      scope,
    );
    if (textOf(span) !== name) return;
    if (touches(span, this.#cursor)) this.focus = { wants: "type", scope };
    const generic = genericTypeNamed(syntax, scope);
    if (generic) this.#note(span, ofGeneric(generic), scope);
    else this.#noteType(span, type, scope);
  }

  member({ text, span }: ast.Name, owner: Type, within: "value" | "type", scope: Scope): void {
    if (scope.module.number !== 0) return;
    const struct = structOf(owner);
    const isBetter = !this.focus || struct?.span !== undefined;
    if (touches(span, this.#cursor) && isBetter) this.focus = { wants: "member", scope, owner, within };
    if (struct) this.#note(span, membersOf(struct, within, this.checker, text)[0], scope);
  }

  /** Adds the definitions, once the checker is done. */
  finish(): void {
    if (!this.root) return;
    const { module, statements } = this.root;
    for (const struct of checkOpenGenerics(module))
      for (const within of ["value", "type"] as const)
        for (const member of membersOf(struct, within, this.checker)) this.#define(member);
    for (const note of this.#waiting) note();
    for (const scope of this.#scopes)
      for (const { variable } of scope.locals.values()) {
        const entity = ofVariable(variable);
        if (entity.definition) this.#note(entity.definition, entity, scope);
      }
    for (const [name, { module: imported, span }] of module.imports) this.#note(span, ofModule(name, imported));
    for (const statement of statements) {
      const names = statement.kind === "export" ? statement.names : "name" in statement ? [statement.name] : [];
      for (const { text, span } of names) this.#note(span, definedIn(module, text));
      for (const generic of [statement, ...(statement.kind === "struct" ? statement.members : [])])
        for (const name of typeParametersOf(generic)) this.#define(ofTypeParameter(name));
    }
    this.#scopes.length = this.#waiting.length = 0;
  }

  #noteType(span: Span, type: Type, scope: Scope): void {
    const name = textOf(span);
    const isBare = span.file.text[span.start - 1] !== ".";
    if (isBare && scope.owner.instance?.types.has(name)) {
      this.#waiting.push(() => {
        const parameter = typeParametersAt(span.start, this.root?.statements ?? []).findLast(
          ({ text }) => text === name,
        );
        this.#note(span, parameter && ofTypeParameter(parameter));
      });
    } else if (type !== INVALID) {
      const { module } = scope;
      const imports = [...module.imports.values()].map((imported) => imported.module);
      const home =
        type.kind === "function" &&
        [module, ...imports, ...preludeOf(module)].find(({ types }) => types.get(name)?.type === type);
      this.#note(span, home ? definedIn(home, name) : ofType(name, type), scope);
    }
  }

  /** Notes the module in `module.name`, and gives the rest. */
  #lastName(span: Span, scope: Scope): Span {
    const dot = textOf(span).indexOf(".");
    if (dot === -1) return span;
    const qualifier = { ...span, end: span.start + dot };
    const imported = scope.module.imports.get(textOf(qualifier));
    if (imported) this.#note(qualifier, ofModule(textOf(qualifier), imported.module));
    return { ...span, start: qualifier.end + 1 };
  }

  #define(entity: Entity): void {
    if (entity.definition) this.#note(entity.definition, entity);
  }

  /** In a generic, what holds for all types wins over what holds for one instance. */
  #note(span: Span, entity: Entity | undefined, scope?: Scope): void {
    const instance = scope?.owner.instance;
    const isSecondary = instance && !isOpen(instance) && this.occurrences.has(span.start);
    if (entity && !isSecondary) this.occurrences.set(span.start, { span, entity });
  }
}

function* blocksAround(scope: Scope): Generator<Scope> {
  for (let block: Scope | undefined = scope; block; block = block.parent ?? block.owner.lambda?.enclosing) yield block;
}

/** The block of a variable. A lambda that calls itself is defined in the block around it, once it is checked. */
function homeOf(name: string, scope: Scope): Scope | undefined {
  for (const block of blocksAround(scope)) {
    const { lambda } = block.owner;
    if (block.locals.has(name)) return block;
    if (!block.parent && lambda?.ownName === name) return lambda.enclosing;
  }
  return undefined;
}

/** Innermost first. */
function localsOf(scope: Scope): Variable[] {
  return [...blocksAround(scope)].flatMap(({ locals }) => [...locals.values()].map(({ variable }) => variable));
}

function typeParametersOf(statement: ast.Statement): ast.Name[] {
  return ("typeParameters" in statement && statement.typeParameters) || [];
}

/** Outermost first. A definition with an end marker reaches beyond its span, up to the next one. */
function typeParametersAt(offset: number, statements: ast.Statement[]): ast.Name[] {
  const around = statements
    .filter(({ span }) => span.start <= offset)
    .sort((a, b) => a.span.start - b.span.start)
    .at(-1);
  if (!around) return [];
  return [...typeParametersOf(around), ...(around.kind === "struct" ? typeParametersAt(offset, around.members) : [])];
}
