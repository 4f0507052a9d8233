import type { SourceText } from "../source-files.ts";
import type { Header } from "../tree.ts";
import { C_FUNCTIONS, C_VALUES } from "./c-declarations.ts";
import type { Checker, Module } from "./scope.ts";

/**
 * A header's `min` or `each` wins over the language's. No header is parsed, so this only looks for the word where C
 * would declare it, and takes a header that cannot be read to declare every word.
 */

const COMMENT_OR_STRING = /\/\*.*?\*\/|\/\/[^\n]*|"(?:[^"\\\n]|\\.)*"/gs;
const INCLUDE = /^[ \t]*#[ \t]*include(?:_next)?[ \t]*["<]([^">\n]+)/gm;
const FOR_CPLUSPLUS =
  /^[ \t]*#[ \t]*if(?:def|[ \t]+defined)[ \t(]+__cplusplus\b[^|\n]*$.*?^[ \t]*#[ \t]*(?:if|el|endif)/gms;
/** A macro; a function; a pointer to one; and what ends an `extern` or a `typedef`. */
const DECLARED =
  /#[ \t]*define[ \t]+(\w+)|(?<![:.>\w])(\w+)\s*\(|\(\s*\*?\s*(\w+)\s*\)\s*\(|\b(?:extern|static|typedef)\b[^;{}(]*\b(\w+)\s*[;=]|\}\s*(\w+)\s*;/g;

export function headersMayDeclare(word: string, { hasHeaders, checker }: Module): boolean {
  // All modules share one C file, and so each other's headers.
  return hasHeaders && checker.headers.some((header) => namesIn(header, checker)?.has(word) ?? true);
}

function namesIn(header: Header, { headerNames, options }: Checker): ReadonlySet<string> | undefined {
  if (headerNames.has(header)) return headerNames.get(header);
  const { files } = options;
  const names = new Set<string>();
  const seen = new Set<string>();
  const visit = (name: string, includer: string): boolean => {
    if (Object.hasOwn(C_FUNCTIONS, name) || Object.hasOwn(C_VALUES, name)) return true;
    const found = files?.readHeader ? files.readHeader(name, includer) : files?.load(`./${name}`, includer);
    if (!found || seen.has(found.path)) return found !== undefined;
    seen.add(found.path);
    const text = textOf(found.source).replace(FOR_CPLUSPLUS, "");
    for (const [, ...groups] of text.replace(COMMENT_OR_STRING, " ").matchAll(DECLARED)) names.add(groups.join(""));
    for (const [, inner] of text.matchAll(INCLUDE)) visit(inner, found.path);
    return true;
  };
  headerNames.set(header, visit(header.name, header.span.file.path) ? names : undefined);
  return headerNames.get(header);
}

function textOf(source: SourceText): string {
  return typeof source === "string" ? source : new TextDecoder().decode(source);
}
