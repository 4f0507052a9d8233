import type { Span } from "../../diagnostics/source.ts";
import {
  type ArrayType,
  describeType,
  ENUM_TAG,
  type FunctionType,
  holdsPointers,
  identifierOf,
  isNumber,
  SIZE,
  type StructType,
  TEXT,
  type Type,
} from "../types.ts";
import { type NameSet, safeName } from "./names.ts";
import { generated, type Line } from "./writer.ts";

/** Goes before a variable's declaration. Whether a `view` of a fixed array is aligned must not depend on the C compiler. */
export function alignmentOf(type: Type): string {
  return type.kind === "fixed" && isNumber(type.element) && type.element.bits < 64 ? "ZPY_WORD_ALIGNED " : "";
}

/** Spells types in C, and gathers their definitions in an order that C accepts. */
export class CTypes {
  /** The system headers that the types in use come from. */
  readonly headers = new Set<string>();
  /** The fields' names in C. */
  readonly fieldNames = new Set<string>();
  readonly #names: NameSet;
  readonly #headerNames: ReadonlySet<string>;
  readonly #spellings = new Map<string, string>();
  readonly #aliases: Line[] = [];
  readonly #structs: StructType[] = [];
  readonly #arrays: ArrayType[] = [];
  readonly #helpers = new Map<string, string>();
  readonly #helperLines: Line[] = [];
  /** What is being emitted, so that an error in a type from a header points there. */
  where: Span | undefined;

  constructor(names: NameSet, headerNames: ReadonlySet<string>) {
    this.#names = names;
    this.#headerNames = headerNames;
  }

  /** A declaration of `name`, or the type alone. */
  declare(type: Type, name = ""): string {
    if (type.kind === "pointer") return this.declare(type.to, `*${name}`);
    if (type.kind === "fixed")
      return this.declare(type.element, `${name.startsWith("*") ? `(${name})` : name}[${type.length}]`);
    return name ? `${this.#spell(type)} ${name}` : this.#spell(type);
  }

  /** A declaration for a value that is on its way to a call. A header's type may be an array, which cannot be copied. */
  declarePassed(type: Type, name: string): string {
    const mayBeArray = type.kind === "foreign" && !type.header && /^\w+$/.test(type.spelling ?? "");
    return mayBeArray ? `ZPY_PASSED(${this.declare(type)}) ${name}` : this.declare(type, name);
  }

  fieldName(owner: Type, name: string): string {
    if (owner.kind !== "struct" || owner.library) return name;
    return this.#headerNames.has(name) ? `${name}_` : safeName(name);
  }

  /** An expression that is the type's zero. */
  zero(type: Type): string {
    if (type.kind === "pointer" || type.kind === "function") return "NULL";
    if (type.kind === "bool") return "false";
    return type.kind === "integer" || type.kind === "float" ? "0" : `(${this.declare(type)}){0}`;
  }

  #spell(type: Type): string {
    if (type.kind === "integer")
      return type === SIZE ? "zpy_size" : type.key === "char" ? "char" : `${type.signed ? "" : "u"}int${type.bits}_t`;
    if (type.kind === "float") return type.bits === 32 ? "float" : "double";
    if (type.key === TEXT.key) return "zpy_text";
    const known = this.#spellings.get(type.key) ?? this.#introduce(type);
    this.#spellings.set(type.key, known);
    return known;
  }

  #introduce(type: Type): string {
    const span = this.where;
    if (type.kind === "foreign" || (type.kind === "struct" && type.library)) {
      const { header, spelling = "void" } = (type.kind === "struct" ? type.library : type) ?? {};
      if (header) this.headers.add(header);
      return spelling;
    }
    if (type.kind === "struct") {
      const name = this.#names.claim(`zs_${type.name.replace(/\W+/g, "_")}`);
      this.#structs.push(type);
      this.#aliases.push({ text: `typedef struct ${name} ${name};` });
      return name;
    }
    if (type.kind === "array") {
      const name = this.#names.claim(`za_${identifierOf(describeType(type.element))}_array`);
      this.#aliases.push({ text: `ZPY_ARRAY_TYPE(${name}, ${this.declare(type.element)})`, span });
      this.#arrays.push(type);
      return name;
    }
    if (type.kind !== "function") return type.key;
    const name = this.#names.claim("zt_function");
    const parameters = this.parameterList(type.parameters);
    this.#aliases.push({ text: `typedef ${this.declare(type.result, `(*${name})(${parameters})`)};`, span });
    return name;
  }

  /** The name of a function that serves a type, which is written when it is first asked for. */
  helper(key: string, name: string, write: (name: string) => string): string {
    const known = this.#helpers.get(key);
    if (known) return known;
    const claimed = this.#names.claim(name);
    this.#helpers.set(key, claimed);
    this.#helperLines.push(generated(write(claimed)));
    return claimed;
  }

  /** The parameters of a closure's code, and of the function that calls a function value. */
  closureParameters(type: FunctionType, second: string): string {
    const own = type.parameters.map((parameter, index) => `, ${this.declare(parameter, `a${index}`)}`).join("");
    return `ZPY_UNUSED zpy_context *zpy, ${second}, ZPY_UNUSED zpy_region *zpy_result, ZPY_UNUSED zpy_location zpy_at${own}`;
  }

  /** A function's parameters, as their types alone or with the names `a0`, `a1` and so on. */
  parameterList(types: readonly Type[], { areNamed = false } = {}): string {
    return types.map((type, index) => this.declare(type, areNamed ? `a${index}` : "")).join(", ") || "void";
  }

  /** Call this last: defining a struct may introduce more types. */
  definitions(): Line[] {
    const bodies: Line[] = [];
    const defined = new Set<Type>();
    const define = (type: Type): void => {
      if (type.kind === "fixed") define(type.element);
      if (type.kind !== "struct" || type.library || defined.has(type)) return;
      defined.add(type);
      for (const field of type.fields.values()) define(field.type);
      for (const line of this.#structDefinition(type)) bodies.push(line);
    };
    for (const struct of this.#structs) define(struct);
    const arrays = this.#arrays.map((array) =>
      generated(`ZPY_ARRAY_FUNCTIONS(${this.declare(array)}, ${holdsPointers(array.element)})`),
    );
    return [...this.#aliases, ...bodies, ...arrays, ...this.#helperLines];
  }

  /** An enum's payloads follow its tag, in a union. */
  #structDefinition(type: StructType): Line[] {
    const lines: Line[] = [{ text: `struct ${this.declare(type)} {`, span: type.span }];
    const hasPayloads = type.variants && type.fields.size > 1;
    if (type.isCaptures) lines.push({ text: "zpy_code zpy_entry;", indent: 1 });
    else if (type.fields.size === 0) lines.push({ text: "char zpy_nothing;", indent: 1 });
    for (const { name, type: fieldType, span } of type.fields.values()) {
      this.where = span;
      const spelled = this.fieldName(type, name);
      this.fieldNames.add(spelled);
      // What a lambda captures is a variable to the program.
      const alignment = type.isCaptures ? alignmentOf(fieldType) : "";
      lines.push({ text: `${alignment}${this.declare(fieldType, spelled)};`, span, indent: 1 });
      if (hasPayloads && name === ENUM_TAG) lines.push({ text: "union {", indent: 1 });
    }
    if (hasPayloads) lines.push({ text: "};", indent: 1 });
    return [...lines, { text: "};" }];
  }
}
