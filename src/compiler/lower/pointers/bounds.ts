import type { Span } from "../../../diagnostics/source.ts";
import { addressOf, assignment, constant, define, intrinsic, read, sequence, temporary } from "../../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, Variable } from "../../tree.ts";
import { BOUNDS, CHAR, I64, type PointerType, pointerTo } from "../../types.ts";
import { forEachOperand, forEachPart, isIntrinsic, replace } from "../../walk.ts";
import { after, held, pointee, sizeOf } from "../builders.ts";
import type { Functions } from "../functions.ts";
import { asElement, asString, type Lowering, lowerCCall, lowerFormat, type Operand } from "./c-arguments.ts";
import { type Bounded, Origins } from "./origins.ts";
import { unwidened } from "./raw-bytes.ts";
import { COMPARED, GIVEN_TO_C, MAY_BE_AT_END, MAY_LACK_NUL, NEEDS_BOUNDS, type Slot, STORED } from "./slots.ts";
import type { PointerUses } from "./uses.ts";

/**
 * Gives each pointer that needs them its bounds: in a second variable or parameter, or, where it has lain in memory,
 * found from its address. Then indexes, steps and the C library are checked against them.
 */

/** What a function takes besides its own parameters. */
interface Signature {
  /** The positions of the pointers whose bounds follow. */
  readonly bounded: number[];
  /** Where it writes its result's bounds. */
  readonly out?: Variable;
}

interface Shared {
  readonly uses: PointerUses;
  readonly origins: Origins;
  readonly signatures: Map<FunctionDefinition, Signature>;
  readonly companions: Map<Variable, Variable>;
  findsBounds: boolean;
}

export function addBounds(functions: Functions, uses: PointerUses): { findsBounds: boolean; origins: Origins } {
  const shared: Shared = {
    uses,
    origins: new Origins(),
    signatures: new Map(),
    companions: new Map(),
    findsBounds: false,
  };
  const doorways = new Set<FunctionDefinition>();
  for (const definition of [...functions.all]) {
    const bounded = definition.parameters.flatMap((parameter, index) =>
      carriesBounds(parameter, uses) ? [index] : [],
    );
    const hasOut = carriesBounds(definition, uses);
    if (bounded.length === 0 && !hasOut) continue;
    const inner = functions.open(definition);
    if (inner !== definition) {
      doorways.add(definition);
      uses.share(definition, inner);
    }
    const companions = bounded.map((index) => companionOf(inner.parameters[index], shared));
    const out = hasOut ? temporary("result_bounds", pointerTo(BOUNDS), inner.span) : undefined;
    inner.parameters = [...inner.parameters, ...companions, ...(out ? [out] : [])];
    shared.signatures.set(inner, { bounded, out });
  }
  for (const definition of functions.all) {
    const rewriter = new Rewriter(definition, shared);
    if (doorways.has(definition)) rewriter.lowerDoorway(functions.values.has(definition));
    else rewriter.lowerBody();
  }
  return { findsBounds: shared.findsBounds, origins: shared.origins };
}

/** Whether a variable, or a function's result, is a pointer whose bounds travel beside it. */
function carriesBounds(holder: Variable | FunctionDefinition, uses: PointerUses): boolean {
  const { kind } = "type" in holder ? holder.type : holder.result;
  return kind === "pointer" && !uses.of(holder).isBare && uses.of(holder).has(NEEDS_BOUNDS);
}

function variableSetBy(statement: Statement): Variable | undefined {
  if (statement.kind === "define") return statement.variable;
  return statement.kind === "assign" && statement.place.kind === "variable" ? statement.place.variable : undefined;
}

/** The variable that holds another's bounds. */
function companionOf(variable: Variable, { companions }: Shared): Variable {
  const companion = companions.get(variable) ?? temporary(`${variable.name}_bounds`, BOUNDS, variable.span);
  companions.set(variable, companion);
  return companion;
}

class Rewriter implements Lowering {
  readonly #definition: FunctionDefinition;
  readonly #shared: Shared;
  readonly uses: PointerUses;
  /** Bounds are declared at the function's top, since an expression may set them in any of its branches. */
  readonly #declared: Variable[] = [];
  readonly #done = new Set<Expression>();
  #findsBy: "findBounds" | "findArgumentBounds" = "findBounds";

  constructor(definition: FunctionDefinition, shared: Shared) {
    this.#definition = definition;
    this.#shared = shared;
    this.uses = shared.uses;
  }

  lowerBody(): void {
    this.#block(this.#definition.body);
    this.#declare();
  }

  /** A function that keeps C's signature, and only calls the one that does the work. Its result must stand alone. */
  lowerDoorway(isValue: boolean): void {
    if (!isValue) this.#findsBy = "findArgumentBounds";
    const [only] = this.#definition.body;
    const { result } = this.#definition;
    if (only.kind === "return" && only.value && result.kind === "pointer" && result.to.kind !== "void") {
      if (result.to === CHAR) only.value = asString(only.value, true, this);
      else only.value = isValue ? this.lower(only.value) : asElement(only.value, this);
    } else
      forEachPart(
        only,
        (part) => this.lower(part),
        () => {},
      );
    this.#declare();
  }

  #declare(): void {
    const { body, span } = this.#definition;
    body.unshift(
      ...this.#declared.map((variable) => ({ ...define(variable, { kind: "zero", type: BOUNDS, span }), span })),
    );
  }

  #fresh(span: Span): Variable {
    const variable = { ...temporary("bounds", BOUNDS, span), isAssigned: true };
    this.#declared.push(variable);
    return variable;
  }

  #block(statements: Statement[]): void {
    for (const statement of statements) this.#statement(statement);
  }

  #statement(statement: Statement): void {
    const signature = this.#shared.signatures.get(this.#definition);
    const variable = variableSetBy(statement);
    if (
      variable &&
      (statement.kind === "define" || statement.kind === "assign") &&
      carriesBounds(variable, this.uses)
    ) {
      const companion = companionOf(variable, this.#shared);
      companion.isAssigned = true;
      if (statement.kind === "define") this.#declared.push(companion);
      statement.value = this.#into(read(companion, statement.span), this.bounded(statement.value));
    } else if (statement.kind === "return" && statement.value && signature?.out) {
      statement.value = this.#into(pointee(read(signature.out), statement.span), this.bounded(statement.value));
    } else if (statement.kind === "restart" && signature) {
      statement.arguments = [
        ...this.#arguments(statement.arguments, signature),
        ...(signature.out ? [read(signature.out)] : []),
      ];
    } else {
      forEachPart(
        statement,
        (part) => this.lower(part),
        (block) => this.#block(block),
      );
    }
  }

  /** The pointer, which leaves its bounds in `place`. */
  #into(place: Expression, { pointer, bounds }: Bounded): Expression {
    if (place.kind === "variable" && bounds.kind === "variable" && bounds.variable === place.variable) return pointer;
    const steps: Statement[] = [];
    const value = held(pointer, "pointer", steps);
    return sequence([...steps, assignment(place, bounds, pointer.span)], value());
  }

  /** Computes bounds once, from the pointer's value. */
  #keeping(steps: Statement[], pointer: Expression, boundsFrom: (held: () => Expression) => Expression): Bounded {
    const { span } = pointer;
    const variable = this.#fresh(span);
    const value = held(pointer, "pointer", steps);
    return {
      pointer: sequence([...steps, assignment(read(variable), boundsFrom(value), span)], value()),
      bounds: read(variable),
    };
  }

  #arguments(operands: Expression[], { bounded }: Signature): Expression[] {
    const bounds: Expression[] = [];
    const pointers = operands.map((operand, index) => {
      if (!bounded.includes(index)) return this.lower(operand);
      const both = this.bounded(operand);
      bounds.push(both.bounds);
      return both.pointer;
    });
    return [...pointers, ...bounds];
  }

  /** Lowers an expression where it stands, for its value alone. */
  lower(node: Expression): Expression {
    if (this.#done.has(node)) return node;
    this.#done.add(node);
    const { type } = node;
    const slot = type.kind === "pointer" ? this.uses.of(node) : undefined;
    if (isIntrinsic(node, "decay") && this.uses.looksUpViewOf(node))
      this.#shared.origins.keepFindable(node.arguments[0], node.span);
    const lowered = this.#lowered({ ...node }, slot);
    replace(node, () => lowered);
    return node;
  }

  #lowered(node: Expression, slot: Slot | undefined): Expression {
    if (node.kind === "arithmetic" && slot) return this.#step(node, slot).pointer;
    if (node.kind === "call") return this.#call(node).pointer;
    if (node.kind === "callC") return this.#originOr(lowerCCall(node, false, this).pointer, slot);
    if (node.kind === "index" && node.object.type.kind === "pointer")
      return this.#element(node, node.object, this.lower(node.index));
    if (node.kind === "dereference" && this.uses.of(node.pointer).has(MAY_BE_AT_END | MAY_LACK_NUL))
      return this.#element(node, node.pointer, constant(I64, 0n, node.span));
    if (isIntrinsic(node, "measured") && this.uses.of(node.arguments[0]).has(MAY_LACK_NUL | MAY_BE_AT_END)) {
      const { pointer, bounds } = this.bounded(node.arguments[0]);
      return intrinsic("measuredWithin", node.type, node.span, pointer, bounds);
    }
    this.#shared.findsBounds ||= isIntrinsic(node, "free", "realloc");
    if (isIntrinsic(node, "format")) return lowerFormat(node, this);
    if (node.kind === "callValue" && node.callee.type.kind === "foreign") {
      const callee = this.lower(node.callee);
      return { ...node, callee, arguments: node.arguments.map((operand) => asString(operand, false, this)) };
    }
    if (node.kind === "convert" && slot) sizeBlock(node, slot);
    this.#lowerOperands(node);
    return this.#originOr(node, slot);
  }

  #lowerOperands(node: Expression): void {
    if (node.kind === "sequence") this.#block(node.steps);
    forEachOperand(node, (operand) => this.lower(operand));
  }

  #originOr(node: Expression, slot: Slot | undefined): Expression {
    const origin = slot && this.#shared.origins.of(node, slot);
    return origin ? after(origin.steps, origin.pointer) : node;
  }

  /** Whether a pointer comes straight from memory, so that its bounds are those of whatever it points into. */
  #isFound(node: Expression): boolean {
    if (node.kind === "variable") return !this.#shared.companions.has(node.variable);
    return node.kind !== "call" && this.uses.of(node).isBare;
  }

  #element(access: Expression, pointer: Expression, index: Expression): Expression {
    const { type, span } = access;
    if (!this.#isFound(pointer)) {
      const { pointer: object, bounds } = this.bounded(pointer);
      return { kind: "index", type, span, object, index, bounds };
    }
    this.#shared.findsBounds = true;
    return { kind: "index", type, span, object: this.lower(pointer), index, bounds: "found" };
  }

  /** Lowers a pointer's expression, for its value and its bounds. */
  bounded(original: Expression): Bounded {
    const slot = this.uses.of(original);
    const node = { ...original };
    const { span } = node;
    const companion = node.kind === "variable" && this.#shared.companions.get(node.variable);
    if (companion) return { pointer: node, bounds: read(companion, span) };
    if (this.#isFound(original)) {
      this.#shared.findsBounds = true;
      return this.#keeping([], this.lower(original), (value) => intrinsic(this.#findsBy, BOUNDS, span, value()));
    }
    if (node.kind === "arithmetic") return this.#step(node, slot);
    if (node.kind === "conditional") {
      const variable = this.#fresh(span);
      const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((branch) =>
        this.#into(read(variable), this.bounded(branch)),
      );
      return {
        pointer: { ...node, condition: this.lower(node.condition), whenTrue, whenFalse },
        bounds: read(variable),
      };
    }
    if (node.kind === "sequence" || (node.kind === "convert" && node.value.type.kind === "pointer")) {
      if (node.kind === "sequence") this.#block(node.steps);
      else sizeBlock(node, slot);
      const { pointer, bounds } = this.bounded(node.value);
      return { pointer: { ...node, value: pointer }, bounds };
    }
    if (isIntrinsic(node, "nonNull")) {
      const { pointer, bounds } = this.bounded(node.arguments[0]);
      return { pointer: { ...node, arguments: [pointer] }, bounds };
    }
    const called =
      node.kind === "call" ? this.#call(node) : node.kind === "callC" ? lowerCCall(node, true, this) : undefined;
    if (called?.bounds) return { pointer: called.pointer, bounds: called.bounds };
    if (!called) this.#lowerOperands(node);
    const pointer = called?.pointer ?? node;
    const origin = this.#shared.origins.of(pointer, slot);
    if (origin) return this.#keeping(origin.steps, origin.pointer, origin.boundsFrom);
    return this.#keeping([], pointer, (value) => intrinsic("noBounds", BOUNDS, span, value()));
  }

  #step(node: ExpressionOf<"arithmetic">, slot: Slot): Bounded {
    const { type, span, operator, left, right } = node;
    const steps: Statement[] = [];
    const isPointerFirst = left.type.kind === "pointer";
    let count = this.lower(isPointerFirst ? right : left);
    if (!isPointerFirst) count = held(count, "count", steps)();
    if (operator === "-") count = { kind: "unary", type: I64, span, operator, operand: count };
    const { pointer, bounds } = this.bounded(isPointerFirst ? left : right);
    // A loop may end on a pointer that has left its memory. Its bounds stay beside it, so no use of it goes unchecked.
    const mayStray = slot.has(COMPARED) && !slot.has(STORED | GIVEN_TO_C);
    const stepped = intrinsic(
      mayStray ? "stray" : "step",
      type,
      span,
      pointer,
      count,
      sizeOf((type as PointerType).to, span),
      bounds,
    );
    return { pointer: after(steps, stepped), bounds: { ...bounds } };
  }

  #call(node: ExpressionOf<"call">): Operand {
    const signature = this.#shared.signatures.get(node.callee) ?? { bounded: [] };
    const operands = this.#arguments(node.arguments, signature);
    const variable = signature.out && this.#fresh(node.span);
    if (variable) operands.push(addressOf(read(variable), node.span));
    return { pointer: { ...node, arguments: operands }, bounds: variable && read(variable) };
  }
}

/** Where a new block gets its type, it must be large enough for one. A struct that is never indexed needs no padding. */
function sizeBlock({ type, value, span }: ExpressionOf<"convert">, slot: Slot): void {
  if (type.kind !== "pointer" || !isIntrinsic(value, "alloc") || type.to.kind === "void" || type.to.kind === "foreign")
    return;
  const [bytes] = value.arguments;
  const size = unwidened(bytes);
  const isExact = size.kind === "sizeof" && "key" in size.of && size.of.key === type.to.key;
  if (!isExact) value.arguments = [intrinsic("enoughFor", I64, span, bytes, sizeOf(type.to, span))];
  value.isUnpadded = type.to !== CHAR && !slot.has(NEEDS_BOUNDS);
}
