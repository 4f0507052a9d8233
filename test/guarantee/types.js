/** The types of one program. Each is its spelling, except that `A=>B` is a function's. */

export const NUMBERS = ["int", "int", "u8", "i64", "f64", "char", "u16"];
const COMMON = ["int", "char", "char[]", "char[]", "char*", "char*", "char*", "int[]", "int*", "int*", "u8[]", "u8*"];
const RARE = [
  "char[8]",
  "char[3]",
  "int[3]",
  "char[][]",
  "char*[]",
  "char**",
  "char16[]",
  "char16[3]",
  "string*",
  "i64",
  "bool",
  "int=>int",
];

/** Takes `T[]`, `T*` and `T[3]` apart, as `[T, "[]"]` and so on. */
export function split(type) {
  const [, inner, suffix] = /^(.*?)(\[\d*\]|\*)?$/.exec(type);
  return type.includes("=>") && !suffix ? [type] : [inner, suffix];
}

export const isFixed = (type) => /\[\d+\]$/.test(type);

export class Types {
  /** The text that defines them. */
  definitions = [];
  fields = new Map([
    ["tm", { tm_year: "int", tm_mon: "int", tm_wday: "int", tm_hour: "int" }],
    ["Problem", { code: "char[]", message: "char[]", file: "char[]" }],
  ]);
  variants = new Map();
  signatures = new Map();
  #choose;
  #id;

  /** A program keeps to a few types, so that its values meet. */
  constructor(choose, id) {
    this.#choose = choose;
    this.#id = id;
    this.pool = choose.times(1, 3, () => this.#named(choose.pick(choose.chance(75) ? COMMON : RARE)));
    if (choose.chance(25)) this.#addEnum(`Enum${id}`);
    if (choose.chance(50)) this.#addStruct(`Record${id}`);
    if (choose.chance(10)) this.#addStruct(`Outer${id}`);
    if (choose.chance(15)) this.pool.push(this.#named(`${this.someValue()}=>${this.someValue()}`));
  }

  some() {
    return this.#choose.pick(this.pool);
  }

  /** One that can be passed and returned. */
  someValue() {
    return this.some().replace(/\[\d+\]$/, "[]");
  }

  #named(type) {
    return type.includes("=>") ? this.functionType(...type.split("=>")) : type;
  }

  functionType(parameter, result) {
    for (const [name, known] of this.signatures) if (known.join() === [parameter, result].join()) return name;
    const name = `Function${this.#id}_${this.signatures.size}`;
    this.signatures.set(name, [parameter, result]);
    this.definitions.push(`(defunptr ${name} ${result} x:${parameter})`);
    return name;
  }

  #member(owner) {
    return this.#choose.weighted(
      [6, () => this.some()],
      [3, () => this.#choose.pick(["char[3]", "char[8]", "u8[8]", "int[3]", "char*", "int"])],
      [2, () => owner + this.#choose.pick(["*", "*", "[]"])],
    );
  }

  #addStruct(name) {
    const types = this.#choose.times(1, 4, () => this.#member(name));
    if (this.#choose.chance(25)) types.splice(this.#choose.between(0, types.length), 0, "int[1100]");
    this.fields.set(name, Object.fromEntries(types.map((type, at) => [`f${at}`, type])));
    this.pool.push(name, `${name}*`, ...(this.#choose.chance(40) ? [`${name}[]`] : []));
  }

  #addEnum(name) {
    const variants = this.#choose.times(2, 3, () => this.#member(name));
    this.variants.set(name, variants);
    this.definitions.push(`(enum ${name} ${variants.map((type, at) => `(v${at} x:${type})`).join(" ")})`);
    this.pool.push(name, name + this.#choose.pick(["", "*", "[]"]));
  }

  /** The types one step inside a type, each with that step's text. */
  stepsFrom(type) {
    const [inner, suffix] = split(type);
    const fields = this.fields.get(suffix === "*" ? inner : type) ?? {};
    const steps = Object.entries(fields).map(([name, field]) => [field, `.${name}`]);
    if (suffix && inner !== "string") steps.push([inner, suffix === "*" ? "[{offset}]" : "[{index}]"]);
    return steps;
  }

  /** Every path of a few steps from a type to one that `accepts` takes. */
  paths(type, accepts, steps = 3) {
    const deeper = steps > 0 ? this.stepsFrom(type) : [];
    return [
      ...(accepts(type) ? [{ type, path: "" }] : []),
      ...deeper.flatMap(([inner, step]) =>
        this.paths(inner, accepts, steps - 1).map((rest) => ({ ...rest, path: step + rest.path })),
      ),
    ];
  }
}
