import { BOOL, F32, GENERIC_TYPES, I32, I64, NODE, OPERATION, PAIR, RELINK, U32, U64 } from "./types.js";

const SUFFIXES = new Map([
  [I32, ""],
  [U32, "u"],
  [I64, "L"],
  [U64, "uL"],
]);

function literalText({ type, value }) {
  if (typeof value === "string") return JSON.stringify(value);
  if (value === null) return "NULL";
  if (type === BOOL) return String(value === 1n);
  if (type.kind === "integer") return SUFFIXES.has(type) ? value + SUFFIXES.get(type) : `(cast ${type.name} ${value})`;
  const digits = Object.is(value, -0) ? "-0" : String(value);
  return (/[.e]/.test(digits) ? digits : `${digits}.0`) + (type === F32 ? "f" : "");
}

const declared = ({ name, type }) =>
  type.kind === "fixed" ? `${name}[${type.length}]:${type.of.name}` : `${name}:${type.name}`;

function patternText({ patterns, bindings }, { variants }) {
  const words = patterns.map((pattern) => (variants ? variants[pattern].name : literalText(pattern)));
  if (bindings.length > 0) return `(${words[0]} ${bindings.map((variable) => variable?.name ?? "_").join(" ")})`;
  return words.length > 1 ? `(or ${words.join(" ")})` : words[0];
}

/** A run is written `(+ a b c)`. */
function operandsOf({ left, right, operator, isRun }) {
  return isRun && left.isRun && left.operator === operator ? [...operandsOf(left), right] : [left, right];
}

const FAULTING = "index field dereference slice pop newArray callValue offset address conversion builtin".split(" ");
const mayFault = ({ kind, operator }) => FAULTING.includes(kind) || ["/", "%", "**"].includes(operator);

/** Where a type is asked for, a conversion between an array and a pointer needs no cast. */
const given = (node) =>
  node.kind === "conversion" && (node.type.to || node.type.of) ? Object.assign(node, { isImplicit: true }) : node;

/** Writes Zippy, and notes each node's line. What may fault starts a line, so that a fault's line shows the order. */
export class Printer {
  text = "";
  lines = new Map();
  #line = 1;
  #depth = 0;
  #pathDepth = 0;
  #faultsOnLine = 0;

  constructor() {
    for (const { name, result, parameter } of [OPERATION, RELINK])
      this.text += `(defunptr ${name} ${result.name} x:${parameter.name})`;
    this.text += GENERIC_TYPES;
    for (const type of [PAIR, NODE]) this.#type(type, []);
  }

  /** Returns to an earlier length of the text. */
  #rewind(length) {
    this.#line -= this.text.slice(length).split("\n").length - 1;
    this.text = this.text.slice(0, length);
  }

  program({ types = [], globals, functions }) {
    const all = [...functions];
    for (const type of types)
      this.#type(
        type,
        all.filter(({ owner }) => owner === type),
      );
    for (const statement of globals) this.#statement(statement);
    for (const definition of all.filter(({ owner, generic }) => !owner && !generic)) this.#definition(definition);
    for (const generic of new Set(all.flatMap(({ generic }) => generic ?? []))) {
      // The instances are laid out as their generic is, and so learn their lines.
      const start = this.text.length;
      for (const instance of all.filter((definition) => definition.generic === generic)) {
        this.#definition(instance);
        this.#rewind(start);
      }
      this.#definition(generic);
    }
  }

  #definition(definition) {
    this.#newLine();
    this.#function(`defun ${definition.name}`, definition);
  }

  #type({ kind, name, fields, defaults = {}, variants, isLarge }, methods) {
    const members =
      variants?.map(({ name, fields }) =>
        fields.length > 0
          ? `(${name} ${fields.map((type, at) => declared({ name: `x${at}`, type })).join(" ")})`
          : name,
      ) ??
      Object.entries(fields).map(([name, type]) =>
        defaults[name]
          ? `(let ${declared({ name, type })} ${literalText(defaults[name])})`
          : `(def ${declared({ name, type })})`,
      );
    // Nothing names it, so the reference need not copy it. The last field shows whether a copy got to the end.
    if (isLarge) members.splice(-1, 0, "(def padding[520]:i64)");
    this.#newLine();
    this.text += `(${kind} ${name} ${members.join(" ")}`;
    this.#depth++;
    for (const method of methods) this.#definition(method);
    this.#depth--;
    this.text += ")";
  }

  #newLine() {
    this.text += `\n${"\t".repeat(this.#depth)}`;
    this.#line++;
    this.#faultsOnLine = 0;
  }

  #function(head, { parameters, result, body }) {
    this.#form(head, [result.name, ...parameters.map(declared)], body);
  }

  #compound(prefix, { type, tag, operands }) {
    const name = type.variants ? `${type.name}.${type.variants[tag].name}` : type.name;
    if (type.variants && !prefix && operands.length === 0) this.text += name;
    else this.#form(prefix + name, operands.map(given));
  }

  #form(head, operands, body = [], opening = "(") {
    this.text += opening + head;
    this.#depth++;
    for (const operand of operands) {
      if (mayFault(operand) && this.#pathDepth === 0 && this.#faultsOnLine > 0) this.#newLine();
      else this.text += " ";
      if (typeof operand === "string") this.text += operand;
      else this.#expression(operand);
    }
    for (const statement of body) this.#statement(statement);
    this.#depth--;
    this.text += ")";
  }

  #path(...parts) {
    this.#pathDepth++;
    for (const part of parts) {
      if (typeof part === "string") this.text += part;
      else this.#expression(part);
    }
    this.#pathDepth--;
  }

  #expression(node) {
    this.lines.set(node, this.#line);
    if (mayFault(node)) this.#faultsOnLine++;
    switch (node.kind) {
      case "literal":
      case "text":
        return this.#path(literalText(node));
      case "variable":
        return this.#path(node.variable.name);
      case "index":
        return this.#path(node.object, "[", node.position, "]");
      case "field":
        if (node.object.kind !== "dereference") return this.#path(node.object, `.${node.name}`);
        this.lines.set(node.object, this.#line);
        return this.#path(node.object.pointer, `->${node.name}`);
      case "dereference":
        return this.#path("*", node.pointer);
      case "address":
        return this.#path("&", node.place);
      case "cast":
        return this.#form("cast", [node.type.name, node.value]);
      case "negate":
        return this.#form("-", [node.value]);
      case "complement":
        return this.#form("~", [node.value]);
      case "not":
        return this.#form("not", [node.value]);
      case "squareRoot":
        return this.#form("sqrt", [node.value]);
      case "arithmetic":
      case "compare":
      case "logical":
        return this.#form(node.operator, operandsOf(node));
      case "choice":
        return this.#form("?", [node.condition, node.left, node.right]);
      case "length":
        return this.#form("len", [node.array]);
      case "newArray":
        return this.#form("array", [node.type.of.name, node.count]);
      case "newNode":
        return this.#path("(cast Node* (alloc (sizeof Node)))");
      case "slice":
        return this.#form("slice", [node.array, node.from, node.to]);
      case "concat":
        return this.#form("concat", [node.left, node.right]);
      case "pop":
        return this.#form("pop", [node.place]);
      case "call":
        return this.#form(
          node.isInferred ? node.callee.generic.name.replace(/<.*/, "") : node.callee.name,
          node.callee.generic ? node.operands : node.operands.map(given),
        );
      case "methodCall":
        this.#path("(", node.receiver);
        return this.#form(`.${node.callee.name}`, node.operands.map(given), [], "");
      case "construct":
        return this.#form(`${node.type.name}.init`, node.operands.map(given));
      case "record":
      case "variant":
        return this.#compound("", node);
      case "boxed":
        return this.#compound("new ", node.value);
      case "conversion":
        return node.isImplicit ? this.#expression(node.value) : this.#form("cast", [node.type.name, node.value]);
      case "builtin":
        return this.#form(node.name, [...(node.written ? [node.written] : []), ...node.operands]);
      case "callValue":
        this.#path("(", node.callee, " ", node.operand, ")");
        return;
      case "offset":
        return this.#form("+", [node.pointer, node.amount]);
      case "functionName":
        return this.#path(node.definition.name);
      case "lambda":
        return this.#function("lambda", node.definition);
      default:
        throw new Error(`Cannot print the expression ${node.kind}.`);
    }
  }

  #clause(head, operands, body) {
    if (this.#pathDepth === 0) this.#newLine();
    else this.text += " ";
    this.#form(head, operands, body);
  }

  #statement(node) {
    switch (node.kind) {
      case "define":
        return this.#clause(node.value ? "let" : "def", [
          declared(node.variable),
          ...(node.value ? [given(node.value)] : []),
        ]);
      case "defineList":
        return this.#clause("let", [declared(node.variable), ...node.values]);
      case "set":
      case "push":
        return this.#clause(node.kind, [node.place, given(node.value)]);
      case "update":
        this.#clause(`${node.operator}=`, [node.place, node.value]);
        return void this.lines.set(node, this.lines.get(node.place));
      case "evaluate":
        if (this.#pathDepth === 0) this.#newLine();
        return this.#expression(node.value);
      case "return":
        return this.#clause("return", node.value ? [node.value] : []);
      case "break":
      case "continue":
        return this.#clause(node.kind, []);
      case "error":
        this.#clause("error", ['"raised"']);
        return void this.lines.set(node, this.#line);
      case "if":
        for (const [at, { condition, body }] of node.branches.entries())
          this.#clause(at ? "elif" : "if", [condition], body);
        return node.otherwise && this.#clause("else", [], node.otherwise);
      case "while":
        return this.#clause("while", [node.condition], node.body);
      case "for":
        return this.#clause("for", [declared(node.counter), node.start, node.condition, node.step], node.body);
      case "range":
        return this.#clause("for", [node.counter.name, node.first, node.last], node.body);
      case "each":
        return this.#clause("each", [node.counter.name, node.array], node.body);
      case "eachInRange":
        return this.#clause(
          node.word,
          [node.counter.name, { kind: "builtin", name: "range", operands: node.bounds }],
          node.body,
        );
      case "match": {
        const arms = node.arms.map((arm) => ({ kind: "arm", head: patternText(arm, node.value.type), body: arm.body }));
        if (node.otherwise) arms.push({ kind: "arm", head: "else", body: node.otherwise });
        return this.#clause("match", [node.value], arms);
      }
      case "arm":
        return this.#clause(node.head, [], node.body);
      case "try":
        this.#clause("try", [], node.body);
        return this.#clause("catch", [node.variable.name], node.handler);
      case "raiseAgain":
        return this.#clause("error", [node.variable.name]);
      case "defer":
        return this.#clause("defer", [], node.body);
      default:
        throw new Error(`Cannot print the statement ${node.kind}.`);
    }
  }
}
