import type { Span } from "../../diagnostics/source.ts";
import { Scanner, type Token } from "./scanner.ts";

/** A form is its own span. Words and quoted literals stay text until the parser knows what they are for. */
export type Form = Word | Quoted | List;
export interface Word extends Span {
  kind: "word";
  text: string;
  /** The call that starts a path such as `(make).x`. The word covers both. */
  call?: List;
}
export interface Quoted extends Span {
  kind: "quoted";
}
export interface List extends Span {
  kind: "list";
  end: number;
  items: Form[];
  documentation: string | undefined;
  /** It lacks its `)`, and was closed at the end of its line. */
  isLeftOpen: boolean;
}

export function headOf(form: Form | undefined): string | undefined {
  const head = form?.kind === "list" ? form.items[0] : undefined;
  return head?.kind === "word" ? head.text : undefined;
}

const NO_ITEMS: Form[] = [];

/** A list that has been parsed lives on as a span. Without its items, far less memory outlives the parser. */
export function dropItems(form: Form): void {
  if (form.kind === "list") form.items = NO_ITEMS;
}

/** What ends a list, besides its `)`. Only an editor goes by indentation, which makes some sense of any text. */
export type Closing = "nothing" | "line" | "indentation";

/** Gives the forms of a text, one at a time, so that too many errors end the reading early. */
export class Reader {
  readonly #scanner: Scanner;
  readonly #closing: Closing;
  /** The token that ended the last form by its indentation, and starts the next. */
  #held: Token | undefined;

  constructor(text: Span, closing: Closing) {
    this.#scanner = new Scanner(text);
    this.#closing = closing;
  }

  next(): Form | undefined {
    const scanner = this.#scanner;
    const { file } = scanner;
    // The items of all open lists wait on one stack, so that each list gets an array of just its own size.
    const waiting: Form[] = [];
    const open: number[] = [];
    const indentations: number[] | undefined = this.#closing === "indentation" ? [] : undefined;
    let lastEnd = 0;
    const close = (isLeftOpen: boolean): void => {
      const at = open.pop() ?? 0;
      const list = waiting[at] as List;
      list.items = waiting.splice(at + 1);
      list.end = lastEnd;
      list.isLeftOpen = isLeftOpen;
    };
    while (waiting.length === 0 || open.length > 0) {
      const token = this.#held ?? scanner.next();
      this.#held = undefined;
      if (token === "line" && (open.length === 0 || this.#closing !== "line")) continue;
      if (indentations && token !== "end") {
        if (token === "error" || (token === ")" && open.length === 0)) continue;
        if (scanner.isFirstOnLine && token !== ")")
          while (open.length > 0 && indentations[open.length - 1] >= scanner.indentation) close(true);
        if (open.length === 0 && waiting.length > 0) {
          this.#held = token;
          break;
        }
        indentations[open.length] = scanner.indentation;
      }
      if (token === "line" || token === "end" || token === "error") break;
      const { start, end } = scanner;
      lastEnd = end;
      if (token === ")") close(false);
      else if (token === "word") {
        const word: Word = { kind: token, file, start, end, text: file.text.slice(start, end) };
        const call = waiting.at(-1);
        const followsCall = call?.kind === "list" && call.end === start && waiting.length - 1 !== open.at(-1);
        if (!followsCall || !/^(?:\.[A-Za-z_]|->|\[)/.test(word.text)) waiting.push(word);
        else waiting[waiting.length - 1] = { ...word, start: call.start, text: file.text.slice(call.start, end), call };
      } else if (token === "quoted") waiting.push({ kind: token, file, start, end });
      else {
        const documentation = scanner.documentation();
        open.push(waiting.length);
        waiting.push({ kind: "list", file, start, end, items: NO_ITEMS, documentation, isLeftOpen: false });
      }
    }
    while (open.length > 0) close(true);
    return waiting[0];
  }
}

/** By where each statement, member, arm and marker starts: how many blocks are open among its siblings. */
export type Outline = Map<number, number>;

/** A position among sibling forms. End markers close only blocks that were opened among the same siblings. */
export class Cursor {
  /** The keywords of the blocks that wait for their end marker. */
  readonly open: string[] = [];
  readonly #forms: Form[];
  readonly #outline: Outline | undefined;
  readonly #rest: Reader | undefined;
  #at: number;

  constructor(forms: Form[], from: number, outline: Outline | undefined, rest?: Reader) {
    this.#outline = outline;
    this.#forms = forms;
    this.#at = from;
    this.#rest = rest;
  }

  peek(ahead = 0): Form | undefined {
    while (this.#at + ahead >= this.#forms.length) {
      const form = this.#rest?.next();
      if (!form) return undefined;
      this.#forms.push(form);
    }
    return this.#forms[this.#at + ahead];
  }

  /** What has been read from `rest` is let go, since there may be millions of forms. */
  advance(): void {
    this.#outline?.set(this.#forms[this.#at].start, this.open.length);
    if (++this.#at < this.#forms.length || !this.#rest) return;
    this.#forms.pop();
    this.#at--;
  }
}
