import type { EnumType, FunctionType, PointerType, StructType, Type } from "../types.ts";

/** What a row of `crossings.ts` may ask of whoever writes each language. They in turn look up the rows of its parts. */

/** From JavaScript, or to it. */
export type Direction = "in" | "out";

/** `CConverters`. Each string is C. */
export interface CWriter {
  spell(type: Type): string;
  member(type: StructType, value: string, name: string): string;
  taker(type: Type): string;
  giver(type: Type): string;
  stringTaker(type: PointerType): string;
  takenArray(element: Type, at: string): string;
  wholeOrNull(type: PointerType, value: string): string;
  element(type: Type): string;
  pointerNumber(type: Type): number;
  callback(type: FunctionType): string;
}

/** `Codecs`. Each string is JavaScript. */
export interface CodecWriter {
  of(type: Type): string;
  elements(type: Type): string;
  struct(type: StructType): string;
  payloads(type: EnumType): string;
  box(type: PointerType): string;
  pointer(type: PointerType): string;
  callable(type: FunctionType): string;
}

/** `TypeNames`. Each string is TypeScript. */
export interface TypeScriptWriter {
  of(type: Type, direction: Direction, isReadOnly?: boolean): string;
  member(type: Type, direction: Direction, isReadOnly?: boolean): string;
  struct(type: StructType, direction: Direction): string;
  handle(type: PointerType): string;
  parameters(types: readonly Type[], names: readonly string[], direction: Direction): string;
  result(type: Type, direction: Direction): string;
}
