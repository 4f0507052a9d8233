import { basename, dirname, resolve } from "node:path";
import { encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import type { CompiledProgram, SourceFile } from "../compiler/index.ts";
import { projectPath } from "./paths.ts";

interface Mapped {
  root: string;
  /** Relative to `root`. */
  path: string;
  program: CompiledProgram;
  sources: SourceFile[];
}

/**
 * The declaration file, with a map that takes "go to definition" on to the `.zpy` source. The map is inside it, so there
 * is no second file to ignore, ship or leave stale.
 */
export function mappedDeclarations({ root, path, program, sources }: Mapped): string {
  const lines: SourceMapSegment[][] = program.declarations.split("\n").map(() => []);
  for (const { line, column, length, span } of program.origins) {
    const source = sources.indexOf(span.file);
    // A standard module's place differs from one installation to the next.
    if (source === -1) continue;
    const start = span.file.positionAt(span.start);
    lines[line].push(
      [column, source, start.line - 1, start.column - 1],
      [column + length, source, start.line - 1, start.column - 1 + span.end - span.start],
    );
  }
  const map = {
    version: 3,
    file: basename(path).replace(/\.zpy$/, ".d.zpy.ts"),
    sources: sources.map((source) => projectPath(dirname(resolve(root, path)), resolve(root, source.path))),
    names: [],
    mappings: encode(lines),
  };
  const data = Buffer.from(JSON.stringify(map)).toString("base64");
  // TypeScript 5 ignores an inline map that names no charset.
  return `${program.declarations}//# sourceMappingURL=data:application/json;charset=utf-8;base64,${data}\n`;
}
