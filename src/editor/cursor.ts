import { DEEPEST_NESTING } from "../compiler/limits.ts";
import { surveyFile } from "../compiler/syntax/parser.ts";
import { type Form, type List, Reader } from "../compiler/syntax/reader.ts";
import { SourceFile } from "../diagnostics/source.ts";
import { touches } from "./positions.ts";

export function* topLevelForms(file: SourceFile): Generator<Form> {
  const { text, closing } = surveyFile(file, true);
  const reader = new Reader(text, closing);
  for (let form = reader.next(); form; form = reader.next()) yield form;
}

/** The lists around an offset, innermost first, and the word or literal there. A comment has no such form. */
export function formsAt(file: SourceFile, offset: number): { lists: List[]; atom?: Form } {
  const lists: List[] = [];
  let forms: Iterable<Form> = topLevelForms(file);
  const holds = (form: Form): boolean =>
    form.kind === "list"
      ? form.start < offset && (offset < form.end || (form.isLeftOpen && offset === form.end))
      : touches(form, offset);
  while (lists.length < DEEPEST_NESTING) {
    const form: Form | undefined = [...forms].find(holds);
    const list: Form | undefined = form?.kind === "word" && form.call && holds(form.call) ? form.call : form;
    if (list?.kind !== "list") return { lists, atom: list };
    lists.unshift(list);
    forms = list.items;
  }
  return { lists };
}

const PLACEHOLDER = "zpy_cursor";

/** The file as if a name had been typed at the cursor, so that `(f p.` and `(let x:` have something there to check. */
export function withPlaceholder({ path, text }: SourceFile, offset: number): SourceFile {
  // A word cannot be read with a bracket left open.
  const before = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
  const after = /^[^\n]*/.exec(text.slice(offset))?.[0] ?? "";
  const isOpen = (open: string, close: string, word: string): boolean =>
    word.lastIndexOf(open) > word.lastIndexOf(close) && !after.includes(close);
  const typeArguments = /\w<[\w.,*[\]<>]*$/.exec(before.slice(-200))?.[0] ?? "";
  const closer = isOpen("<", ">", typeArguments) ? ">" : isOpen("[", "]", before) ? "]" : "";
  return new SourceFile(path, text.slice(0, offset) + PLACEHOLDER + closer + text.slice(offset));
}

export function isPlaceholder(name: string): boolean {
  return name.includes(PLACEHOLDER);
}
