export type { Diagnostic } from "../diagnostics/diagnostic.ts";
export { renderDiagnostic, renderDiagnostics } from "../diagnostics/render.ts";
export type { SourceFile, Span } from "../diagnostics/source.ts";
export type * from "./api.ts";
export { renderModule } from "./bindings/render-module.ts";
export { compile } from "./compile.ts";
export type { SourceFiles, SourceText } from "./source-files.ts";
