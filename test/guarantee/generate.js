/** Programs that are mostly well typed, and mean nothing. Each statement of a function's own block has one line. */
import { STATEMENTS, VALUES } from "./grammar.js";
import { isFixed, NUMBERS, split, Types } from "./types.js";

const DEEPEST = 3;
const MOST_HELPERS = 3;
const HOLE = /\{([^{}]+)\}/g;
const PSEUDO_TYPES = ["index", "size", "wild", "width", "format", "anything"];
/** For where a value may go no deeper. */
const LEAVES = { index: "0", size: "4", wild: "-1", width: "3", format: '"%s"', anything: "1", bool: "true" };
/** Most programs use these most of the time, or few would get past their first lines. */
const TAME = { index: ["0", "0", "0", "1", "(& {n} 1)"], size: ["2", "3", "4", "8", "(+ (& {n} 7) 1)"] };
const isNumber = (type) => NUMBERS.includes(type);

const readOnly = (variables) => variables.map((variable) => ({ ...variable, isReadOnly: true }));

class Generator {
  #choose;
  #id;
  #names = 0;
  #globals = [];
  #helpers = [];
  #methods = new Map();
  #lines = [];
  #allows;
  #tameness;

  constructor(choose, id, allows) {
    this.#choose = choose;
    this.#id = id;
    this.#allows = allows;
    this.#tameness = choose.pick([30, 80, 95]);
    this.types = new Types(choose, id);
  }

  #variable(type, stem = "v") {
    return { name: `${stem}${this.#id}_${this.#names++}`, type };
  }

  #pickForm(forms, depth) {
    const allowed = forms.filter(
      (form) => this.#allows(form) && (depth > 0 || !form.replaceAll("{n}", "").includes("{")),
    );
    return this.#choose.pick(allowed);
  }

  /** `scope` has the `variables` in sight, and the `block` to which a definition that is needed can be added. */
  #expand(form, scope, depth, given = {}) {
    const types = { T: this.types.someValue(), U: this.types.someValue(), N: this.#choose.pick(NUMBERS), ...given };
    // Such a form is of use only where `T` is an element's type.
    if (!given.T && /T(\[\d*\]|\*)/.test(form) && this.#choose.chance(70)) types.T = split(types.T)[0];
    const isLambda = form.includes("(lambda");
    const defined = [];
    return form
      .replace(/\b[TUN]\b/g, (letter) => types[letter])
      .replace(HOLE, (_, hole) => {
        if (hole.startsWith("+")) {
          const variable = { ...this.#variable(hole.slice(1)), isReadOnly: !isLambda, isIndex: hole === "+int" };
          defined.push(variable);
          return isLambda ? `${variable.name}:${variable.type}` : variable.name;
        }
        if (hole === "comparison") {
          // C cannot call a function that captures.
          const inside = {
            variables: [...(form.includes("sortby") ? readOnly(scope.variables) : []), ...defined],
            result: "int",
          };
          return this.#block(inside, depth - 1, 0, 1, (end) => [this.#return(end, 1)]).join(" ");
        }
        if (hole === "counter") return defined[0].name;
        const isInside = /^(body|loop|counted)$/.test(hole);
        return this.#hole(
          hole,
          isInside ? { ...scope, variables: [...scope.variables, ...defined] } : scope,
          depth - 1,
          types.T,
        );
      });
  }

  #hole(hole, scope, depth, type) {
    const choose = this.#choose;
    const resolved = (name) => (name.includes("=>") ? this.types.functionType(...name.split("=>")) : name);
    if (hole.startsWith("=")) return this.#place(resolved(hole.slice(1)), scope, depth, true);
    switch (hole) {
      case "n":
        return choose.pick(scope.variables.filter(({ isIndex }) => isIndex))?.name ?? "1";
      case "offset":
        return choose.chance(60) ? "0" : this.#value("index", scope, depth);
      case "body":
      case "loop":
        return this.#block({ ...scope, isInLoop: scope.isInLoop || hole === "loop" }, depth, 1, 2).join(" ");
      case "counted":
        return this.#value("int", scope, depth + 1);
      case "call":
        return this.#call(type, scope, depth);
      case "action":
        return this.#call("void", scope, depth);
      case "part":
        return this.#partOfResult(type, scope, depth);
      case "definition":
        this.#define(this.types.some(), scope, depth);
        return "";
      case "assignment": {
        const found = this.#findPlace((other) => !isFixed(other), scope, depth, true);
        return found ? `(set ${found.text} ${this.#value(found.type, scope, depth)})` : "";
      }
      case "use":
        return this.#use(choose.pick(scope.variables), scope);
      case "pointer":
        return choose.chance(60)
          ? this.#place(`${type}*`, scope, depth, true)
          : `(cast ${type}* ${this.#value(`${type}*`, scope, depth)})`;
      case "exit":
        if (scope.isInLoop && choose.chance(70)) return choose.pick(["(break)", "(continue)"]);
        return this.#return(scope, depth);
      case "match":
        return this.#match(scope, depth);
      case "walk":
        return this.#walk(scope, depth);
      case "Enum":
        return this.#value(choose.pick([...this.types.variants.keys()]) ?? "int", scope, depth);
      default:
        return this.#value(resolved(hole), scope, depth);
    }
  }

  #findPlace(accepts, scope, depth, isWritten, variables = scope.variables) {
    const found = [...variables, ...(variables === scope.variables ? this.#globals : [])].flatMap((variable) =>
      this.types
        .paths(variable.type, accepts)
        .filter(({ path }) => !isWritten || path || !(variable.isReadOnly || variable.isIndex))
        .flatMap((place) => Array(/[.[].*[.[]/.test(place.path) ? 1 : 3).fill({ ...place, variable })),
    );
    const place = this.#choose.pick(found);
    if (!place) return undefined;
    if (place.path === "[{offset}]" && split(place.variable.type)[1] === "*" && this.#choose.chance(30))
      return { type: place.type, text: `*${place.variable.name}`, isStarred: true };
    return { type: place.type, text: place.variable.name + this.#expand(place.path, scope, Math.min(depth, 2)) };
  }

  #place(type, scope, depth, isWritten) {
    const found = this.#choose.chance(88) && this.#findPlace((other) => other === type, scope, depth, isWritten);
    // No further step can follow `*p`.
    return found && !(found.isStarred && isWritten) ? found.text : this.#define(type, scope, depth);
  }

  #define(type, scope, depth) {
    const choose = this.#choose;
    const variable = this.#variable(type);
    const spelled = isFixed(type) ? `${variable.name}${split(type)[1]}:${split(type)[0]}` : `${variable.name}:${type}`;
    const isZero = isFixed(type) || /</.test(type) || depth < -1;
    const isGlobal = choose.chance(12);
    if (isGlobal) {
      this.#lines.push(`(def ${spelled})`);
      this.#globals.push(variable);
    }
    const value = isZero ? undefined : this.#fresh(type, scope.outer(), Math.max(depth, 1) - (depth < 0 ? 1 : 0));
    if (isGlobal)
      scope.block.push(value ? `(if (!= ${this.#hole("n", scope.outer())} 3) (set ${variable.name} ${value}))` : "");
    else {
      scope.block.push(value ? `(let ${spelled} ${value})` : `(def ${spelled})`);
      scope.outer().variables.push(variable);
      if (!scope.variables.includes(variable)) scope.variables.push(variable);
    }
    // Text that fills its array has no NUL.
    if (/^char\[\d+\]$/.test(type) && choose.chance(60))
      scope.block.push(`(memset ${variable.name} 'a' (- (len ${variable.name}) ${choose.between(0, 1)}))`);
    return variable.name;
  }

  #value(type, scope, depth) {
    if (PSEUDO_TYPES.includes(type)) return this.#fresh(type, scope, depth);
    if (isFixed(type)) return this.#place(type, scope, depth, false);
    const isKnown = this.#choose.chance(depth > 0 ? 55 : 90);
    const found = isKnown && this.#findPlace((other) => other === type, scope, depth, false);
    return found ? found.text : this.#fresh(type, scope, depth);
  }

  #fresh(type, scope, depth) {
    const choose = this.#choose;
    const [inner, suffix] = split(type);
    const from = (key, given) => () => {
      const form = VALUES[key] && this.#pickForm(VALUES[key], depth);
      return form && this.#expand(form, scope, depth, given);
    };
    if (TAME[type] && choose.chance(this.#tameness)) return this.#expand(choose.pick(TAME[type]), scope, 0);
    if (PSEUDO_TYPES.includes(type)) return from(type)() ?? LEAVES[type];
    return (
      choose.weighted(
        [6, from(type)],
        [isNumber(type) && type !== "int" ? 3 : 0, from("N", { N: type })],
        [suffix === "[]" && isNumber(inner) ? 1 : 0, from("N[]", { N: inner })],
        [suffix && inner !== "string" ? 7 : 0, from(`T${suffix}`, { T: inner })],
        [isNumber(type) ? 1 : 3, from("T", { T: type })],
        [8, () => this.#literal(type, scope, depth)],
      ) ?? this.#leaf(type, scope)
    );
  }

  #leaf(type, scope) {
    const [inner, suffix] = split(type);
    if (suffix === "[]") return `(array ${inner} 4)`;
    if (suffix === "*") return inner === "string" ? '(String "abc")' : `(new ${inner})`;
    return LEAVES[type] ?? (isNumber(type) ? "2" : this.#define(type, scope, -2));
  }

  #literal(type, scope, depth) {
    const { fields, variants, signatures } = this.types;
    const [inner, suffix] = split(type);
    const [name, head] = suffix === "*" ? [inner, "new "] : [type, ""];
    if (signatures.has(type)) return this.#lambda(...signatures.get(type), scope, depth);
    if (depth < 0 || name === "tm") return undefined;
    if (variants.has(name)) {
      const at = this.#choose.between(0, variants.get(name).length - 1);
      return `(${head}${name}.v${at} ${this.#value(variants.get(name)[at], scope, depth - 1)})`;
    }
    if (!fields.has(name)) return undefined;
    const members = Object.values(fields.get(name));
    const given = members.slice(0, members.includes("int[1100]") ? members.indexOf("int[1100]") : undefined);
    return `(${[head + name, ...given.map((member) => this.#value(member, scope, depth - 1))].join(" ")})`;
  }

  #lambda(parameterType, result, scope, depth) {
    const parameter = this.#variable(parameterType);
    const inside = { variables: [...readOnly(scope.variables), parameter], result };
    const body = this.#block(inside, Math.min(depth, 1), 0, depth > 0 ? 1 : 0, (end) => [this.#return(end, depth - 1)]);
    return `(lambda ${parameter.name}:${parameterType} ${result} ${body.join(" ")})`;
  }

  #return(scope, depth) {
    return scope.result === "void" ? "(return)" : `(return ${this.#value(scope.result, scope, depth)})`;
  }

  /** A helper is known before its body is, so it may call itself. */
  #call(result, scope, depth) {
    const choose = this.#choose;
    const fitting = this.#helpers.filter((helper) => helper.result === result && (helper.isDone || choose.chance(15)));
    let helper = choose.chance(50) && choose.pick(fitting);
    if (!helper && this.#helpers.length >= MOST_HELPERS) return result === "void" ? "" : this.#value(result, scope, 0);
    helper ||= this.#helper(result);
    const operands = helper.parameters.map(({ type }) => this.#value(type, scope, depth));
    const receiver = helper.owner ? `${this.#place(helper.owner, scope, depth, true)}.` : "";
    return `(${[receiver + helper.name, ...operands].join(" ")})`;
  }

  #helper(result) {
    const choose = this.#choose;
    const owner = choose.chance(40) && choose.pick([...this.types.fields.keys()].slice(2));
    const types = choose.times(1, 2, () => (result !== "void" && choose.chance(30) ? result : this.types.someValue()));
    const parameters = types.map((type) => this.#variable(type));
    if (choose.chance(60)) parameters.push({ ...this.#variable("int"), type: "index", isIndex: true });
    const helper = { ...this.#variable(undefined, "helper"), result, parameters, owner };
    this.#helpers.push(helper);
    const declared = parameters.map((parameter) => (parameter.isIndex ? { ...parameter, type: "int" } : parameter));
    const text = this.#function(
      helper.name,
      result,
      declared,
      owner ? [{ name: "self", type: `${owner}*`, isReadOnly: true }] : [],
      2,
    );
    helper.isDone = true;
    if (owner) this.#methods.set(owner, [...(this.#methods.get(owner) ?? []), text]);
    else this.#lines.push(text);
    return helper;
  }

  #function(name, result, parameters, hidden, most, depth = DEEPEST - 1) {
    const ending = (scope) => [
      ...scope.variables.flatMap((variable) => (this.#choose.chance(most * 12) ? [this.#use(variable, scope)] : [])),
      this.#return(scope, 2),
    ];
    const body = this.#block({ variables: [...hidden, ...parameters], result }, depth, most >> 1, most, ending);
    // This one serves if the one before it is refused and dropped.
    if (result !== "void") body.push(`(def spare:${result}) (return spare)`);
    const head = [name, result, ...parameters.map((parameter) => `${parameter.name}:${parameter.type}`)];
    return [`(defun ${head.join(" ")})`, ...body.map((line) => `\t${line}`), "(endfun)"].join("\n");
  }

  /** A field or an element of what a call gives, which lives only as long as that does. */
  #partOfResult(type, scope, depth) {
    const source = this.types.someValue();
    const paths = this.types.paths(source, (other) => other === type || other.replace(/\[\d+\]$/, "[]") === type, 2);
    const part = this.#choose.pick(paths);
    return this.#call(part ? source : type, scope, depth) + (part ? this.#expand(part.path, scope, 1) : "");
  }

  /** Reads what a variable leads to. */
  #use(variable, scope) {
    const isReadable = (type) => isNumber(type) || /^char(\*|\[\])$/.test(type) || this.types.signatures.has(type);
    const found = variable && this.#findPlace(isReadable, scope, 1, false, [variable]);
    if (!found) return "";
    const signature = this.types.signatures.get(found.type);
    if (signature) return `(${found.text} ${this.#value(signature[0], scope, 0)})`;
    return isNumber(found.type) ? `(+= sink ${found.text})` : `(printf "%s" ${found.text})`;
  }

  #match(scope, depth) {
    const name = this.#choose.pick([...this.types.variants.keys()]);
    if (!name) return this.#use(this.#choose.pick(scope.variables), scope);
    const subject = this.#value(name, scope, depth);
    const arms = this.types.variants.get(name).map((type, at) => {
      const bound = this.#variable(type);
      const inside = { ...scope, variables: [...scope.variables, bound] };
      return `((v${at} ${bound.name}) ${this.#block(inside, depth, 0, 1, (end) => [this.#use(bound, end)]).join(" ")})`;
    });
    return `(match ${subject} ${arms.join(" ")})`;
  }

  /** C's loops over a pointer, to a NUL or to another pointer. */
  #walk(scope, depth) {
    const type = this.#choose.pick(["char*", `${split(this.types.someValue())[0]}*`]);
    const [at, end] = [this.#variable(type), this.#variable(type)];
    const [first, last] = [this.#value(type, scope, depth), this.#value("size", scope, 1)];
    const test = type === "char*" && this.#choose.chance(60) ? `*${at.name}` : `(< ${at.name} ${end.name})`;
    const inside = { ...scope, variables: [...scope.variables, { ...at, isReadOnly: true }] };
    const body = this.#block(inside, depth, 0, 1, (within) => [this.#use(at, within)]).join(" ");
    const ending = test.startsWith("*") ? "" : `(let ${end.name} (+ ${at.name} (% ${last} 99)))`;
    return `((let ${at.name}:${type} ${first}) ${ending} (while ${test} ${body} (+= ${at.name} ${this.#choose.between(1, 2)})))`;
  }

  #block(outer, depth, least, most, ending = () => []) {
    const block = [];
    const scope = { ...outer, variables: [...outer.variables], block, outer: () => scope };
    for (let left = this.#choose.between(least, most); left > 0; left--) {
      const forms = STATEMENTS.filter((form) => depth > 0 || !/\{(body|loop|match|walk|comparison)\}/.test(form));
      const statement = this.#expand(this.#pickForm(forms, 1), scope, Math.max(depth, 1));
      // A fault would keep the rest from running.
      const isCaught = statement && depth >= DEEPEST - 1 && !statement.startsWith("(defer") && this.#choose.chance(35);
      block.push(isCaught ? `(try ${statement}) (catch)` : statement);
    }
    const last = ending(scope);
    const statements = [...block, ...last].filter(Boolean);
    return statements.length > 0 ? statements : ["(+= sink 1)"];
  }

  program(crosses) {
    const choose = this.#choose;
    const someCrossing = () => choose.pick(this.types.pool.filter((type) => crosses(type, this.types)));
    const n = { ...this.#variable("int", "n"), isIndex: true };
    const parameters = choose.times(0, 2, someCrossing).flatMap((type) => (type ? [this.#variable(type)] : []));
    const wanted = choose.chance(60) ? someCrossing() : undefined;
    const result = !wanted || /^(int|u8)\*$/.test(wanted) ? "void" : wanted;
    const name = `entry${this.#id}`;
    const entry = this.#function(name, result, [n, ...parameters], [], 4, DEEPEST);
    const calling = (scope) => {
      const call = `(${[name, n.name, ...parameters.map(({ type }) => this.#value(type, scope, 1))].join(" ")})`;
      const given = this.#variable(result);
      return result === "void" ? [call] : [`(let ${given.name} ${call})`, this.#use(given, scope)];
    };
    const driving = this.#block({ variables: [n], result: "void" }, 1, 0, 0, calling);
    const structs = [...this.types.fields].slice(2).map(([struct, fields]) => {
      const members = Object.entries(fields).map(([field, type]) => `(def ${field}:${type})`);
      return [`(struct ${struct} ${members.join(" ")}`, ...(this.#methods.get(struct) ?? []), ")"].join("\n");
    });
    const driver = `(defun drive${this.#id} void ${n.name}:int ${driving.join(" ")})`;
    const source = `${[...this.types.definitions, ...structs, ...this.#lines, entry, driver].join("\n")}\n`;
    return { id: this.#id, source, types: this.types, parameters: parameters.map(({ type }) => type), result };
  }
}

/**
 * A program has `entryN`, which takes an `int` and what `crosses` allows, and `driveN`, which takes only the `int` and
 * calls the first. `allows` says which forms of the grammar it may use.
 */
export const generateProgram = (choose, id, allows, crosses) => new Generator(choose, id, allows).program(crosses);
