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
const LONGEST_WORD = 400;

/** The file as if a name had been typed at the cursor, so that `(f p.` and `(let x:` have something there to check. */
export function withPlaceholder({ path, text }: SourceFile, offset: number): SourceFile {
  const [before, after] = [text.slice(0, offset), text.slice(offset)];
  const closers = closersFor(
    before.slice(before.lastIndexOf("\n") + 1).slice(-LONGEST_WORD),
    /.*/.exec(after)?.[0] ?? "",
  );
  return new SourceFile(path, before + PLACEHOLDER + closers + after);
}

/** The reader copes with open lists, but not with what is open inside a word. These are the two halves of a line. */
function closersFor(before: string, after: string): string {
  const typeArguments = /\w<[\w.,*[\]<>]*$/.exec(before)?.[0] ?? "";
  const angles = typeArguments.split("<").length - typeArguments.split(">").length;
  if (angles > 0 && !after.includes(">")) return ">".repeat(angles);
  if (after.includes("]")) return "";
  const open: string[] = [];
  for (const character of before) {
    if (character === "[") open.push("]");
    else if (character === "(" && open.length > 0) open.push(")");
    else if (character === open.at(-1)) open.pop();
  }
  // A pattern that stayed open would take in its arm's body.
  return open.reverse().join("") || (/\(\(\w*$/.test(before) && after.trim() === "" ? ")" : "");
}

export function isPlaceholder(name: string): boolean {
  return name.includes(PLACEHOLDER);
}
