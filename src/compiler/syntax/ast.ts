import type { Span } from "../../diagnostics/source.ts";
import type * as tree from "../tree.ts";

/** The untyped tree. It does not record which block style was written. `invalid` marks a reported error. */

export interface Name {
  text: string;
  span: Span;
}

export type TypeExpression = { span: Span } & (
  | { kind: "named"; qualifier?: string; name: string; arguments?: TypeExpression[] }
  | { kind: "pointer"; to: TypeExpression }
  | { kind: "array"; element: TypeExpression }
  | { kind: "fixed"; element: TypeExpression; length: Expression }
  | { kind: "function"; signature: Signature }
  | { kind: "invalid" }
);

export type Expression = { span: Span } & (
  | { kind: "integer"; value: bigint; unsigned: boolean; long: boolean }
  | { kind: "float"; value: number; single: boolean }
  | { kind: "character"; value: number }
  /** One character per UTF-8 byte. */
  | { kind: "string"; bytes: string }
  | { kind: "boolean"; value: boolean }
  | { kind: "null" }
  | { kind: "name"; name: string }
  | { kind: "member"; object: Expression; member: Name; arrow: boolean }
  | { kind: "index"; object: Expression; index: Expression }
  | { kind: "address"; place: Expression }
  | { kind: "dereference"; pointer: Expression }
  | { kind: "operation"; operator: string; operands: Expression[] }
  | { kind: "call"; callee: Expression; arguments: Expression[] }
  | { kind: "lambda"; definition: FunctionDefinition }
  /** A word that can only be a type, as in `(sizeof int*)`. */
  | { kind: "type"; type: TypeExpression }
  /** `largest<f64>` or `Pair<int,f64>` */
  | { kind: "instance"; generic: Expression; arguments: TypeExpression[] }
  /** Not from the parser: an argument that the checker has had to look at early, to infer a type from it. */
  | { kind: "checked"; value: tree.Expression }
  | { kind: "invalid" }
);

export interface Binding {
  name: Name;
  type?: TypeExpression;
}

export interface Signature {
  parameters: Required<Binding>[];
  result?: TypeExpression;
}

export interface FunctionDefinition extends Signature {
  span: Span;
  body: Statement[];
  /** The end marker or the last parenthesis. */
  end: Span;
}

export interface Branch {
  condition: Expression;
  body: Statement[];
}

export interface Variant {
  fields: Required<Binding>[];
  name: Name;
  documentation?: string;
}

/** `red`, `'0'` or `(circle r)` */
export interface Pattern {
  span: Span;
  value: Expression;
  bindings?: Name[];
}

export interface Arm {
  span: Span;
  /** Absent in the `else`. */
  patterns?: Pattern[];
  body: Statement[];
}

export type Statement = { span: Span; documentation?: string } & (
  | ({ kind: "variable"; keyword: "let" | "def" | "const" | "defunptr"; values: Expression[] } & Binding)
  | { kind: "function"; name: Name; typeParameters?: Name[]; definition: FunctionDefinition }
  /** With `variants` it is an enum, whose members are methods. */
  | { kind: "struct"; name: Name; typeParameters?: Name[]; members: Statement[]; variants?: Variant[] }
  | { kind: "symbol"; name: Name; signature: Signature; path?: Name }
  | { kind: "include" | "link" | "import"; target: Name }
  | { kind: "export"; names: Name[] }
  | { kind: "set"; place: Expression; value: Expression }
  /** `(+= place value)` and its kin. */
  | { kind: "update"; operator: string; place: Expression; value: Expression }
  | { kind: "if"; branches: Branch[]; otherwise?: Statement[] }
  | {
      kind: "for";
      counter: Required<Binding>;
      start: Expression;
      condition: Expression;
      step: Expression;
      body: Statement[];
    }
  /** `(for i first last)` */
  | { kind: "inclusiveFor"; counter: Name; first: Expression; last: Expression; body: Statement[] }
  | { kind: "each"; isParallel: boolean; item: Binding; source: Expression; body: Statement[] }
  | { kind: "match"; subject: Expression; arms: Arm[] }
  | { kind: "try"; body: Statement[]; problem?: Name; handler: Statement[] }
  | { kind: "defer"; body: Statement[] }
  | { kind: "while"; condition: Expression; body: Statement[] }
  | { kind: "scope"; body: Statement[] }
  | { kind: "return"; value?: Expression }
  | { kind: "break" | "continue" }
  | { kind: "evaluate"; value: Expression }
  | { kind: "invalid" }
);

export type StatementOf<Kind extends Statement["kind"]> = Statement & { kind: Kind };
export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { kind: Kind };
