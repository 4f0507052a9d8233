// Reporting through webpack's loader interface, which Rspack and Turbopack have too.
import { existsSync } from "node:fs";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { renderDiagnostic, renderDiagnostics } from "../../diagnostics/render.ts";
import type { BundledModule } from "../bundled-module.ts";

export interface LoaderContext {
  addDependency(file: string): void;
  addMissingDependency(file: string): void;
  cacheable(flag: boolean): void;
  emitWarning(warning: Error): void;
}

/** Passes on the files to watch and the warnings, and throws the errors. Gives the code. */
export function reportToLoader(loader: LoaderContext, { code, diagnostics, files }: BundledModule): string {
  for (const file of files) {
    if (existsSync(file)) loader.addDependency(file);
    else loader.addMissingDependency(file);
  }
  // Webpack's cache knows nothing of toolchains and options. Ours does, and answers at once.
  loader.cacheable(false);
  // Thrown, not emitted: importers would add an error for each name that they miss.
  if (code === undefined) throw toError(renderDiagnostics(diagnostics), diagnostics);
  for (const warning of diagnostics) loader.emitWarning(toError(renderDiagnostic(warning), [warning]));
  return code;
}

function toError(message: string, diagnostics: readonly Diagnostic[]): Error {
  return Object.assign(new Error(message), { name: "Zippy", stack: "", hideStack: true, diagnostics });
}
