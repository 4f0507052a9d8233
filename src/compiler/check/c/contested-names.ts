import type { SourceText } from "../../source-files.ts";
import type { Header } from "../../tree.ts";
import type { Checker, Module } from "../scope.ts";
import { C_FUNCTIONS, C_VALUES } from "./declarations.ts";

/**
 * A `min` or an `each` from C wins over the language's. No header is parsed, so this only looks for the word where C
 * would declare it. What an unread header or the linker may supply cannot be seen at all: there the language's meaning
 * is tried first, and C's if the program does not compile with that.
 */

export interface Doubts {
  readonly favourC: boolean;
  haveArisen: boolean;
}

export interface HeaderWords {
  readonly declared: Set<string>;
  readonly mentioned: Set<string>;
}

/** A call of one of these would compile with either meaning, so an unread header keeps it. */
const INDISTINGUISHABLE = new Set("min max clamp copy fill mismatch popcount clz ctz bswap rotl rotr mulhi".split(" "));

const COMMENT_OR_STRING = /\/\*.*?\*\/|\/\/[^\n]*|"(?:[^"\\\n]|\\.)*"/gs;
const INCLUDE = /^[ \t]*#[ \t]*include(?:_next)?[ \t]*["<]([^">\n]+)/gm;
const FOR_CPLUSPLUS =
  /^[ \t]*#[ \t]*if(?:def|[ \t]+defined)[ \t(]+__cplusplus\b[^|\n]*$.*?^[ \t]*#[ \t]*(?:if|el|endif)/gms;
/** A macro; a function; a pointer to one; and what ends an `extern` or a `typedef`. */
const DECLARED =
  /#[ \t]*define[ \t]+(\w+)|(?<![:.>\w])(\w+)\s*\(|\(\s*\*?\s*(\w+)\s*\)\s*\(|\b(?:extern|static|typedef)\b[^;{}(]*\b(\w+)\s*[;=]|\}\s*(\w+)\s*;/g;

export function mayBeCName(
  word: string,
  { hasHeaders, isLibrary, checker }: Module,
  evidence: keyof HeaderWords = "declared",
): boolean {
  // All modules share one C file, and so each other's headers.
  const headers = hasHeaders ? checker.headers.map((header) => wordsIn(header, checker)) : [];
  if (headers.some((words) => words?.[evidence].has(word) ?? INDISTINGUISHABLE.has(word))) return true;
  if (!headers.includes(undefined) && (isLibrary || !checker.options.allowUndeclaredCalls)) return false;
  checker.doubts.haveArisen = true;
  return checker.doubts.favourC;
}

function wordsIn(header: Header, { headerWords, options }: Checker): HeaderWords | undefined {
  if (headerWords.has(header)) return headerWords.get(header);
  const { files } = options;
  const words: HeaderWords = { declared: new Set(), mentioned: new Set() };
  const seen = new Set<string>();
  const visit = (name: string, includer: string): boolean => {
    if (Object.hasOwn(C_FUNCTIONS, name) || Object.hasOwn(C_VALUES, name)) return true;
    const found = files?.readHeader?.(name, includer);
    if (!found || seen.has(found.path)) return found !== undefined;
    seen.add(found.path);
    const text = textOf(found.source).replace(FOR_CPLUSPLUS, "");
    const code = text.replace(COMMENT_OR_STRING, " ");
    for (const [, ...groups] of code.matchAll(DECLARED)) words.declared.add(groups.join(""));
    for (const [word] of code.matchAll(/\w+/g)) words.mentioned.add(word);
    for (const [, inner] of text.matchAll(INCLUDE)) visit(inner, found.path);
    return true;
  };
  headerWords.set(header, visit(header.name, header.span.file.path) ? words : undefined);
  return headerWords.get(header);
}

function textOf(source: SourceText): string {
  return typeof source === "string" ? source : new TextDecoder().decode(source);
}
