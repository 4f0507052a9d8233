import type { Span } from "../../../diagnostics/source.ts";
import type { Divergence } from "../../analyse/lanes/divergence.ts";
import type { Expression, Variable } from "../../tree.ts";
import type { Type } from "../../types.ts";
import type { Body } from "../body.ts";
import { emitValue, operandCode } from "../expressions.ts";
import { suffixOf } from "../operators.ts";
import type { Proofs } from "../proofs.ts";
import { LaneWriter } from "./writer.ts";

/** `start + constant + lane * stride`, wrapping. Such an index needs no gather, and one check serves all its lanes. */
export interface Progression {
  readonly start: Expression;
  readonly constant: bigint;
  readonly stride: Expression;
  /** It wraps in no lane. */
  readonly isExact: boolean;
}

export interface LaneValue {
  /** A constant, or a `cName` that holds C, so that the ordinary emitter can build on it. */
  readonly node: Expression;
  readonly varies: boolean;
  /** A `bool`, as a mask. */
  readonly mask?: string;
  readonly progression?: Progression;
  /** It is a progression of stride 1 in most groups, as a clamped index is. */
  readonly isMostlyContiguous?: boolean;
}

/** Where only some lanes are live. */
export interface Masked {
  readonly mask: string;
  /** The label at its end, once something jumps there. */
  label?: string;
  /** Whether it has lost lanes since they were last counted. */
  mayBeEmpty: boolean;
}

export function codeNode(code: string, type: Type, span: Span): Expression {
  return { kind: "cName", type, span, name: code, isPlace: false };
}

/** What is known at the point that is being written of a loop's version for lanes. */
export class LaneState extends LaneWriter {
  readonly divergence: Divergence;
  readonly proofs: Proofs;
  /** Masks are as wide as most of the numbers that they choose between. */
  readonly maskBits: 32 | 64;
  readonly values = new Map<Variable, LaneValue>();
  /** Outermost first. */
  readonly scopes: Masked[] = [];
  /** Whether this is a side of a choice, and so evaluated where the program would not. */
  isSpeculative = false;
  hasStored = false;
  leaves = false;
  /** The first place at which a group may be left after it has stored. */
  leavesAfterStore: Span | undefined;
  /** Set in an innermost loop: whether it sums floats, which the C compiler could not vectorise. */
  innermost: { sumsFloats: boolean } | undefined;
  /** The accesses whose checks no guard has made. */
  readonly checked: Expression[] = [];
  /** What keeps the lanes from their full speed. */
  readonly remarks: { span: Span; text: string }[] = [];

  constructor(body: Body, span: Span, divergence: Divergence, proofs: Proofs, maskBits: 32 | 64) {
    super(body, span);
    this.divergence = divergence;
    this.proofs = proofs;
    this.maskBits = maskBits;
  }

  get maskType(): string {
    return `int${this.maskBits}_t`;
  }

  /** Absent where all lanes are live. */
  get mask(): string | undefined {
    return this.scopes.at(-1)?.mask;
  }

  code({ node }: LaneValue): string {
    return operandCode(node, this.body);
  }

  maskOf(value: LaneValue): string {
    return value.mask ?? `(-(${this.maskType})${this.code(value)})`;
  }

  /** A piece of C, as a value. */
  of(code: string, type: Type, varies: boolean): LaneValue {
    return { node: codeNode(code, type, this.span), varies };
  }

  ofMask(mask: string, type: Type): LaneValue {
    return { ...this.of(`(int32_t)(${mask} & 1)`, type, true), mask };
  }

  /** The value of a node whose operands are those of lane values. */
  emit(node: Expression, varies: boolean): LaneValue {
    return this.of(operandCode(node, this.body), node.type, varies);
  }

  /** A `bool` is kept as a mask. */
  storageOf(type: Type): string {
    return type.kind === "bool" ? this.maskType : this.body.unit.types.declare(type);
  }

  /** The C of a value in the form in which it is kept. */
  stored(value: LaneValue): string {
    return value.node.type.kind === "bool" ? this.maskOf(value) : emitValue(value.node, this.body).code;
  }

  /** The value that is kept in a variable. */
  held(mention: string, type: Type): LaneValue {
    return type.kind === "bool" ? this.ofMask(mention, type) : this.of(mention, type, true);
  }

  /** `live` in the lanes of the mask, and `dead` in the others. */
  blend(mask: string, live: LaneValue, dead: LaneValue): LaneValue {
    const { type } = live.node;
    const suffix = type.kind === "bool" ? `i${this.maskBits}` : suffixOf(type);
    return this.held(`zpy_blend_${suffix}(${mask}, ${this.stored(live)}, ${this.stored(dead)})`, type);
  }

  /** The same value, which may be written twice. */
  settled(value: LaneValue, stem: string): LaneValue {
    const { type } = value.node;
    if (value.node.kind === "constant" || /^(«\d+»|\w+)$/.test(value.mask ?? this.code(value))) return value;
    return value.varies
      ? { ...value, ...this.held(this.define(stem, this.storageOf(type), this.stored(value)), type) }
      : this.snapshot(value, stem);
  }

  /** For a value that is the same in all lanes. */
  snapshot(value: LaneValue, stem: string): LaneValue {
    const { type } = value.node;
    const name = this.body.claim(stem);
    this.ahead(`ZPY_UNUSED ${this.body.unit.types.declare(type, name)} = ${emitValue(value.node, this.body).code};`);
    return this.of(name, type, false);
  }

  /** A C condition: whether a mask has any lane. */
  any(mask: string): string {
    const name = this.body.claim("any");
    this.ahead(`${this.maskType} ${name} = 0;`);
    this.each(`${name} |= ${mask};`);
    this.flush();
    return name;
  }

  /** From here on a lane is live, so what is computed once for all lanes is what some iteration would compute. */
  needLiveLane(): void {
    const scope = this.scopes.at(-1);
    if (!scope?.mayBeEmpty) return;
    scope.label ??= this.body.claim("all_done");
    this.once(`if (!${this.any(scope.mask)}) goto ${scope.label};`);
    scope.mayBeEmpty = false;
  }

  /** Gives up on the group, whose iterations then run one by one from their start. That is how faults are raised. */
  leaveIf(condition: string | undefined): void {
    this.leaves = true;
    if (this.hasStored) this.leavesAfterStore ??= this.span;
    this.ahead(condition ? `if (ZPY_UNLIKELY(${condition})) goto zpy_leave;` : "goto zpy_leave;");
  }

  leaveIfAnyLane(condition: string): void {
    this.leaveIf(this.any(`${this.mask ? `${this.mask} & ` : ""}-(${this.maskType})(${condition})`));
  }

  remark(text: string): void {
    if (!this.remarks.some((known) => known.text === text)) this.remarks.push({ span: this.span, text });
  }
}
