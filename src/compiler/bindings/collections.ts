import type { FunctionDefinition } from "../tree.ts";
import type { StructType, Type } from "../types.ts";

/** The library's `Map` or `Set`. The crossing knows it only by these methods. */
export interface Collection {
  readonly name: "Map" | "Set";
  /** The types of an entry: a key and a value, or a value alone. */
  readonly parts: readonly Type[];
  /** Takes those parts. */
  readonly insert: FunctionDefinition;
  /** For each part, the method that gives an array of them all, in order. */
  readonly lists: readonly FunctionDefinition[];
}

const METHODS = { Map: ["set", "keys", "values"], Set: ["add", "values"] };

export function collectionOf(type: Type): Collection | undefined {
  if (type.kind !== "struct" || !type.generic?.isLibrary) return undefined;
  const { name, arguments: parts } = type.generic;
  if (name !== "Map" && name !== "Set") return undefined;
  const [insert, ...lists] = METHODS[name].map((method) => type.methods.get(method) as FunctionDefinition);
  return { name, parts, insert, lists };
}

/** The Zippy functions that run when a value of this type, its parts apart, crosses. */
export function functionsToCross(type: Type): FunctionDefinition[] {
  const collection = collectionOf(type);
  if (!collection) return [];
  const { defaults } = type as StructType;
  return [collection.insert, ...collection.lists, ...(defaults ? [defaults] : [])];
}
