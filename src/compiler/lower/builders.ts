import type { Span } from "../../diagnostics/source.ts";
import { define, read, sequence, temporary } from "../nodes.ts";
import type { Expression, Statement } from "../tree.ts";
import { type PointerType, SIZE, type Type } from "../types.ts";

/** Builders for the nodes that only the lowering makes. */

export function sizeOf(type: Type, span: Span): Expression {
  return { kind: "sizeof", type: SIZE, span, of: type };
}

/** What one of the lowering's own pointers leads to. Those are never NULL. */
export function pointee(pointer: Expression, span: Span): Expression {
  return { kind: "dereference", type: (pointer.type as PointerType).to, span, pointer, isProven: true };
}

/** Evaluates `value` among `steps`, and gives a way to read it. */
export function held(value: Expression, name: string, steps: Statement[]): () => Expression {
  if (value.kind === "constant" || value.kind === "sizeof") return () => ({ ...value });
  const variable = temporary(name, value.type, value.span);
  steps.push(define(variable, value));
  return () => read(variable, value.span);
}

export function after(steps: Statement[], value: Expression): Expression {
  return steps.length > 0 ? sequence(steps, value) : value;
}
