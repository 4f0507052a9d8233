import { append } from "../../multimaps.ts";
import { typeOfFunction, variableOf } from "../../nodes.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, Variable } from "../../tree.ts";
import {
  type ArrayType,
  C_TEXT,
  CHAR,
  holdsPointers,
  isNumber,
  type PointerType,
  pointerTo,
  TEXT,
  type Type,
} from "../../types.ts";
import { forEachOperand, isIntrinsic, isPlace, replace, walk } from "../../walk.ts";
import type { Functions } from "../functions.ts";
import { isAllocator, limitsOf, resultSource, roleOf, unconverted, writesArgument } from "./c-contracts.ts";
import { unsliced } from "./origins.ts";
import { unwidened } from "./raw-bytes.ts";
import {
  COMPARED,
  FREED,
  GIVEN_TO_C,
  HELD,
  LOOKED_UP,
  MAY_BE_AT_END,
  MAY_LACK_NUL,
  NEEDS_BOUNDS,
  READ_AS_STRING,
  RETYPED,
  Slot,
  STORED,
  STORES_POINTERS,
  TAKEN_FOR_TEXT,
  WRITTEN,
} from "./slots.ts";

const isPointer = (type: Type): type is PointerType => type.kind === "pointer";

/** Tells the few pointers that need bounds from the many that do not, by following each from its origin to its uses. */
export class PointerUses {
  readonly #slots = new Map<Expression | Variable | FunctionDefinition | string, Slot>();
  readonly #storedTypes = new Map<Slot, PointerType>();
  /** Uses that need bounds only if the pointer's origin turns out to have this fact. */
  readonly #needsBoundsIf: [Slot, number][] = [];
  /** Conversions of a `char[]` to a `char*`, which make a copy unless the text is written. */
  readonly #texts: Slot[] = [];
  /** Those of them whose NUL a later `push` may overwrite. */
  readonly #growing: Slot[] = [];
  /** The `char*` parameters of functions that C calls back, with pointers into any bytes. */
  readonly #calledBack: Slot[] = [];
  /** Conversions of a `char*` to a `char[]` whose elements something could write. */
  readonly #measured = new Set<Expression>();
  /** The pointers made from arrays that may be fixed ones, by their element's type. */
  readonly #elements = new Map<string, Expression[]>();
  /** The types of the elements that a `view` or a cast takes for others, and of those others. */
  readonly #reinterpreted = new Set<string>();
  /** Fixed arrays that become pointers at once. */
  readonly #spentViews = new Set<Expression>();
  /** What has been loaded into each variable that holds a character. */
  readonly #characters = new Map<Variable, Expression[]>();
  /** The keys of the types that `#takeFromJavaScript` has been through. */
  readonly #crossedTypes = new Set<string>();
  readonly #isHosted: boolean;

  constructor(functions: Functions, isHosted: boolean) {
    this.#isHosted = isHosted;
    for (const definition of functions.all) {
      const expression = (node: Expression): void => this.#expression(node);
      const statement = (node: Statement): void => this.#statement(node, definition);
      walk(definition.body, { expression: stepInsteadOfAddress });
      walk(definition.body, { expression, statement });
      if (functions.values.has(definition)) this.#meetAsValue(definition);
      if (functions.entries.has(definition) && isHosted) this.#meetJavaScript(definition);
    }
    // These depend on how each pointer is used, which is known only now. Each step may feed those below it.
    const intoText = [...this.#texts, ...(this.#elements.get(CHAR.key) ?? []).map((pointer) => this.of(pointer))];
    const writesText = functions.writesText || intoText.some((slot) => slot.has(WRITTEN));
    for (const node of this.#measured)
      if (writesText && node.kind === "intrinsic") this.of(node.arguments[0]).add(WRITTEN);
    for (const slot of this.#texts) if (slot.has(WRITTEN)) slot.add(MAY_LACK_NUL);
    for (const slot of this.#growing) if (slot.has(HELD) && !slot.has(STORED)) slot.add(MAY_LACK_NUL);
    for (const slot of this.#calledBack) if (slot.has(READ_AS_STRING)) slot.add(MAY_LACK_NUL);
    for (const [slot, fact] of this.#needsBoundsIf) if (slot.has(fact)) slot.add(NEEDS_BOUNDS);
  }

  /** The slot of a pointer's expression, variable or function result. */
  of(holder: Expression | Variable | FunctionDefinition): Slot {
    if ("kind" in holder) return this.#ofExpression(holder);
    const isAddressed = "type" in holder && holder.isAddressed;
    return this.#slot(holder, isAddressed && isPointer(holder.type) ? holder.type : undefined);
  }

  /** Lets a function that stands in for another have its slots. */
  share(doorway: FunctionDefinition, inner: FunctionDefinition): void {
    this.#slots.set(inner, this.of(doorway));
    for (const [index, parameter] of doorway.parameters.entries())
      this.#slots.set(parameter, this.of(inner.parameters[index]));
  }

  /** Whether a fixed array, once it is passed as an array, may become a pointer whose bounds are looked up. */
  looksUpViewOf(view: Expression): boolean {
    if (view.type.kind !== "array" || this.#spentViews.has(view)) return false;
    const { key } = view.type.element;
    return [...(this.#reinterpreted.has(key) ? this.#reinterpreted : [key])].some((element) =>
      this.#elements.get(element)?.some((pointer) => this.of(pointer).has(LOOKED_UP) && !this.#isCopy(pointer)),
    );
  }

  /** Text that is only read is copied for a pointer that will be looked up, unless it ends in NUL where it lies. */
  #isCopy(pointer: Expression): boolean {
    return isIntrinsic(pointer, "terminated") && !this.of(pointer).has(MAY_BE_AT_END | MAY_LACK_NUL);
  }

  #noteArray(source: Expression, pointer: Expression): void {
    const array = unsliced(source);
    const { key } = (pointer.type as PointerType).to;
    if (isIntrinsic(array, "decay") && pointer.kind === "intrinsic") this.#spentViews.add(array);
    else if (!isIntrinsic(array, "newArray", "arrayOf", "concat", "format")) append(this.#elements, key, pointer);
  }

  typesThatMayBeAtEnd(): Set<string> {
    const ending = [...this.#storedTypes].filter(([slot, { to }]) => to.kind === "struct" && slot.has(MAY_BE_AT_END));
    return new Set(ending.map(([, { key }]) => key));
  }

  storesTextThatMayLackNul(): boolean {
    return [...this.#storedTypes].some(([slot, { to }]) => to === CHAR && slot.has(MAY_BE_AT_END | MAY_LACK_NUL));
  }

  /** `stored` is the type of what lies in memory, where this is such a slot. */
  #slot(key: Expression | Variable | FunctionDefinition | string, stored?: PointerType): Slot {
    const known = this.#slots.get(key);
    if (known) return known;
    const slot = new Slot(stored !== undefined);
    this.#slots.set(key, slot);
    if (stored) this.#storedTypes.set(slot, stored);
    return slot;
  }

  #memory(type: PointerType): Slot {
    return this.#slot(type.key, type);
  }

  /** A function value's parameter, or with -1 its result. */
  #passed(type: Type, index: number, passed: PointerType): Slot {
    return this.#slot(`${type.key} ${index}`, passed);
  }

  #ofExpression(node: Expression): Slot {
    const { type } = node;
    if (!isPointer(type)) return new Slot();
    if (node.kind === "variable") return this.of(node.variable);
    if (node.kind === "global") return this.#slot(node.global, type);
    if (node.kind === "field") return this.#slot(`${node.object.type.key}.${node.name}`, type);
    if (node.kind === "index" || node.kind === "dereference" || isIntrinsic(node, "pop")) return this.#memory(type);
    if (node.kind === "call") return this.of(node.callee);
    return node.kind === "callValue" ? this.#passed(node.callee.type, -1, type) : this.#slot(node);
  }

  #flow(value: Expression, target: () => Slot): void {
    if (isPointer(value.type)) target().receive(this.of(value));
  }

  #store(value: Expression): void {
    this.#flow(value, () => this.#memory(value.type as PointerType));
  }

  #pass(operands: Expression[], { parameters }: FunctionDefinition): void {
    for (const [index, operand] of operands.entries()) this.#flow(operand, () => this.of(parameters[index]));
  }

  #meetAsValue(definition: FunctionDefinition): void {
    const type = typeOfFunction(definition);
    const visible = definition.parameters.slice(definition.environment ? 1 : 0);
    for (const [index, parameter] of visible.entries())
      if (isPointer(parameter.type)) this.of(parameter).receive(this.#passed(type, index, parameter.type));
    if (isPointer(type.result)) this.#passed(type, -1, type.result).receive(this.of(definition));
  }

  /** A typed array may be empty, and a result is read as soon as it is given. */
  #meetJavaScript(definition: FunctionDefinition): void {
    for (const parameter of definition.parameters)
      if (parameter.type.key !== C_TEXT.key) this.#takeFromJavaScript(parameter.type, () => this.of(parameter));
    this.#takeFromJavaScript(definition.result, () =>
      isPointer(definition.result) && definition.result.to === CHAR ? this.of(definition) : new Slot(),
    );
    if (isPointer(definition.result)) this.#needsBoundsIf.push([this.of(definition), MAY_BE_AT_END | MAY_LACK_NUL]);
  }

  /** JavaScript can read and set all that lies within what it passes or is given. */
  #takeFromJavaScript(type: Type, holder: () => Slot): void {
    if (isPointer(type) && isNumber(type.to)) return holder().add(type.to === CHAR ? READ_AS_STRING : MAY_BE_AT_END);
    if (this.#crossedTypes.has(type.key)) return;
    this.#crossedTypes.add(type.key);
    const within = (part: Type, slot: (pointer: PointerType) => Slot): void =>
      this.#takeFromJavaScript(part, () => slot(part as PointerType));
    if (type.kind === "pointer" || type.kind === "array" || type.kind === "fixed")
      within(type.kind === "pointer" ? type.to : type.element, (pointer) => this.#memory(pointer));
    else if (type.kind === "struct")
      for (const field of type.fields.values())
        within(field.type, (pointer) => this.#slot(`${type.key}.${field.name}`, pointer));
    else if (type.kind === "function")
      for (const [index, part] of [type.result, ...type.parameters].entries())
        within(part, (pointer) => this.#passed(type, index - 1, pointer));
  }

  #statement(node: Statement, definition: FunctionDefinition): void {
    const variable =
      node.kind === "define" ? node.variable : node.kind === "assign" ? variableOf(node.place) : undefined;
    const value = node.kind === "define" || node.kind === "assign" ? node.value : undefined;
    const loaded = value?.kind === "convert" ? value.value : value;
    if (variable && loaded?.type === CHAR && (loaded.kind === "index" || loaded.kind === "dereference"))
      append(this.#characters, variable, loaded);
    if (variable && value && !variable.isTemporary) this.of(value).add(HELD);
    if (node.kind === "define") this.#flow(node.value, () => this.of(node.variable));
    else if (node.kind === "return" && node.value) this.#flow(node.value, () => this.of(definition));
    else if (node.kind === "restart") this.#pass(node.arguments, definition);
    else if (node.kind === "assign") {
      const { place, value } = node;
      this.#flow(value, () => this.of(place));
      const pointer = place.kind === "dereference" ? place.pointer : place.kind === "index" ? place.object : undefined;
      if (pointer && isPointer(pointer.type)) this.of(pointer).add(WRITTEN);
      if (place.type.kind === "foreign" && value.kind === "convert") this.of(value.value).add(STORED);
    }
  }

  #expression(node: Expression): void {
    const own = (): Slot => this.of(node);
    const onlyReads = node.kind === "comparison" || isIntrinsic(node, "concat", "length", "error", "terminated");
    if (onlyReads) forEachOperand(node, (operand) => this.#measured.delete(operand));
    switch (node.kind) {
      case "index":
        return this.of(node.object).add(NEEDS_BOUNDS);
      case "dereference":
        return void this.#needsBoundsIf.push([this.of(node.pointer), MAY_BE_AT_END | MAY_LACK_NUL]);
      case "address":
        return this.#address(node);
      case "arithmetic":
        if (!isPointer(node.type)) return;
        forEachOperand(node, (operand) => this.#flow(operand, own));
        return own().add(MAY_BE_AT_END | NEEDS_BOUNDS);
      case "comparison":
        if (node.right.kind === "constant" && node.right.value === 0n) this.#testedForNul(node.left);
        return forEachOperand(node, (side) => this.of(side).add(/[<>]/.test(node.operator) ? COMPARED : 0));
      case "conditional":
        this.#flow(node.whenTrue, own);
        return this.#flow(node.whenFalse, own);
      case "sequence":
        return this.#flow(node.value, own);
      case "convert":
        return this.#convert(node);
      case "call":
        return this.#pass(node.arguments, node.callee);
      case "callValue":
        for (const [index, operand] of node.arguments.entries()) {
          if (node.callee.type.kind === "foreign") this.#giveToC(operand);
          else this.#flow(operand, () => this.#passed(node.callee.type, index, operand.type as PointerType));
        }
        return;
      case "closure":
        for (const [index, name] of [...(node.definition.environment?.fields.keys() ?? [])].entries()) {
          const value = node.captures[index];
          this.#flow(value, () => this.#slot(`${node.definition.environment?.key}.${name}`, value.type as PointerType));
        }
        return;
      case "callC":
        return this.#callC(node);
      case "intrinsic":
        return this.#intrinsic(node);
    }
  }

  #address(node: ExpressionOf<"address">): void {
    const { place } = node;
    if (place.type === CHAR) this.of(node).add(MAY_LACK_NUL);
    if (place.kind === "index" && place.object.type.kind === "array") this.#noteArray(place.object, node);
    if (!isPointer(place.type)) return;
    const [own, memory] = [this.of(place), this.#memory(place.type)];
    if (own === memory) return;
    own.receive(memory);
    memory.receive(own);
  }

  #giveToC(pointer: Expression): void {
    this.of(pointer).add(GIVEN_TO_C | WRITTEN);
    this.#readAsString(pointer);
  }

  #readAsString(pointer: Expression, isCounted = false): void {
    if (!isPointer(pointer.type) || pointer.type.to !== CHAR) return;
    if (!isCounted) this.of(pointer).add(READ_AS_STRING);
    this.#needsBoundsIf.push([this.of(pointer), MAY_LACK_NUL | MAY_BE_AT_END]);
  }

  /** A character that is tested for NUL, as it is read or once it is in a variable. */
  #testedForNul(value: Expression): void {
    if (value.kind === "convert") this.#testedForNul(value.value);
    else if (value.kind === "variable")
      for (const held of this.#characters.get(value.variable) ?? []) this.#testedForNul(held);
    else if (value.type === CHAR && value.kind === "dereference") this.of(value.pointer).add(READ_AS_STRING);
    else if (value.type === CHAR && value.kind === "index") this.of(value.object).add(READ_AS_STRING);
  }

  #convert(node: ExpressionOf<"convert">): void {
    const { type, value } = node;
    if (type.kind === "foreign") return this.#giveToC(value);
    if (type.kind === "bool") return this.#testedForNul(value);
    if (type.kind === "array" && value.type.kind === "array")
      for (const { element } of [type, value.type]) this.#reinterpreted.add(element.key);
    if (!isPointer(type) || !isPointer(value.type)) return;
    const [from, to] = [value.type.to, type.to];
    const own = this.of(node);
    own.receive(this.of(value));
    if (to.kind === "void" || to.kind === "foreign" || from.key === to.key) return;
    if (holdsPointers(to)) own.add(STORES_POINTERS);
    const source = unconverted(value);
    if (isIntrinsic(source, "alloc")) {
      if (!isWholeBlock(source.arguments[0])) own.add(MAY_BE_AT_END);
    } else if (
      source.kind !== "constant" &&
      !(source.kind === "callC" && isAllocator(source.callee)) &&
      !isIntrinsic(source, "realloc")
    ) {
      const isSameWidth = from.kind === "integer" && to.kind === "integer" && from.bits === to.bits;
      own.add(
        (isSameWidth ? 0 : MAY_BE_AT_END | RETYPED) |
          (to === CHAR ? MAY_LACK_NUL | (this.#isHosted ? TAKEN_FOR_TEXT : 0) : 0),
      );
    }
  }

  #intrinsic(node: ExpressionOf<"intrinsic">): void {
    const [first, second] = node.arguments;
    switch (node.name) {
      case "elements":
        this.#noteArray(first, node);
        if (!isIntrinsic(first, "decay")) this.of(node).add(MAY_BE_AT_END);
        return this.of(node).add(first.type.key === TEXT.key ? MAY_LACK_NUL : 0);
      case "terminated":
        this.#noteArray(first, node);
        if (first.kind !== "variable" ? isPlace(first) : first.variable.isAssigned) this.#growing.push(this.of(node));
        return void this.#texts.push(this.of(node));
      case "measured":
        this.#measured.add(node);
        return this.#readAsString(first);
      case "nonNull":
      case "checkedFormat":
        return this.#flow(first, () => this.of(node));
      case "format":
        for (const [index, operand] of node.arguments.entries()) this.#readAsString(operand, limitsOf(node).has(index));
        return;
      case "reinterpret":
        for (const { type } of [node, first]) this.#reinterpreted.add((type as ArrayType).element.key);
        return;
      case "push":
        return this.#store(second);
      case "arrayOf":
        return node.arguments.forEach(this.#store, this);
      case "free":
      case "realloc":
        return this.of(first).add(FREED);
    }
  }

  #callC(call: ExpressionOf<"callC">): void {
    const source = resultSource(call);
    if (source) {
      this.of(call).receive(this.of(source), call.callee.name !== "bsearch");
      // A search may find the NUL, which a text that is not terminated in place has only in name.
      if (source.type.key === pointerTo(CHAR).key) this.#needsBoundsIf.push([this.of(call), MAY_LACK_NUL]);
    }
    const limits = limitsOf(call);
    call.arguments.forEach((operand, index) => {
      const slot = this.of(operand);
      const role = roleOf(call, index);
      if (role === "foreign") {
        // A text that is given directly is passed as a copy, and what C changes there is copied back.
        if (!isIntrinsic(unconverted(operand), "terminated")) this.#giveToC(operand);
      } else if (role === "string") this.#readAsString(operand, limits.get(index)?.kind === "most");
      else if (role === "element") this.#needsBoundsIf.push([slot, MAY_BE_AT_END]);
      else if (role === "buffer") slot.add(NEEDS_BOUNDS);
      else if (role === "kept") {
        this.#store(operand);
        this.#readAsString(operand);
        if (call.callee.name === "strtok") this.of(call).receive(this.#memory(pointerTo(CHAR)));
      }
      if ((role === "buffer" || role === "unused") && writesArgument(call, index)) slot.add(WRITTEN);
      if (operand.type.kind === "function") this.#callBack(call, operand.type.parameters, operand.type);
    });
  }

  /** C may call a function that it is given with the pointers that it is given. */
  #callBack(call: ExpressionOf<"callC">, parameters: readonly Type[], type: Type): void {
    for (const [index, parameter] of parameters.entries()) {
      if (!isPointer(parameter)) continue;
      if (parameter.to === CHAR && call.callee.origin === "library")
        this.#calledBack.push(this.#passed(type, index, parameter));
      for (const operand of call.arguments)
        if (isPointer(operand.type)) this.#passed(type, index, parameter).receive(this.of(operand), false);
    }
  }
}

/** Whether a size is sure not to be 0. Any other that is too small is a fault where the block gets its type. */
function isWholeBlock(bytes: Expression): boolean {
  const size = unwidened(bytes);
  return size.kind === "sizeof" || (size.kind === "constant" && size.value > 0);
}

/** `&p[i]` may stand just past the end, as `(+ p i)` may, and `&*p` is `p`. */
function stepInsteadOfAddress(node: Expression): void {
  if (node.kind !== "address") return;
  const { place, type, span } = node;
  if (place.kind === "index" && isPointer(place.object.type))
    replace(node, () => ({ kind: "arithmetic", type, span, operator: "+", left: place.object, right: place.index }));
  else if (place.kind === "dereference" && isPointer(place.pointer.type)) {
    const { pointer } = place;
    replace(node, () =>
      place.isProven ? { ...pointer } : { kind: "intrinsic", type, span, name: "nonNull", arguments: [pointer] },
    );
  }
}
