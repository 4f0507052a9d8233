import { DiagnosticSeverity, type Diagnostic as Published } from "vscode-languageserver";
import type { Compilation } from "../compiler/index.ts";
import { headOf } from "../compiler/syntax/reader.ts";
import type { Diagnostic, Note } from "../diagnostics/diagnostic.ts";
import { lineOf, type SourceFile, type Span, textOf } from "../diagnostics/source.ts";
import { topLevelForms } from "./cursor.ts";
import { rangeOf } from "./positions.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Workspace } from "./workspace.ts";

/** A file's own diagnostics, and the errors that keep it from compiling but lie elsewhere, at what leads to them. */
export function diagnosticsOf(
  { diagnostics, sources }: Compilation,
  snapshot: Snapshot,
  workspace: Workspace,
): Published[] {
  const isOwn = (span: Span): boolean => span.file === sources[0];
  const publish = (diagnostic: Diagnostic, span: Span, notes: Note[], prefix = ""): Published => ({
    range: rangeOf(span),
    severity: diagnostic.severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code: diagnostic.code,
    source: "zippy",
    message: [prefix + diagnostic.message, diagnostic.hint].filter(Boolean).join("\n"),
    relatedInformation: notes.map((note) => ({ location: workspace.locate(note.span, snapshot), message: note.label })),
  });
  const blamed = new Set<SourceFile>();
  return diagnostics.flatMap((diagnostic) => {
    const { span, notes = [], severity } = diagnostic;
    if (!span || isOwn(span)) return [publish(diagnostic, span ?? snapshot.file.lineSpan(1), notes)];
    const use = notes.find((note) => isOwn(note.span));
    if (!use && (severity !== "error" || blamed.has(span.file))) return [];
    if (!use) blamed.add(span.file);
    const related = [{ span, label: diagnostic.label ?? "here" }, ...notes.filter((note) => note !== use)];
    return [
      publish(
        diagnostic,
        use?.span ?? importOf(span.file, sources, snapshot),
        related,
        `${span.file.path}:${lineOf(span)}: `,
      ),
    ];
  });
}

/** Files are read depth first, so the import that leads to one is the last that was read no later. */
function importOf(file: SourceFile, sources: SourceFile[], { file: importer, files }: Snapshot): Span {
  const earlier = sources.slice(0, sources.indexOf(file) + 1).map(({ path }) => path);
  const imports = [...topLevelForms(importer)].flatMap((form) => {
    const target = form.kind === "list" && headOf(form) === "import" ? form.items[1] : undefined;
    const path = target && files.load(textOf(target).replaceAll('"', ""), importer.path)?.path;
    return target && path ? [{ target, order: earlier.indexOf(path) }] : [];
  });
  return imports.sort((a, b) => b.order - a.order)[0]?.target ?? importer.lineSpan(1);
}
