import type { SignatureHelp } from "vscode-languageserver";
import { headOf } from "../compiler/syntax/reader.ts";
import { formsAt, withPlaceholder } from "./cursor.ts";
import { ofWord } from "./entities.ts";
import { indexNames } from "./name-index.ts";
import type { Snapshot } from "./snapshot.ts";

/** For the innermost call that has the cursor among its arguments. In a block's body there is none. */
export function signatureHelp(snapshot: Snapshot, offset: number): SignatureHelp | null {
  // Between arguments, a placeholder keeps an open list from ending before the cursor.
  const { atom } = formsAt(snapshot.file, offset);
  const file = atom ? snapshot.file : withPlaceholder(snapshot.file, offset);
  const at = atom ? offset : offset + 1;
  const { occurrences } = atom ? snapshot.index : indexNames(file, snapshot.files);
  for (const list of formsAt(file, at).lists) {
    const [callee] = list.items;
    const argument = list.items.findLastIndex(({ start }) => start <= at) - 1;
    if (argument < 0 || callee.kind !== "word") continue;
    const end = callee.start + callee.text.replace(/<[^<]*(?:<.*)?>$/, "").length;
    const entity = occurrences.find(({ span }) => span.end === end)?.entity ?? ofWord(headOf(list) ?? "");
    if (!entity?.parameters) continue;
    const { label, parameters, documentation } = entity;
    const rest = parameters.findIndex((parameter) => parameter.endsWith("…"));
    const activeParameter = rest === -1 ? argument : Math.min(argument, rest);
    const isBlock = /^(?:body|member|arm)…$/.test(parameters.at(-1) ?? "");
    if (isBlock && activeParameter === rest) return null;
    let start = label.length - parameters.join(" ").length - 1;
    const ranges = parameters.map((parameter): { label: [number, number] } => {
      start += parameter.length + 1;
      return { label: [start - parameter.length - 1, start - 1] };
    });
    const signature = {
      label,
      parameters: ranges,
      documentation: documentation ? ({ kind: "markdown", value: documentation } as const) : undefined,
    };
    return { signatures: [signature], activeSignature: 0, activeParameter };
  }
  return null;
}
