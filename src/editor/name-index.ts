import { checkProgram } from "../compiler/check/modules.ts";
import type { Checker, Module } from "../compiler/check/scope.ts";
import type { SourceFiles } from "../compiler/source-files.ts";
import type { Statement } from "../compiler/syntax/ast.ts";
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { Reporter } from "../diagnostics/reporter.ts";
import type { SourceFile } from "../diagnostics/source.ts";
import { withinLimits } from "./limits.ts";
import { touches } from "./positions.ts";
import { type Focus, type Occurrence, Recorder } from "./recorder.ts";

/** What the names of one file stand for, as far as the checker could tell. */
export interface NameIndex {
  /** In the file's order. */
  occurrences: Occurrence[];
  statements: Statement[];
  module?: Module;
  /** The file and all that it imports, standard modules apart. */
  sources: SourceFile[];
  focus?: Focus;
}

/** No number of errors stops it. */
class Unheard extends Reporter {
  override report({ severity }: Diagnostic): void {
    if (severity === "error") this.errors++;
  }
}

export function indexNames(file: SourceFile, files: SourceFiles, cursor?: number): NameIndex {
  const attempts: Recorder[] = [];
  const sources: SourceFile[] = [];
  const observe = (checker: Checker): Recorder => attempts[attempts.push(new Recorder(checker, cursor)) - 1];
  const program = withinLimits(() => checkProgram(file.path, file.text, { files, observe }, new Unheard(), sources));
  // As with errors, the first attempt stands unless a later one succeeds.
  const recorder = attempts.at(program ? -1 : 0);
  withinLimits(() => recorder?.finish());
  const occurrences = [...(recorder?.occurrences.values() ?? [])].sort((a, b) => a.span.start - b.span.start);
  return { occurrences, statements: [], ...recorder?.root, sources, focus: recorder?.focus };
}

export function occurrenceAt({ occurrences }: NameIndex, offset: number): Occurrence | undefined {
  return occurrences.findLast(({ span }) => touches(span, offset));
}

export function isDefinition({ span, entity: { definition } }: Occurrence): boolean {
  return definition?.file === span.file && definition.start === span.start;
}
