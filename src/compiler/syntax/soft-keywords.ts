import type { Span } from "../../diagnostics/source.ts";
import { PRIMITIVE_TYPES } from "../types.ts";
import type { Binding, Expression } from "./ast.ts";
import { LAMBDA_KEYWORDS, SOFT_KEYWORDS, SOFT_MARKERS, STATEMENT_KEYWORDS } from "./keywords.ts";
import { type Closing, type Cursor, type Form, headOf, type List, Reader } from "./reader.ts";

/** Tells whether the given `import` and `include` forms bring something of this name into the module. */
export type Provider = (word: string, preamble: List[]) => boolean;

const DEFINERS = new Set(["defun", "defunptr", "symbol", "struct", "enum", "let", "def", "const"]);

/** Tells `(each x xs)` the loop from `(each x xs)` the call, in one file. */
export class SoftKeywords {
  readonly #text: Span;
  readonly #closing: Closing;
  readonly #provider: Provider;
  readonly #isDefined = new Map<string, boolean>();
  /** Variables that may hold a function, in the top-level definition that is being parsed. */
  readonly #locals = new Set<string>();
  #topLevel: { names: Set<string>; preamble: List[] } | undefined;

  constructor(text: Span, closing: Closing, provider: Provider) {
    this.#text = text;
    this.#closing = closing;
    this.#provider = provider;
  }

  noteLocal({ name, type }: Binding, value?: Expression): void {
    if (!SOFT_KEYWORDS.has(name.text) && !SOFT_MARKERS.has(name.text)) return;
    const mayBeFunction = type
      ? type.kind === "function" || (type.kind === "named" && !PRIMITIVE_TYPES.has(type.name))
      : !value || !["integer", "float", "character", "string", "boolean"].includes(value.kind);
    if (mayBeFunction) this.#locals.add(name.text);
  }

  forgetLocals(): void {
    this.#locals.clear();
  }

  /** Whether the program has something of this name that it might call. */
  isTaken(word: string): boolean {
    if (this.#locals.has(word)) return true;
    this.#topLevel ??= this.#readTopLevel();
    const { names, preamble } = this.#topLevel;
    const isDefined = this.#isDefined.get(word) ?? (names.has(word) || this.#provider(word, preamble));
    this.#isDefined.set(word, isDefined);
    return isDefined;
  }

  /** Even where its word is taken, a list that could not be a call is the form. `cursor` stands just after it. */
  startsForm(list: List, word: string, cursor: Cursor): boolean {
    if (!SOFT_KEYWORDS.has(word)) return false;
    if (word === "try" && headOf(cursor.peek()) === "catch" && !this.isTaken("catch")) return true;
    return !this.isTaken(word) || list.items.some(holdsStatement) || this.#isClosedLater(word, cursor);
  }

  #isClosedLater(word: string, cursor: Cursor): boolean {
    const closer = `end${word}`;
    if (!SOFT_MARKERS.has(closer) || this.isTaken(closer)) return false;
    for (let ahead = 0; cursor.peek(ahead); ahead++) {
      const head = headOf(cursor.peek(ahead));
      if (head === closer) return !cursor.open.includes(word);
      if (head === word || head === "endfun") break;
    }
    return false;
  }

  /** Order in a file is free, so what it defines must be known before any function of it is parsed. */
  #readTopLevel(): { names: Set<string>; preamble: List[] } {
    const names = new Set<string>();
    const preamble: List[] = [];
    const reader = new Reader(this.#text, this.#closing);
    const closers: string[] = [];
    for (let form = reader.next(); form; form = reader.next()) {
      if (form.kind !== "list") continue;
      addSymbols(form, names);
      const head = headOf(form) ?? "";
      const [, name] = form.items;
      const isTopLevel = closers.length === 0;
      if (isTopLevel && (head === "import" || head === "include")) preamble.push(form);
      if (isTopLevel && DEFINERS.has(head) && name?.kind === "word") names.add(name.text.replace(/\W.*/s, ""));
      if (head === closers.at(-1)) closers.pop();
      else if (head === "defun" && form.items.every(({ kind }) => kind === "word")) closers.push("endfun");
      else if ((head === "struct" || (head === "enum" && isTopLevel)) && form.items.length === 2)
        closers.push(`end${head}`);
    }
    return { names, preamble };
  }
}

/** A `symbol` belongs to the module wherever it is written. */
function addSymbols(form: Form | undefined, names: Set<string>): void {
  if (form?.kind === "word") addSymbols(form.call, names);
  if (form?.kind !== "list") return;
  const [, name] = form.items;
  if (headOf(form) === "symbol" && name?.kind === "word") names.add(name.text);
  for (const item of form.items) addSymbols(item, names);
}

/** Whether a form holds what no value can: a statement, or an arm of a `match`. */
export function holdsStatement(form: Form): boolean {
  const head = headOf(form) ?? "";
  if (form.kind !== "list" || LAMBDA_KEYWORDS.has(head)) return false;
  const isArm = form.items.length > 1 && (form.items[0].kind === "quoted" || /^-?\d/.test(head));
  return isArm || STATEMENT_KEYWORDS.has(head) || form.items.some(holdsStatement);
}
