import { type Span, textOf } from "../../diagnostics/source.ts";
import { type Closing, type Form, headOf, type Outline, Reader } from "../syntax/reader.ts";
import { isBlank } from "../syntax/scanner.ts";

/** What stands between two tokens. */
export interface Gap {
  isBreak: boolean;
  /** The comment that ends the line of the token before. */
  trailing?: string;
  /** Whole lines: comments, and an empty string for each run of blank ones. */
  lines: string[];
}

/** A form, with all that the parser throws away. */
export interface Node {
  before: Gap;
  /** A word or a literal; for a list, its `)` and the path after that. */
  text: string;
  head?: string;
  items?: Node[];
  /** Before a list's `)`. */
  last?: Gap;
  /** Set in a body: how many blocks among its siblings wait for an end marker. */
  level?: number;
}

/** The whole file, as a list without parentheses. */
export function readNodes(code: Span, closing: Closing, outline: Outline): Node {
  const { text } = code.file;
  const reader = new Reader(code, closing);
  const forms: Form[] = [];
  for (let form = reader.next(); form; form = reader.next()) forms.push(form);

  const contents = (inside: Form[], start: number, end: number): { items: Node[]; last: Gap } => {
    const items = inside.map((form, index) => nodeOf(form, inside[index - 1]?.end ?? start));
    const base = items.find(({ level }) => level !== undefined)?.level ?? 0;
    for (const item of items) if (item.level !== undefined) item.level -= base;
    return { items, last: gapBetween(text, inside.at(-1)?.end ?? start, end) };
  };
  const nodeOf = (form: Form, previousEnd: number): Node => {
    const place = { before: gapBetween(text, previousEnd, form.start), level: outline.get(form.start) };
    const list = form.kind === "word" ? form.call : form;
    if (list?.kind !== "list") return { ...place, text: text.slice(form.start, form.end) };
    const inner = contents(list.items, list.start + 1, list.isLeftOpen ? list.end : list.end - 1);
    const [, condition] = list.items;
    // A failed assertion quotes its condition, so that stays as it is written.
    if (headOf(list) === "assert" && condition && !(condition.kind === "list" && condition.isLeftOpen))
      inner.items[1] = { before: inner.items[1].before, text: textOf(condition) };
    return { ...place, ...inner, head: headOf(list), text: `)${text.slice(list.end, form.end)}` };
  };
  return { before: { isBreak: false, lines: [] }, text: "", ...contents(forms, code.start, code.end) };
}

/** The scanner has skipped this stretch, so what is not blank in it is a comment. */
function gapBetween(text: string, start: number, end: number): Gap {
  const parts = text.slice(start, end).split("\n").map(trimmed);
  const trailing = start === 0 ? undefined : parts.shift() || undefined;
  const isBreak = start === 0 || parts.length > 0;
  if (parts.at(-1) === "") parts.pop();
  return { isBreak, trailing, lines: parts.filter((line, index) => line !== "" || parts[index - 1] !== "") };
}

/** Only ASCII goes from a comment's end, since in an old encoding any other byte may be a part of a character. */
function trimmed(line: string): string {
  let [start, end] = [0, line.length];
  while (start < end && isBlank(line.charCodeAt(start))) start++;
  while (end > start && (line[end - 1] === " " || line[end - 1] === "\t")) end--;
  return line.slice(start, end);
}
