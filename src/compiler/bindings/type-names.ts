import { identifierOf, NameSet } from "../emit/names.ts";
import { describeType, type Field, type PointerType, type StructType, type Type, VOID } from "../types.ts";
import type { Entry } from "./boundary.ts";
import { collectionOf } from "./collections.ts";
import { crossingOf, isOptional } from "./crossings.ts";
import { Origins } from "./origins.ts";
import type { Traits } from "./traits.ts";
import type { Direction, TypeScriptWriter } from "./writers.ts";

const RESERVED: ReadonlySet<string> = new Set(
  `break case catch class const continue debugger default delete do else enum export extends false finally for function
  if import in instanceof new null return super switch this throw true try typeof var void while with yield let static
  implements interface package private protected public await arguments eval any unknown never number bigint boolean
  string symbol object undefined keyof infer readonly unique abstract declare as ArrayBuffer Promise Symbol globalThis`.split(
    /\s+/,
  ),
);

/** Whether a declaration file could not use the name, or needs it for a type of JavaScript's own. */
function isReservedInTypeScript(name: string): boolean {
  return RESERVED.has(name) || /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(name);
}

const NOTHING = { in: " | null | undefined", out: " | null" };

export interface Shape {
  name: string;
  struct: StructType;
  direction: Direction;
}

/** Spells types in TypeScript, and gathers the interfaces that they need. */
export class TypeNames implements TypeScriptWriter {
  readonly origins = new Origins();
  readonly shapes: Shape[] = [];
  readonly #names = new NameSet(isReservedInTypeScript);
  readonly #known = new Map<string, string>();
  readonly #traitsByEntry: Map<Entry, Traits>;

  constructor(traitsByEntry: Map<Entry, Traits> = new Map()) {
    this.#traitsByEntry = traitsByEntry;
  }

  /** Exports claim their names first. */
  claim(name: string): string {
    return this.#names.claim(name);
  }

  nameClass(type: PointerType, name: string): void {
    this.#known.set(`handle ${type.key}`, name);
    this.#known.set(`class ${type.to.key}`, name);
  }

  of(type: Type, direction: Direction, isReadOnly = false): string {
    const row = crossingOf(type);
    return `${row.typescript(type, direction, this, isReadOnly)}${row.isNullable ? NOTHING[direction] : ""}`;
  }

  /** A field or an element, where a function may be null. */
  member(type: Type, direction: Direction, isReadOnly = false): string {
    const spelled = this.of(type, direction, isReadOnly);
    return type.kind === "function" ? `(${spelled})${NOTHING[direction]}` : spelled;
  }

  property({ name, type }: Field, direction: Direction): string {
    return `${name}${direction === "in" && isOptional(type) ? "?" : ""}: ${this.member(type, direction)}`;
  }

  result(type: Type, direction: Direction): string {
    return type === VOID ? "void" : this.of(type, direction);
  }

  parameters(
    types: readonly Type[],
    names: readonly string[],
    direction: Direction,
    isWritten: boolean[] = [],
  ): string {
    const own = new NameSet((name) => RESERVED.has(name));
    const lastNeeded = types.findLastIndex((type) => direction === "out" || !crossingOf(type).isNullable);
    return types
      .map((type, index) => {
        const name = `${own.claim(names[index] ?? "argument")}${index > lastNeeded ? "?" : ""}`;
        return `${name}: ${this.of(type, direction, isWritten[index] === false)}`;
      })
      .join(", ");
  }

  parametersOf(entry: Entry, skipped: number): string {
    const parameters = entry.parameters.slice(skipped);
    return this.parameters(
      parameters.map(({ type }) => type),
      parameters.map(({ name }) => name),
      "in",
      this.#traitsByEntry.get(entry)?.isWritten.slice(skipped),
    );
  }

  handle(type: PointerType): string {
    const name = this.#known.get(`handle ${type.key}`) ?? this.claim(`${identifierOf(describeType(type.to))}Handle`);
    this.#known.set(`handle ${type.key}`, name);
    return name;
  }

  /** `Point` comes from Zippy. Where more is accepted than comes back, what goes in is a `PointInput`. */
  struct(struct: StructType, asked: Direction): string {
    const direction = acceptsMore(struct, true) ? asked : "out";
    const known = this.#known.get(`${direction} ${struct.key}`);
    if (known) return known;
    // One that differs only in what may be left out has a name without the suffix too, though it may never come back.
    if (direction === "in" && !acceptsMore(struct, false)) this.struct(struct, "out");
    const suffix = direction === "in" ? "Input" : this.#known.has(`class ${struct.key}`) ? "Value" : "";
    const name = this.claim(struct.name + suffix);
    this.#known.set(`${direction} ${struct.key}`, name);
    this.shapes.push({ name, struct, direction });
    return name;
  }
}

function acceptsMore(type: Type, countsUndefined: boolean, seen = new Set<Type>()): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  if (collectionOf(type)) return true;
  if (type.kind === "struct")
    return [...type.fields.values()].some((field) => acceptsMore(field.type, countsUndefined, seen));
  const row = crossingOf(type);
  if (row.shortcut !== "flat" && row.shortcut !== "text") return true;
  if (countsUndefined && row.isNullable) return true;
  // These rows name no other type.
  const names = new TypeNames();
  return row.typescript(type, "in", names) !== row.typescript(type, "out", names);
}
