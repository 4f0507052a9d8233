import type { Span } from "../../../diagnostics/source.ts";
import {
  addressOf,
  constant,
  define,
  dereference,
  field,
  read,
  sequence,
  temporary,
  typeOfFunction,
} from "../../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Variable } from "../../tree.ts";
import { isTable, pointerTo, VOID_POINTER } from "../../types.ts";
import { store } from "../definitions/variables.ts";
import { decay } from "../expressions/conversions.ts";
import type { Scope } from "../scope.ts";

/**
 * A lambda or a named function that is given for a parameter of type `function` is part of the instance, which calls
 * it directly. All that is passed is a pointer to what it captures, and that lies on the caller's stack.
 */

/** What to pass for `value`, and the function that the instance is made for, if it is made for one. */
export function passFunction(value: Expression, scope: Scope): { passed: Expression; callee?: FunctionDefinition } {
  if (value.kind !== "closure" || !mayBeCopied(value)) return { passed: value };
  return { passed: capturesOnStack(value, scope), callee: value.definition };
}

/**
 * An instance that keeps the function or hands it on makes a new closure, from a copy of what was captured. That would
 * part a lambda from its own changes, and a table of rows is no value to copy.
 */
function mayBeCopied({ definition, captures }: ExpressionOf<"closure">): boolean {
  return !definition.assignsCaptures && !captures.some(({ type }) => isTable(type));
}

function capturesOnStack(value: ExpressionOf<"closure">, scope: Scope): Expression {
  const { span, captures } = value;
  const { environment } = value.definition;
  const lent = capturesPointer(value);
  if (lent || !environment) return lent ?? constant(VOID_POINTER, 0n, span);
  const variable = { ...temporary("captures", environment, span), isAssigned: true };
  const stores = [...environment.fields.values()].map(({ name, type }, index) =>
    store(field(read(variable), name, type, span), decay(captures[index], scope), span, scope),
  );
  return sequence(
    [define(variable, { kind: "zero", type: environment, span }), ...stores],
    addressOf(read(variable), span),
  );
}

/** Such a parameter as a value. */
export function knownFunction(parameter: Variable, definition: FunctionDefinition, span: Span): Expression {
  const captures = [...(definition.environment?.fields.values() ?? [])].map(({ name, type }) =>
    field(dereference(read(parameter, span), span), name, type, span),
  );
  return { kind: "closure", type: typeOfFunction(definition), span, definition, captures };
}

/** A lambda's `self`, where no closure need be made for it: it captures nothing, or is a `knownFunction`. */
export function capturesPointer({
  definition: { environment },
  captures: [first],
  span,
}: ExpressionOf<"closure">): Expression | undefined {
  if (!environment) return undefined;
  if (!first) return constant(pointerTo(environment), 0n, span);
  const holder = first.kind === "field" ? first.object : undefined;
  return holder?.kind === "dereference" && holder.type === environment ? holder.pointer : undefined;
}
