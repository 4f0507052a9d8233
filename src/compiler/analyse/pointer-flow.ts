import type { Span } from "../../diagnostics/source.ts";
import { isAllocator, isOwnC, parsesNumber, writesArgument } from "../lower/pointers/c-contracts.ts";
import type { Expression, ExpressionOf, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { carriesHandles, holdsPointers, isScalar, type Type } from "../types.ts";
import { forEachOperand, isIntrinsic, isPlace, withoutConversions } from "../walk.ts";
import * as graph from "./pointer-graph.ts";
import {
  GLOBALS,
  imprecise,
  NOTHING,
  type ObjectId,
  only,
  PointerGraph,
  type References,
  union,
  unionOf,
} from "./pointer-graph.ts";

/** A block of the function. `loop` is set where the block runs many times: a loop's body, or a body that restarts. */
export interface Extent {
  readonly parent?: Extent;
  readonly depth: number;
  readonly loop?: Statement | "restart";
}

/** One of the function's own objects. */
export interface Site {
  readonly object: ObjectId;
  readonly extent: Extent;
  /** False for what needs no region: memory from `malloc`, and a `char*` literal. */
  allocates: boolean;
}

/** What the flow through one function needs to know about the others. */
export interface Callees {
  summaryOf(definition: FunctionDefinition): graph.Summary;
  /** The functions that a value of this type may be. */
  valuesOf(type: Type): readonly FunctionDefinition[];
  mayBeJavaScript(type: Type): boolean;
  readonly hasCFunctionValues: boolean;
}

/** Follows pointers through a function's body until its graph stops growing. */
export class PointerFlow {
  readonly graph: PointerGraph;
  readonly root: Extent = { depth: 0 };
  readonly variables = new Map<Variable, Site>();
  /** By the expression that allocates. A call's entry is for its callee's result. */
  readonly sites = new Map<Expression, Site>();
  /** What a call's callee leaves with its arguments. */
  readonly keptSites = new Map<Expression, Site>();
  /** Where each variable's address is first taken. */
  readonly addressSpans = new Map<ObjectId, Span>();
  /** What `strtok` is given. It both looks for the NUL and writes. */
  readonly tokenised = new Set<Expression>();
  readonly #definition: FunctionDefinition;
  readonly #callees: Callees;
  readonly #extents = new Map<Statement[], Extent>();
  readonly #pushed = new Map<string, Site | undefined>();
  #extent = this.root;
  #remembered: References | undefined;

  constructor(definition: FunctionDefinition, restarts: boolean, callees: Callees) {
    this.#definition = definition;
    this.#callees = callees;
    this.graph = new PointerGraph(definition.parameters.length);
    definition.parameters.forEach((parameter, index) => {
      const { type } = parameter;
      if (type.kind === "array" && !holdsPointers(type.element)) this.graph.markLeaf(graph.pointeeOf(index));
      if (holdsPointers(type)) this.graph.store(this.#variable(parameter), only(graph.pointeeOf(index)));
    });
    if (!restarts) this.#extents.set(definition.body, this.root);
    for (let edges = -1; edges !== this.graph.edges; ) {
      edges = this.graph.edges;
      this.#block(definition.body, restarts ? "restart" : undefined);
    }
  }

  #site<Key>(sites: Map<Key, Site>, key: Key, allocates: boolean): References {
    const site = sites.get(key) ?? { object: this.graph.size++, extent: this.#extent, allocates };
    sites.set(key, site);
    site.allocates ||= allocates;
    return only(site.object);
  }

  #variable(variable: Variable): References {
    return this.#site(this.variables, variable, true);
  }

  #allocation(expression: Expression, contents: References = NOTHING, allocates = true): References {
    const site = this.#site(this.sites, expression, allocates);
    const { type } = expression;
    if (type.kind === "array" && !holdsPointers(type.element))
      for (const reference of site) this.graph.markLeaf(graph.objectOf(reference));
    this.graph.store(site, contents);
    return site;
  }

  #block(statements: Statement[], loop?: Extent["loop"]): void {
    const parent = this.#extent;
    this.#extent = this.#extents.get(statements) ?? { parent, depth: parent.depth + 1, loop };
    this.#extents.set(statements, this.#extent);
    for (const statement of statements) this.#statement(statement);
    this.#extent = parent;
  }

  #statement(statement: Statement): void {
    switch (statement.kind) {
      case "define":
        return this.graph.store(this.#variable(statement.variable), this.#value(statement.value));
      case "assign":
        return this.#assign(this.#holders(statement.place), this.#value(statement.value));
      case "evaluate":
        return void this.#value(statement.value);
      case "return":
        return statement.value && this.graph.store(only(graph.RESULT), this.#value(statement.value));
      case "restart":
        return statement.arguments.forEach((argument, index) => {
          const value = this.#value(argument);
          if (value.size > 0) this.graph.store(this.#variable(this.#definition.parameters[index]), value);
        });
      case "if":
        for (const { condition, body } of statement.branches) {
          this.#value(condition);
          this.#block(body);
        }
        return this.#block(statement.otherwise);
      case "loop":
        this.#value(statement.condition);
        this.#block(statement.body, statement);
        return statement.step && this.#statement(statement.step);
      case "block":
        return this.#block(statement.body);
    }
  }

  #assign(holders: References, value: References): void {
    this.graph.write(holders);
    this.graph.store(holders, value);
  }

  /** The objects that a place may lie in. */
  #holders(place: Expression): References {
    switch (place.kind) {
      case "variable":
        return this.#variable(place.variable);
      case "field":
        return this.#holders(place.object);
      case "dereference":
        return this.#value(place.pointer);
      case "index": {
        this.#value(place.index);
        const { object } = place;
        if (object.type.kind === "fixed") return this.#holders(object);
        // C's `a[i]` may lie in `a` itself, or where it points.
        if (object.type.kind !== "foreign" || !isPlace(object)) return this.#value(object);
        const holders = this.#holders(object);
        return union(holders, this.graph.load(holders));
      }
      default:
        return only(GLOBALS);
    }
  }

  #address(place: Expression, span: Span): References {
    const holders = this.#holders(place);
    for (const holder of holders)
      if (!this.addressSpans.has(graph.objectOf(holder))) this.addressSpans.set(graph.objectOf(holder), span);
    return holders;
  }

  /** The objects that a value may point to. */
  #value(expression: Expression): References {
    const references = this.#flow(expression);
    return references.size === 0 || holdsPointers(expression.type) ? references : NOTHING;
  }

  #flow(expression: Expression): References {
    switch (expression.kind) {
      case "variable":
      case "global":
        return holdsPointers(expression.type) ? this.graph.load(this.#holders(expression)) : NOTHING;
      case "field":
      case "dereference":
      case "index": {
        if (!isPlace(expression) && expression.kind === "field") return imprecise(this.#value(expression.object));
        const holders = this.#holders(expression);
        if (!holdsPointers(expression.type)) return NOTHING;
        return sharesHolder(expression) ? imprecise(this.graph.load(holders)) : this.graph.load(holders);
      }
      case "address":
        return expression.isForInit
          ? imprecise(this.#holders(expression.place))
          : this.#address(expression.place, expression.span);
      case "string":
        return this.#allocation(expression, NOTHING, expression.type.kind === "array");
      case "closure":
        return expression.captures.length === 0 ? NOTHING : this.#allocation(expression, this.#operands(expression));
      case "convert": {
        const value = this.#value(expression.value);
        if (expression.type.kind === "integer" && expression.isExplicit) this.graph.expose(value);
        return value;
      }
      case "sequence":
        for (const step of expression.steps) this.#statement(step);
        return this.#value(expression.value);
      case "call": {
        const operands = expression.arguments.map((argument) => this.#value(argument));
        return this.#apply(this.#callees.summaryOf(expression.callee), operands, expression, this.keptSites);
      }
      case "callValue":
        return this.#callValue(expression);
      case "callC":
        return this.#callC(expression);
      case "intrinsic":
        return this.#intrinsic(expression);
      default:
        return this.#operands(expression);
    }
  }

  #operands(expression: Expression): References {
    const values: References[] = [];
    forEachOperand(expression, (operand) => {
      values.push(this.#value(operand));
    });
    return unionOf(values);
  }

  #intrinsic(expression: ExpressionOf<"intrinsic">): References {
    const [first, second] = expression.arguments;
    const { graph: pointers } = this;
    switch (expression.name) {
      case "alloc":
      case "copiedString":
      case "newArray":
      case "format":
        this.#operands(expression);
        return this.#allocation(expression);
      // A message that is formatted on the spot makes its own region, so a function that does not fail needs none.
      case "error":
        return this.#operands(isIntrinsic(first, "format") ? first : expression);
      case "arrayOf":
        return this.#allocation(expression, this.#operands(expression));
      case "concat":
        return this.#allocation(expression, pointers.load(this.#operands(expression)));
      case "realloc":
        return this.#allocation(expression, pointers.load(this.#operands(expression)), false);
      case "terminated": {
        const text = this.#value(first);
        pointers.terminate(text);
        return union(text, this.#allocation(expression));
      }
      case "checkedFormat":
        return this.#value(first);
      case "decay":
        return this.#address(first, expression.span);
      case "storeFixed": {
        const holders = this.#holders(first);
        const source = this.#value(second);
        this.#assign(holders, holdsPointers(first.type) ? pointers.load(source) : NOTHING);
        return NOTHING;
      }
      case "store":
      case "copy": {
        const [target, source] = expression.arguments.map((operand) => this.#value(operand));
        const holdsElements = first.type.kind === "array" && holdsPointers(first.type.element);
        this.#assign(target, holdsElements ? pointers.load(source) : NOTHING);
        return NOTHING;
      }
      case "push":
      case "pop": {
        const holders = this.#holders(first);
        const buffers = sharesHolder(first) ? imprecise(pointers.load(holders)) : pointers.load(holders);
        const holdsElements = first.type.kind === "array" && holdsPointers(first.type.element);
        const elements = holdsElements ? pointers.load(buffers) : NOTHING;
        this.#assign(buffers, second ? this.#value(second) : NOTHING);
        if (second) this.#shareBuffer(expression, holders);
        this.#assign(holders, second ? this.#allocation(expression, elements) : NOTHING);
        return elements;
      }
      default:
        return this.#operands(expression);
    }
  }

  /** Pushes to one array share an object. With one each, a long run of them would take cubic time. */
  #shareBuffer(push: Expression, holders: References): void {
    if (this.sites.has(push) || holders.size === 0) return;
    const key = [...holders].join();
    const earlier = this.#pushed.get(key);
    if (earlier?.extent === this.#extent) this.sites.set(push, earlier);
    else {
      this.#allocation(push);
      this.#pushed.set(key, this.sites.get(push));
    }
  }

  /** Replays a callee's summary on the arguments, and gives what the result may point to. */
  #apply(
    summary: graph.Summary,
    operands: References[],
    call: Expression,
    keptSites: Map<Expression, Site>,
  ): References {
    const meanings = new Map<ObjectId, References>();
    const meaningOf = (object: ObjectId): References => {
      if (object === GLOBALS) return only(GLOBALS);
      if (object === graph.RESULT) return this.#site(this.sites, call, summary.allocates.has(object));
      if (object === graph.KEPT_BY_ARGUMENTS) return this.#site(keptSites, call, summary.allocates.has(object));
      const parameter = graph.parameterOf(object);
      if (object === graph.pointeeOf(parameter)) return operands[parameter];
      const depths = meanings.get(object) ?? imprecise(this.graph.reach(this.graph.load(operands[parameter])));
      meanings.set(object, depths);
      return depths;
    };
    const translate = (references: References): References => {
      let all = NOTHING;
      for (const reference of references) {
        const meaning = meaningOf(graph.objectOf(reference));
        all = union(all, graph.isImprecise(reference) ? imprecise(meaning) : meaning);
      }
      return all;
    };
    for (const object of summary.allocates) meaningOf(object);
    for (const [holder, values] of summary.stores) this.graph.store(meaningOf(holder), translate(values));
    for (const object of summary.written) this.graph.write(meaningOf(object));
    for (const object of summary.terminated) this.graph.terminate(meaningOf(object));
    for (const object of summary.exposed) this.graph.expose(meaningOf(object));
    return translate(summary.result);
  }

  /** The callee is one of several, so all that the call does is imprecise. One region serves all that it allocates. */
  #callValue(call: ExpressionOf<"callValue">): References {
    const { type } = call.callee;
    const environment = imprecise(this.#value(call.callee));
    const operands = call.arguments.map((argument) => imprecise(this.#value(argument)));
    let result = type.kind === "foreign" || this.#callees.hasCFunctionValues ? this.#unknownC(operands) : NOTHING;
    for (const candidate of this.#callees.valuesOf(type)) {
      const all = candidate.environment ? [environment, ...operands] : operands;
      result = union(result, this.#apply(this.#callees.summaryOf(candidate), all, call, this.sites));
    }
    if (!this.#callees.mayBeJavaScript(type)) return result;
    // JavaScript may keep any handle that it is given, and may return any that it has.
    call.arguments.forEach((argument, index) => {
      if (carriesHandles(argument.type)) this.#assign(only(GLOBALS), operands[index]);
    });
    if (!holdsPointers(call.type)) return result;
    const copy = this.#site(this.sites, call, true);
    const returned = carriesHandles(call.type) ? union(copy, only(GLOBALS)) : copy;
    this.graph.store(copy, returned);
    return union(result, returned);
  }

  /** C is taken to write wherever it can reach and to return what it was given, but to keep nothing. */
  #unknownC(operands: References[]): References {
    const all = unionOf(operands);
    this.graph.write(this.graph.reach(all));
    this.graph.expose(all);
    return imprecise(all);
  }

  /** C may call a function that it is given with any pointer that it is given, as `qsort` does. */
  #calledBack(call: ExpressionOf<"callC">, operands: References[]): void {
    for (const argument of call.arguments.map(withoutConversions)) {
      const { type } = argument;
      if (type.kind !== "function") continue;
      const given = imprecise(unionOf(operands));
      const candidates = argument.kind === "closure" ? [argument.definition] : this.#callees.valuesOf(type);
      for (const candidate of candidates) {
        const all = candidate.parameters.map((parameter) => (holdsPointers(parameter.type) ? given : NOTHING));
        this.#apply(this.#callees.summaryOf(candidate), all, call, this.keptSites);
      }
    }
  }

  /** `strtok` remembers its text, so each call may give a token of what any of them was given. */
  #tokenise(argument: Expression, text: References): References {
    this.#remembered ??= only(this.graph.size++);
    this.tokenised.add(argument);
    this.graph.expose(text);
    this.graph.store(this.#remembered, imprecise(text));
    return union(text, this.graph.load(this.#remembered));
  }

  #callC(call: ExpressionOf<"callC">): References {
    const { name, parameters, libraryFile } = call.callee;
    const operands = call.arguments.map((argument) => this.#value(argument));
    this.#calledBack(call, operands);
    const cMemory = (): References => (isScalar(call.type) ? NOTHING : this.#allocation(call, NOTHING, false));
    if (!parameters || isOwnC(call.callee)) {
      // It may run the function on a thread of its own, which shares the globals.
      if (call.arguments.some(({ type }) => type.kind === "function")) this.graph.expose(only(GLOBALS));
      return union(this.#unknownC(operands), cMemory());
    }
    for (const [index, operand] of operands.entries()) if (writesArgument(call, index)) this.graph.write(operand);
    if (libraryFile || isAllocator(call.callee)) return cMemory();
    if (name === "memcpy" || name === "memmove") this.graph.store(operands[0], imprecise(this.graph.load(operands[1])));
    else if (parsesNumber(name)) this.graph.store(operands[1], imprecise(operands[0]));
    else if (name === "strtok") return this.#tokenise(call.arguments[0], operands[0]);
    else if (name === "setbuf" || name === "setvbuf") this.graph.expose(unionOf(operands));
    if (name === "bsearch") return operands[1];
    // The string functions return a pointer into their first argument; the others return C's own memory.
    return /^(str|mem|fgets|tmpnam)/.test(name) ? (operands[0] ?? NOTHING) : NOTHING;
  }
}

/** Whether other fields of the same object may hold pointers too, which a load cannot tell apart. */
function sharesHolder(place: Expression): boolean {
  if (place.kind !== "field" && place.kind !== "index") return false;
  const { type } = place.object;
  if (type.kind === "foreign") return true;
  if (type.kind === "struct" && [...type.fields.values()].filter((field) => holdsPointers(field.type)).length > 1)
    return true;
  return (type.kind === "struct" || type.kind === "fixed") && sharesHolder(place.object);
}
