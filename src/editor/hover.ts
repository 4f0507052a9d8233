import type { Hover } from "vscode-languageserver";
import { formsAt } from "./cursor.ts";
import { ofWord } from "./entities.ts";
import { occurrenceAt } from "./name-index.ts";
import { rangeOf } from "./positions.ts";
import type { Occurrence } from "./recorder.ts";
import type { Snapshot } from "./snapshot.ts";

export function hover(snapshot: Snapshot, offset: number): Hover | null {
  const found = occurrenceAt(snapshot.index, offset) ?? keywordAt(snapshot, offset);
  if (!found) return null;
  const { label, documentation } = found.entity;
  const typescript = typescriptOf(found, snapshot);
  const parts = [
    fenced("zippy", label),
    documentation,
    typescript && fenced("typescript", typescript),
    ...explanationsAt(snapshot, offset),
  ];
  return { range: rangeOf(found.span), contents: { kind: "markdown", value: parts.filter(Boolean).join("\n\n") } };
}

function fenced(language: string, code: string): string {
  return `\`\`\`${language}\n${code}\n\`\`\``;
}

function keywordAt({ file }: Snapshot, offset: number): Occurrence | undefined {
  const { lists, atom } = formsAt(file, offset);
  const entity = atom?.kind === "word" && lists[0]?.items[0] === atom ? ofWord(atom.text) : undefined;
  return entity && atom && { span: atom, entity };
}

/** On a loop's first word, while the module has no error. A generic may have one for each of its uses. */
function explanationsAt(snapshot: Snapshot, offset: number): string[] {
  const { lists, atom } = formsAt(snapshot.file, offset);
  if (atom?.kind !== "word" || lists[0]?.items[0] !== atom || !/^(each|for|while|parallel)$/.test(atom.text)) return [];
  return snapshot.loops
    .filter(({ span }) => span.start === lists[0].start)
    .map(({ checks, lanes, cores }) => `- checks: ${checks}\n- lanes: ${lanes}\n- cores: ${cores}`);
}

/** An export's lines of the declaration file, which there is only while the module has no error. */
function typescriptOf({ entity: { name, definition } }: Occurrence, snapshot: Snapshot): string | undefined {
  const { module } = snapshot.index;
  const defined = module?.values.get(name)?.span ?? module?.types.get(name)?.span;
  if (!definition || defined !== definition || !module?.exports.has(name)) return undefined;
  const declarations = snapshot.compilation.program?.declarations ?? "";
  // A name that JavaScript reserves is declared under another.
  const local = new RegExp(`^export \\{ (\\S+) as ${name} \\};`, "m").exec(declarations)?.[1] ?? name;
  const start = `^(?:export )?(?:declare )?((?:function|const|class|interface|type) ${local.replaceAll("$", "\\$")}\\b`;
  const [, text] = new RegExp(`${start}(?:.*;$|.*\\{$[^]*?^\\}|.*=$[^]*?;$))`, "m").exec(declarations) ?? [];
  return text?.replace(/^ *\/\*\*.*?\*\/\n/gms, "").replace(local, name);
}
