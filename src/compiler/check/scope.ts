import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import type { SourceFile, Span } from "../../diagnostics/source.ts";
import type { SourceFiles } from "../source-files.ts";
import type * as ast from "../syntax/ast.ts";
import type {
  CFunction,
  Export,
  Expression,
  FunctionDefinition,
  Global,
  Header,
  Link,
  ReductionOperator,
  Variable,
} from "../tree.ts";
import { INVALID, type Type } from "../types.ts";
import type { AbsWidths } from "./c/abs-widths.ts";
import type { Doubts, HeaderWords } from "./c/contested-names.ts";
import type { CLibrary } from "./c/library.ts";
import type { StructDeclaration } from "./definitions/structs.ts";
import { type Generic, type Instance, withUses } from "./generics/instances.ts";
import type { Observer } from "./observer.ts";

export interface CheckOptions {
  files?: SourceFiles;
  headers?: readonly string[];
  allowUndeclaredCalls?: boolean;
  /** Is asked for each attempt at the program. */
  observe?(checker: Checker): Observer;
}

/** What all the modules of one compilation share. */
export interface Checker {
  readonly options: CheckOptions;
  observer?: Observer;
  readonly reporter: Reporter;
  readonly library: CLibrary;
  readonly sources: SourceFile[];
  /** By path. One that could not be parsed is `undefined`. */
  readonly modules: Map<string, Module | undefined>;
  /** The chain of imports that is being followed. */
  readonly importing: string[];
  readonly initialiser: FunctionDefinition;
  readonly headers: Header[];
  /** What each header seems to declare, once asked. One that cannot be read has `undefined`. */
  readonly headerWords: Map<Header, HeaderWords | undefined>;
  readonly doubts: Doubts;
  readonly links: Link[];
  readonly absWidths: AbsWidths;
  /** Checks the body of each function that has not had its turn. */
  readonly uncheckedBodies: Map<FunctionDefinition, () => void>;
  /** Functions whose return type is `function`, until a `return` says which. */
  readonly awaitingResult: Set<FunctionDefinition>;
  /** Uses of a lambda's copy of a constant, which is as read-only as the original. */
  readonly capturedConstants: Set<Expression>;
  /** Each `(Name.init …)`, as the value that it starts from and the call that then runs on that. */
  readonly constructions: Map<Expression, { start: Expression; init: Expression }>;
  /** Those that a standard module declares as `char[]`, which there always means text. */
  readonly textParameters: Set<Variable>;
  /** One for each C function, so that two values of it are equal. */
  readonly replacements: Map<CFunction, FunctionDefinition>;
  readonly structs: Map<Type, StructDeclaration>;
  /** While structs are being declared: those whose members are known, but perhaps not their members' members. */
  unsettled?: StructDeclaration[];
  /** The bodies of instances, which wait until all else is checked. */
  readonly pending: (() => void)[];
  instanceCount: number;
  /** Tells apart the functions that instances are made for. */
  readonly calleeNumbers: Map<FunctionDefinition, number>;
  /** A warning about a generic is given for one instance only. */
  readonly genericWarnings: Set<string>;
  /** The always-available functions, which are written in Zippy and loaded on first use. */
  prelude(): Module[];
  /** What `catch` and `defer` are built on, which is loaded in the same way. */
  problems(): Module;
}

export type TopLevel = { span: Span } & (
  | { kind: "function"; definition: FunctionDefinition }
  | { kind: "cFunction"; callee: CFunction }
  | { kind: "generic"; generic: Generic }
  /** `global` is set once its type is known; `constant` is its value, where that is known now. */
  | { kind: "global"; global?: Global; constant?: Expression; isComputed: boolean }
);

/** Only other Zippy files can use a generic. */
export type ModuleExport = Export | { kind: "generic"; generic: Generic };

export interface Module {
  readonly checker: Checker;
  readonly file: SourceFile;
  /** Keeps the keys of its types apart from those of other modules. */
  readonly number: number;
  readonly isLibrary: boolean;
  readonly isPrelude: boolean;
  readonly values: Map<string, TopLevel>;
  readonly types: Map<string, { type: Type; span: Span }>;
  /** Declares each `defunptr` type that has not had its turn. */
  readonly undeclaredTypes: Map<string, () => void>;
  /** By the name that qualifies their exports. */
  readonly imports: Map<string, { module: Module; span: Span }>;
  readonly exports: Map<string, ModuleExport>;
  readonly functions: FunctionDefinition[];
  /** With a header included, a name that is not ours is left to the C compiler. */
  hasHeaders: boolean;
  /** After a failed import, unknown names are no news. */
  hasBrokenImport: boolean;
  /** Each is reported once. */
  readonly unknownTypes: Set<string>;
}

export function preludeOf(module: Module): Module[] {
  return module.isPrelude ? [] : module.checker.prelude();
}

export interface Local {
  variable: Variable;
  constant?: Expression;
  /** An outer variable of the same name. `isUpdate` says that a loop computes this one from it. */
  hides?: { variable: Variable; isUpdate: boolean };
  isMentioned?: boolean;
  /** The function that a parameter of type `function` stands for. The variable then points to what that captures. */
  callee?: FunctionDefinition;
}

export interface FunctionState {
  readonly definition: FunctionDefinition;
  readonly instance?: Instance;
  loopDepth: number;
  /** Every inner block so far, to explain a name that has gone out of scope. */
  blocks?: Scope[];
  /** Each is reported once. */
  unknownNames?: Set<string>;
  appendsInLoop?: boolean;
  /** The statements of a `defer` are being checked. */
  isDeferred?: boolean;
  /** How many `defer`s have yet to run at this point. Each makes the tree one deeper. */
  waitingDefers?: number;
  /** From its first `parallel` on: the offsets at which a name stands as the variable of a reduction would. */
  reducingMentions?: Map<number, ReductionOperator>;
  /** Lowers each `try`, `defer` and `parallel`, inner ones first, once the whole body is checked. */
  rewrites?: (() => void)[];
  /** A statement had an error, and may have been meant as a `return`. */
  hasGaps?: boolean;
  /** What ends a function that returns a value, if that is an expression. */
  lastValue?: ast.Expression;
  readonly lambda?: {
    readonly enclosing: Scope;
    readonly captures: Map<string, Expression>;
    /** Where it names each captured variable, and the statements that change its copies. */
    readonly mentions: Map<string, Span[]>;
    readonly changes: { name: string; place: Span; statement: Span }[];
    /** The name by which it may call itself. */
    readonly ownName?: string;
  };
}

/** A block's variables, and through it all that checking an expression needs. */
export class Scope {
  readonly module: Module;
  readonly owner: FunctionState;
  readonly parent: Scope | undefined;
  readonly locals = new Map<string, Local>();
  isLoopBody = false;
  /** In a round of `(each written (_fields x) …)`, the field that `.written` stands for. */
  fieldAlias: { written: string; name: string } | undefined;

  constructor(module: Module, owner: FunctionState, parent?: Scope) {
    this.module = module;
    this.owner = owner;
    this.parent = parent;
    this.fieldAlias = parent?.fieldAlias;
    module.checker.observer?.scope(this);
  }

  get checker(): Checker {
    return this.module.checker;
  }

  child(): Scope {
    const block = new Scope(this.module, this.owner, this);
    this.owner.blocks ??= [];
    this.owner.blocks.push(block);
    return block;
  }

  report(diagnostic: Diagnostic): void {
    const { reporter, genericWarnings } = this.checker;
    const { instance } = this.owner;
    if (instance && diagnostic.severity === "warning") {
      const key = [this.module.number, diagnostic.span?.start, diagnostic.code].join();
      if (this.module.isLibrary || genericWarnings.has(key)) return;
      genericWarnings.add(key);
    }
    reporter.report(instance ? withUses(diagnostic, instance, this.module) : diagnostic);
  }

  /** Has `rewrite` run once the whole of this function's body is checked. */
  rewriteLater(rewrite: () => void): void {
    this.owner.rewrites ??= [];
    this.owner.rewrites.push(rewrite);
  }

  /** Reports an error, and gives the expression that stands in for what had it. */
  refuse(diagnostic: Diagnostic): Expression {
    this.report(diagnostic);
    return invalid(diagnostic.span ?? this.owner.definition.span);
  }
}

export function invalid(span: Span): Expression {
  return { kind: "invalid", type: INVALID, span };
}

export function isInvalid(expression: Expression): boolean {
  return expression.type.kind === "invalid";
}
