import { type DocumentSymbol, type InlayHint, InlayHintKind, SymbolKind } from "vscode-languageserver";
import type { Name, Statement } from "../compiler/syntax/ast.ts";
import { type Span, textOf } from "../diagnostics/source.ts";
import type { Entity } from "./entities.ts";
import { isDefinition, type NameIndex } from "./name-index.ts";
import { rangeOf } from "./positions.ts";

const KINDS: Partial<Record<Entity["kind"], SymbolKind>> = {
  constant: SymbolKind.Constant,
  function: SymbolKind.Function,
  method: SymbolKind.Method,
  field: SymbolKind.Field,
  struct: SymbolKind.Struct,
  enum: SymbolKind.Enum,
  variant: SymbolKind.EnumMember,
};

export function documentSymbols({ occurrences, statements }: NameIndex): DocumentSymbol[] {
  const entities = new Map(occurrences.map(({ span, entity }) => [span.start, entity]));
  const symbol = (name: Name, extent: Span, children?: DocumentSymbol[]): DocumentSymbol[] => {
    const entity = entities.get(name.span.start);
    if (!entity || name.text === "") return [];
    const kind = KINDS[entity.kind] ?? SymbolKind.Variable;
    return [
      {
        name: name.text,
        detail: entity.label,
        kind,
        range: rangeOf(extent),
        selectionRange: rangeOf(name.span),
        children,
      },
    ];
  };
  const symbolOf = (statement: Statement): DocumentSymbol[] => {
    if (!("name" in statement)) return [];
    const extent = { ...statement.span, end: endOf(statement) };
    if (statement.kind !== "struct") return symbol(statement.name, extent);
    const variants = statement.variants?.flatMap(({ name }) => symbol(name, name.span)) ?? [];
    return symbol(statement.name, extent, [...variants, ...statement.members.flatMap(symbolOf)]);
  };
  return statements.flatMap(symbolOf);
}

/** With an end marker, a block's span is only its head. */
function endOf(statement: Statement): number {
  const { end } = statement.span;
  if (statement.kind === "function") {
    const { body, end: last } = statement.definition;
    return Math.max(end, last.end, body.at(-1)?.span.end ?? 0);
  }
  if (statement.kind !== "struct") return end;
  const last = statement.members.at(-1);
  return Math.max(end, last ? endOf(last) : 0, statement.variants?.at(-1)?.name.span.end ?? 0);
}

/** The type of each variable that has none written, where a written one would stand. */
export function inlayHints({ occurrences }: NameIndex, start: number, end: number): InlayHint[] {
  return occurrences.flatMap((occurrence) => {
    const { span, entity } = occurrence;
    const isWritten = /[:[]/.test(textOf({ ...span, start: span.end, end: span.end + 1 }));
    if (
      !entity.type ||
      entity.parameters ||
      isWritten ||
      !isDefinition(occurrence) ||
      span.end < start ||
      span.end > end
    )
      return [];
    return [{ position: rangeOf(span).end, label: `:${entity.type}`, kind: InlayHintKind.Type }];
  });
}
