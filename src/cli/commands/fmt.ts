import { isUtf8 } from "node:buffer";
import { accessSync, chmodSync, chownSync, constants, readFileSync, statSync } from "node:fs";
import type { Command } from "commander";
import { formatSource } from "../../compiler/format/format.ts";
import { encodingOf } from "../../compiler/syntax/decode.ts";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { counted } from "../../diagnostics/catalogue/phrases.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import { BuildError, reasonOf } from "../../driver/error.ts";
import { sourcesAt } from "../../driver/find-sources.ts";
import { projectPath, realPath } from "../../driver/paths.ts";
import { changing, writeOutput } from "../../driver/write-output.ts";
import { FAILURE, report } from "../program.ts";

export function addFmt(program: Command): void {
  program
    .command("fmt")
    .description("rewrite files in the standard layout")
    .argument("[paths...]", "files, and folders to search (default: the working directory)")
    .option("--check", "write nothing, and fail if a file would change")
    .action((paths: string[], { check }: { check?: boolean }) => fmt(paths.length > 0 ? paths : ["."], check ?? false));
}

function fmt(paths: string[], onlyChecks: boolean): void {
  const found: Diagnostic[] = [];
  const files = new Set(paths.flatMap((path) => sourcesAt(path, found)).map(realPath));
  let changed = 0;
  for (const file of files) {
    const path = projectPath(realPath("."), file);
    try {
      const before = read(path);
      const after = formatBytes(path, before);
      if (after.equals(before)) continue;
      if (!onlyChecks) replace(path, after);
      console.log(path);
      changed++;
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      found.push(...error.diagnostics);
    }
  }
  report(found);
  console.log(`${onlyChecks ? "Would change" : "Changed"} ${changed} of ${counted(files.size, "file")}.`);
  if (found.length > 0 || (onlyChecks && changed > 0)) process.exitCode = FAILURE;
}

function read(path: string): Buffer {
  let reason = "it is not a regular file";
  try {
    if (statSync(path).isFile()) return readFileSync(path);
  } catch (error) {
    reason = reasonOf(error);
  }
  throw new BuildError([problems.unreadableSource(path, reason)]);
}

/** Keeps the encoding, a byte-order mark, and the first line's kind of line end. */
function formatBytes(path: string, bytes: Buffer): Buffer {
  const format = (source: string | Buffer): string => {
    const { text, errors } = formatSource(path, source);
    if (errors) throw new BuildError(errors);
    return text;
  };
  const decoded = format(bytes);
  const saved = encodingOf(bytes);
  if (saved !== "utf-8" && bytes.length % 2 === 1) throw new BuildError([problems.notText(path)]);
  const swapped = (buffer: Buffer): Buffer => (saved === "utf-16be" ? Buffer.from(buffer).swap16() : buffer);
  // Comments may be in an old encoding. As Latin-1, each byte comes back as it was.
  const encoding = saved !== "utf-8" ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  const text = swapped(bytes).toString(encoding);
  const [mark = ""] = /^(?:\uFEFF|\xEF\xBB\xBF)/.exec(text) ?? [];
  const [lineEnd = "\n"] = /\r\r\n|\r\n?|\n/.exec(text) ?? [];
  const formatted = encoding === "utf8" ? decoded : format(text.slice(mark.length));
  return swapped(Buffer.from(mark + formatted.replaceAll("\n", lineEnd), encoding));
}

function replace(path: string, contents: Buffer): void {
  changing(path, () => {
    // A rename would replace a read-only file too.
    accessSync(path, constants.W_OK);
    const { mode, uid, gid } = statSync(path);
    writeOutput(path, contents, mode);
    // Or root, as in a container, would leave a file that its author cannot save. Others can keep only the group.
    if (!tryToGive(path, uid, gid)) tryToGive(path, -1, gid);
    chmodSync(path, mode);
  });
}

function tryToGive(path: string, uid: number, gid: number): boolean {
  try {
    chownSync(path, uid, gid);
    return true;
  } catch {
    return false;
  }
}
