import type { Span } from "../../diagnostics/source.ts";
import type * as ast from "../syntax/ast.ts";
import type { Type } from "../types.ts";
import type { Meaning } from "./names/lookup.ts";
import type { Module, Scope } from "./scope.ts";

/**
 * Is told what the checker finds each name to be, for an editor. An observed check reads half-typed files and goes into
 * what it would otherwise skip, so its errors are not the compiler's. A generic's names come once for each instance.
 */
export interface Observer {
  /** A module whose declarations and bodies have been checked. */
  module(module: Module, statements: ast.Statement[]): void;
  /** A new scope, which has no variables yet. */
  scope(scope: Scope): void;
  /** `name` or `module.name`, as a value or a callee. */
  name(span: Span, meaning: Meaning, scope: Scope): void;
  type(syntax: ast.TypeExpression & { kind: "named" }, type: Type, scope: Scope): void;
  /** A name that is sought in a value of the type `owner`, or in that type itself. It may not be there. */
  member(name: ast.Name, owner: Type, within: "value" | "type", scope: Scope): void;
}
