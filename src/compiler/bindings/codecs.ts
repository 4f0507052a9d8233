import { identifierOf, NameSet } from "../emit/names.ts";
import {
  describeType,
  type EnumType,
  type Field,
  type FunctionType,
  type PointerType,
  type StructType,
  type Type,
  VOID,
} from "../types.ts";
import type { Boundary, Entry } from "./boundary.ts";
import type { CConverters } from "./c-converters.ts";
import { isCyclic, isFlat, isSelfContained, mayNest } from "./contents.ts";
import {
  acceptsPlainObject,
  crossingOf,
  fieldOffsets,
  isOptional,
  isText,
  obstacleTo,
  slotBytes,
  typedArrayOf,
} from "./crossings.ts";
import type { CodecWriter } from "./writers.ts";

/** As a key, `__proto__` would set the prototype, and `constructor` would replace a class's. */
export function keyOf(name: string): string {
  return name === "__proto__" || name === "constructor" ? `["${name}"]` : name;
}

/** Brings one field of an argument up to date. */
function updateOf(name: string, codec: string, struct: StructType): string {
  const { type } = struct.fields.get(name) as Field;
  const [before, after] = [`before.${name}`, `after.${name}`];
  const ifChanged = `if (!Object.is(${before}, ${after}))`;
  if (crossingOf(type).shortcut === "flat") return `${ifChanged} before.$source.${name} = ${after};`;
  const restoring = `restore(${codec}, before.$source, "${name}", ${before}, ${after}, updated);`;
  return isText(type) ? `${ifChanged} ${restoring}` : restoring;
}

/**
 * The codecs of a module's types, each declared once, when first needed. One that a type may lead back to is referred
 * to from inside a function, so the order of the declarations never matters.
 */
export class Codecs implements CodecWriter {
  readonly declarations: string[] = [];
  readonly #boundary: Boundary;
  readonly #converters: CConverters;
  readonly #names = new NameSet();
  readonly #known = new Map<string, string>();
  readonly #codecs = new Map<string, string>();
  /** By the struct of a variant's fields, that variant's name. */
  readonly #kinds = new Map<string, string>();
  readonly #signatures: string[] = [];
  readonly #pending: (() => void)[] = [];

  constructor(boundary: Boundary, converters: CConverters) {
    this.#boundary = boundary;
    this.#converters = converters;
  }

  /** Every generated name holds a `$`, which neither Zippy's names nor those of `addon-template/js` do. */
  #claim(role: string, stem: string): string {
    return this.#names.claim(`${role}$${identifierOf(stem)}`);
  }

  #nameFor(role: string, key: string, stem: string): string {
    const name = this.#known.get(`${role} ${key}`) ?? this.#claim(role, stem);
    this.#known.set(`${role} ${key}`, name);
    return name;
  }

  /** Writes the declarations of all that has been named so far. */
  flush(): void {
    for (const declare of this.#pending) declare();
    this.#pending.length = 0;
  }

  of(type: Type): string {
    const known = this.#codecs.get(type.key);
    if (known) return known;
    const name = this.#claim("type", type.kind === "function" ? "function" : describeType(type));
    this.#codecs.set(type.key, name);
    this.#pending.push(() => this.declarations.push(`const ${name} = ${crossingOf(type).codec(type, this)};`));
    return name;
  }

  classOf(type: PointerType): string {
    return this.#nameFor("class", type.key, describeType(type.to));
  }

  signatureOf(entry: Entry): string {
    const stem = entry.kind === "setter" ? `set_${entry.name}` : entry.name;
    this.#signatures[entry.index] ??= this.#claim("signature", stem);
    return this.#signatures[entry.index];
  }

  /** How an array of this element is copied. One array may be given to several parameters, so they share this. */
  elements(type: Type): string {
    const key = `elements ${type.key}`;
    const isKnown = this.#known.has(key);
    const name = this.#nameFor("elements", type.key, describeType(type));
    if (isKnown) return name;
    const number = this.#converters.elementNumber(type);
    const typed = typedArrayOf(type);
    const kind = typed
      ? `packed(${number}, ${crossingOf(type).codec(type, this)}, ${typed})`
      : `slotted(${number}, () => ${this.of(type)}, ${this.#loops(type)})`;
    this.declarations.push(`const ${name} = ${kind};`);
    return name;
  }

  #loops(element: Type): string {
    const [codec, slot] = [this.of(element), `start + ${slotBytes(element)} * i`];
    const draft = `
  draft(source, length, where, start, out) {
    for (let i = 0; i < length; i++) ${codec}.put(${slot}, ${codec}.check(source[i], where, i), out);
  },`;
    return `{
  mayNest: ${mayNest(element)},
  fill(items, start) {
    for (let i = 0; i < items.length; i++) items[i] = ${codec}.get(${slot});
  },${isSelfContained(element) ? draft : ""}
}`;
  }

  /** The codecs of an enum's variants, with a gap for each that has no fields. */
  payloads({ variants }: EnumType): string {
    const codecs = variants.map(({ name, payload }) => {
      if (payload) this.#kinds.set(payload.type.key, name);
      return payload ? this.of(payload.type) : "undefined";
    });
    return codecs.join(", ");
  }

  box(type: PointerType): string {
    const converters = this.#converters;
    return `box(${converters.elementNumber(type.to)}, ${converters.pointerNumber(type)}, () => ${this.of(type.to)})`;
  }

  struct(type: StructType): string {
    const kind = this.#kinds.get(type.key);
    const nullable = [...type.fields.values()].filter((field) => isOptional(field.type));
    const checks = kind
      ? nullable.map(({ name }) => `checkPresent(value, "${name}", where, index, field);`)
      : [`checkObject("${describeType(type)}", value, where, index, field);`];
    const tag = (indent: string): string => (kind ? `\n${indent}kind: "${kind}",` : "");
    const fields = [...type.fields.values()].map((field) => ({ name: field.name, codec: this.of(field.type) }));
    const offsets = fieldOffsets(type);
    const each = (write: (name: string, codec: string, at: string) => string): string =>
      fields
        .map(({ name, codec }, index) => `\n${write(name, codec, offsets[index] ? `at + ${offsets[index]}` : "at")}`)
        .join("");
    return `{
  size: ${slotBytes(type)},
  fields: [${fields.map(({ name }) => `"${name}"`).join(", ")}],
  check(value, where, index, field = "", references) {${checks.map((check) => `\n    ${check}`).join("")}
    return {
      $source: value,${tag("      ")}${each((name, codec) => `      ${keyOf(name)}: ${codec}.check(value.${name}, where, index, field + ".${name}", references),`)}
    };
  },
  put(at, value, out) {${each((name, codec, at) => `    ${codec}.put(${at}, value.${name}, out);`)}
  },
  get: (at) => ({${tag("    ")}${each((name, codec, at) => `    ${keyOf(name)}: ${codec}.get(${at}),`)}
  }),
  update(before, after, updated) {${each((name, codec) => `    ${updateOf(name, codec, type)}`)}
  },
  restore: (holder, key, before, after, updated) => restoreStruct(${this.of(type)}, holder, key, before, after, updated),
}`;
  }

  pointer(type: PointerType): string {
    const fields = this.#boundary.handles.get(type.key)?.fields ?? [];
    const readable = fields.flatMap(({ field, getter }) => (typeof getter === "string" ? [] : [`"${field.name}"`]));
    const parts = [
      `name: "${describeType(type.to)}"`,
      `number: ${this.#converters.pointerNumber(type)}`,
      `classOf: () => ${this.classOf(type)}`,
      `readable: [${readable.join(", ")}]`,
    ];
    if (isCyclic(type)) parts.push("isCyclic: true");
    if (type.to.kind !== "struct") parts.push("isOpaque: true");
    if (acceptsPlainObject(type)) {
      parts.push(
        `kind: lentStruct(${this.#converters.elementNumber(type.to)}, () => ${this.of(type.to)})`,
        `isFlat: ${isFlat(type.to)}`,
      );
    }
    return `pointer({ ${parts.join(", ")} })`;
  }

  callable(type: FunctionType): string {
    const entry = this.#boundary.functionTypes.get(type.key);
    const parts = [`number: ${this.#converters.pointerNumber(type)}`];
    if (entry) parts.push(`signatureOf: () => ${this.signatureOf(entry)}`);
    if (!obstacleTo(type, "in")) {
      const result = type.result === VOID ? "" : `, result: ${this.of(type.result)}`;
      parts.push(
        `typeOf: () => ({ parameters: [${type.parameters.map((parameter) => this.of(parameter)).join(", ")}]${result} })`,
      );
    }
    return `callable({ ${parts.join(", ")} })`;
  }
}
