/** Runs the generator's tree by the rules of docs/language.md. It shares no code with the compiler. */
import { C_TEXT, CURSOR, I32, isScalar, NODE, resultOf } from "../types.js";
import { BUILTINS } from "./builtins.js";
import { calculate, compareNumbers, convert, isTrue, truth } from "./numbers.js";
import { Fault, Unjudged } from "./outcomes.js";
import { runInParallel } from "./parallel.js";
import { nonNull, pointee, stepped } from "./pointers.js";
import { allocate, areEqual, load, popped, pushed, sized, store, zero } from "./storage.js";
import { givenToC, measured, textOf, textPointer } from "./text.js";

const MOST_STEPS = 1200;
const MOST_PARALLEL_STEPS = 60_000;
const DEEPEST_CALL = 100;

/** What `def` starts a variable with. */
function initial(type) {
  if (type.kind !== "struct") return zero(type);
  return Object.entries(type.fields).map(([name, inner]) => {
    const given = type.defaults?.[name];
    return !given ? initial(inner) : given.kind === "text" ? textOf(given.value) : given.value;
  });
}

/** One loaded module. `locals` maps each variable to its storage. */
export class Interpreter {
  /** How many times the last call went round the entry's own loops. */
  rounds = 0;
  #globals = new Map();
  #steps = 0;
  #mostSteps = MOST_STEPS;
  #depth = 0;

  constructor(globals) {
    this.#block(globals, this.#globals);
  }

  run(definition, operands) {
    this.rounds = this.#steps = this.#depth = 0;
    return this.#call(definition, operands);
  }

  #call({ parameters, body, result }, operands, captures = []) {
    if (this.#depth === DEEPEST_CALL) throw new Unjudged("too deep");
    const locals = new Map(captures);
    for (const [at, parameter] of parameters.entries())
      locals.set(parameter, allocate(convert(operands[at], parameter.type)));
    this.#depth++;
    try {
      return convert(this.#block(body, locals)?.value, result);
    } finally {
      this.#depth--;
    }
  }

  /** Gives how the block was left, unless that was by its end. */
  #block(statements, locals) {
    if (++this.#steps > this.#mostSteps) throw new Unjudged("too long");
    for (const [at, statement] of statements.entries()) {
      if (statement.kind === "defer") return this.#deferring(statement.body, statements.slice(at + 1), locals);
      const exit = this.#statement(statement, locals);
      if (exit) return exit;
    }
  }

  #deferring(deferred, rest, locals) {
    const { exit, fault } = this.#catching(rest, locals);
    this.#block(deferred, locals);
    if (fault) throw fault;
    return exit;
  }

  #catching(statements, locals) {
    try {
      return { exit: this.#block(statements, locals) };
    } catch (fault) {
      if (fault instanceof Fault) return { fault };
      throw fault;
    }
  }

  #match({ value, arms, otherwise }, locals) {
    const subject = this.#value(value, locals);
    const fits = (pattern) =>
      value.type.variants ? pattern === subject.tag : areEqual(this.#value(pattern, locals), subject, value.type);
    const arm = arms.find(({ patterns }) => patterns.some(fits));
    for (const [at, variable] of arm?.bindings.entries() ?? []) locals.set(variable, allocate(subject.fields[at]));
    return this.#block(arm?.body ?? otherwise ?? [], locals);
  }

  #eachInRange(node, locals) {
    const { counter, bounds, body } = node;
    const values = bounds.map((bound) => this.#value(bound, locals));
    const [from, to, step = 1n] = values.length === 1 ? [0n, ...values] : values;
    if (step === 0n) throw new Fault("ZPY_ERROR", bounds[2]);
    let next = from;
    const goesOn = () => {
      locals.set(counter, allocate(next));
      return step > 0n ? next < to : next > to;
    };
    const run = (afterRound) =>
      this.#loop(body, locals, goesOn, () => {
        next += step;
        afterRound?.();
      });
    if (node.word !== "parallel") return run();
    this.#mostSteps = MOST_PARALLEL_STEPS;
    return runInParallel(node, locals, run);
  }

  #statement(node, locals) {
    const evaluate = (expression, type = expression.type) => convert(this.#value(expression, locals), type);
    const { variable, counter } = node;
    switch (node.kind) {
      case "define":
        return void locals.set(
          variable,
          allocate(node.value ? evaluate(node.value, variable.type) : initial(variable.type)),
        );
      case "defineList":
        return void locals.set(
          variable,
          allocate({ items: node.values.map((value) => allocate(evaluate(value, variable.type.of))) }),
        );
      case "set": {
        const find = this.#place(node.place, locals);
        const value = evaluate(node.value, node.place.type);
        return store(find(), value);
      }
      case "update": {
        const find = this.#place(node.place, locals);
        const sum = { ...node, type: resultOf(node.operator, node.place.type, node.value.type), at: node };
        const value = calculate(sum, load(find()), evaluate(node.value));
        return store(find(), convert(value, node.place.type));
      }
      case "push": {
        const find = this.#place(node.place, locals);
        const value = evaluate(node.value, node.place.type.of);
        const array = load(find());
        sized(array.items.length);
        return store(find(), pushed(array, value));
      }
      case "evaluate":
        return void evaluate(node.value);
      case "return":
        return { kind: "return", value: node.value && evaluate(node.value) };
      case "break":
      case "continue":
        return node;
      case "error":
        throw new Fault("ZPY_ERROR", node);
      case "if": {
        const taken = node.branches.find(({ condition }) => isTrue(evaluate(condition)));
        return this.#block(taken?.body ?? node.otherwise ?? [], locals);
      }
      case "while":
        return this.#loop(node.body, locals, () => isTrue(evaluate(node.condition)));
      case "for": {
        const cell = allocate(evaluate(node.start, counter.type));
        const sum = { operator: "+", type: resultOf("+", counter.type, node.step.type) };
        locals.set(counter, cell);
        const step = () => store(cell, convert(calculate(sum, load(cell), evaluate(node.step)), counter.type));
        return this.#loop(node.body, locals, () => isTrue(evaluate(node.condition)), step);
      }
      case "range": {
        const cell = allocate(evaluate(node.first, I32));
        const last = evaluate(node.last, I32);
        locals.set(counter, cell);
        const step = () => store(cell, load(cell) + 1n);
        return this.#loop(node.body, locals, () => load(cell) <= last, step);
      }
      case "each": {
        const items = [...this.#items(node.array, locals)];
        return this.#loop(
          node.body,
          locals,
          () => items.length > 0 && locals.set(counter, allocate(load(items.shift()))),
        );
      }
      case "eachInRange":
        return this.#eachInRange(node, locals);
      case "match":
        return this.#match(node, locals);
      case "try": {
        const { exit, fault } = this.#catching(node.body, locals);
        if (!fault) return exit;
        locals.set(variable, Object.assign(allocate([textOf(fault.code)]), { fault }));
        return this.#block(node.handler, locals);
      }
      case "raiseAgain":
        throw locals.get(variable).fault;
      default:
        throw new Error(`Cannot run the statement ${node.kind}.`);
    }
  }

  #loop(body, locals, goesOn, step) {
    for (; goesOn(); step?.()) {
      if (this.#depth === 1) this.rounds++;
      const exit = this.#block(body, locals);
      if (exit?.kind === "break") break;
      if (exit?.kind === "return") return exit;
    }
  }

  /** Evaluates a place's pointers and indexes. The function that it gives reads its arrays and checks their bounds. */
  #place(node, locals) {
    if (node.kind === "variable") return () => locals.get(node.variable) ?? this.#globals.get(node.variable);
    if (node.kind === "field") {
      const find = this.#place(node.object, locals);
      return () => find()[Object.keys(node.object.type.fields).indexOf(node.name)];
    }
    if (node.kind !== "dereference" && node.kind !== "index") {
      const temporary = allocate(this.#value(node, locals));
      return () => temporary;
    }
    const find = this.#element(node, locals);
    return () => pointee(find(), node);
  }

  /** As `#place`, for an element, to which the function gives a pointer. */
  #element(node, locals) {
    if (node.kind === "dereference") {
      const pointer = nonNull(this.#value(node.pointer, locals), node);
      return () => pointer;
    }
    if (node.object.type.kind === "pointer") {
      const pointer = this.#value(node.object, locals);
      const step = Number(BigInt.asIntN(64, this.#value(node.position, locals)));
      return () => ({ ...nonNull(pointer, node), at: pointer.at + step });
    }
    const find = this.#place(node.object, locals);
    const at = Number(this.#value(node.position, locals));
    return () => ({ items: node.object.type.kind === "fixed" ? find() : load(find()).items, at });
  }

  #items(array, locals) {
    return array.type.kind === "fixed" ? this.#place(array, locals)() : this.#value(array, locals).items;
  }

  #value(node, locals) {
    const evaluate = (expression) => this.#value(expression, locals);
    const { type } = node;
    switch (node.kind) {
      case "literal":
        return node.value;
      case "variable": {
        const value = load(this.#place(node, locals)());
        return value && node.variable.isLoose ? { ...value, isLoose: true } : value;
      }
      case "field":
      case "index":
      case "dereference":
        return load(this.#place(node, locals)());
      case "address":
        return this.#address(node.place, locals);
      case "cast":
        return convert(evaluate(node.value), type);
      case "negate":
        return convert(-evaluate(node.value), type);
      case "complement":
        return convert(~evaluate(node.value), type);
      case "not":
        return truth(!isTrue(evaluate(node.value)));
      case "squareRoot":
        return Math.sqrt(convert(evaluate(node.value), type));
      case "arithmetic":
        return calculate(node, evaluate(node.left), evaluate(node.right));
      case "compare":
        return this.#compare(node, evaluate(node.left), evaluate(node.right));
      case "logical": {
        const left = isTrue(evaluate(node.left));
        return truth(left === (node.operator === "or") ? left : isTrue(evaluate(node.right)));
      }
      case "choice":
        return convert(evaluate(isTrue(evaluate(node.condition)) ? node.left : node.right), type);
      case "length":
        return BigInt(this.#items(node.array, locals).length);
      case "newArray": {
        const count = evaluate(node.count);
        if (count < 0) throw new Fault("ZPY_OUT_OF_MEMORY", node);
        return { items: Array.from({ length: sized(count) }, () => allocate(zero(type.of))) };
      }
      case "newNode":
        return { items: [allocate(zero(NODE))], at: 0 };
      case "slice": {
        const isFixed = node.array.type.kind === "fixed";
        const { items, offset = 0 } = isFixed
          ? { items: this.#items(node.array, locals), offset: Number.NaN }
          : evaluate(node.array);
        const [from, to] = [evaluate(node.from), evaluate(node.to)];
        if (from < 0 || from > to || to > items.length) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
        return { items: items.slice(Number(from), Number(to)), offset: offset + (Number(from) * type.of.bits) / 8 };
      }
      case "concat": {
        const items = [...evaluate(node.left).items, ...evaluate(node.right).items];
        sized(items.length);
        return { items: items.map((item) => allocate(load(item))) };
      }
      case "pop": {
        const storage = this.#place(node.place, locals)();
        const array = load(storage);
        if (array.items.length === 0) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
        const last = load(array.items.at(-1));
        store(storage, popped(array));
        return last;
      }
      case "call":
        return this.#call(node.callee, node.operands.map(evaluate));
      case "callValue": {
        const [closure, operand] = [evaluate(node.callee), evaluate(node.operand)];
        if (closure === null) throw new Fault("ZPY_NULL_POINTER", node);
        return this.#call(closure.definition, [operand], closure.captures);
      }
      case "offset":
        return stepped(evaluate(node.pointer), evaluate(node.amount), node);
      case "text":
        return textOf(node.value);
      case "conversion":
        return this.#conversion(node, locals);
      case "builtin":
        return BUILTINS[node.name](node, ...node.operands.map((operand) => givenToC(evaluate(operand))));
      case "record": {
        const types = Object.values(type.fields);
        const operands = node.operands.map((operand, at) => convert(evaluate(operand), types[at]));
        return initial(type).map((value, at) => (at < operands.length ? operands[at] : value));
      }
      case "variant":
        return {
          tag: node.tag,
          fields: node.operands.map((operand, at) => convert(evaluate(operand), type.variants[node.tag].fields[at])),
        };
      case "boxed":
        return { items: [allocate(evaluate(node.value))], at: 0 };
      case "construct": {
        const made = allocate(initial(type));
        this.#method(node, { items: [made], at: 0 }, locals);
        return load(made);
      }
      case "methodCall": {
        const self = node.receiver.type.to ? evaluate(node.receiver) : this.#address(node.receiver, locals);
        if (!self?.items[self.at]) throw new Unjudged("the manual does not say when this faults");
        return this.#method(node, self, locals);
      }
      case "functionName":
        return { definition: node.definition };
      case "lambda":
        return {
          definition: node.definition,
          captures: [...locals].map(([variable, storage]) => [variable, allocate(load(storage))]),
        };
      default:
        throw new Error(`Cannot run the expression ${node.kind}.`);
    }
  }

  #method({ callee, operands }, self, locals) {
    const values = operands.map((operand) => this.#value(operand, locals));
    return this.#call(callee, values, [[callee.self, allocate(self)]]);
  }

  #conversion(node, locals) {
    const { type, value: source } = node;
    if (type.kind === "pointer") {
      const items = this.#items(source, locals);
      if (type !== C_TEXT && items.length === 0) throw new Unjudged("the pointer may be NULL");
      if (type === C_TEXT) return { ...textPointer(items), isLiteral: source.kind === "text" };
      return { items, at: 0, isLoose: type === CURSOR };
    }
    const value = this.#value(source, locals);
    if (type.kind === "array") return measured(value, node);
    if (type.kind !== "enum") return BigInt(value.tag);
    if (!type.variants[value]) throw new Fault("ZPY_OUT_OF_BOUNDS", node);
    return { tag: Number(value), fields: type.variants[value].fields.map(zero) };
  }

  #address(place, locals) {
    if (place.kind !== "index") {
      // A pointer to a field may reach its neighbours, where all are of one type.
      const isLoose = place.kind === "field" && new Set(Object.values(place.object.type.fields)).size === 1;
      return { items: [this.#place(place, locals)()], at: 0, isLoose };
    }
    const pointer = this.#element(place, locals)();
    if (place.object.type.to) return stepped(pointer, 0n, place);
    pointee(pointer, place);
    return { ...pointer, isLoose: place.type === CURSOR.to };
  }

  #compare(node, left, right) {
    if (isScalar(node.left.type)) return compareNumbers(node, left, right);
    return truth(areEqual(left, right, node.left.type) === (node.operator === "="));
  }
}
