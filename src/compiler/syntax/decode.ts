import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Reporter } from "../../diagnostics/reporter.ts";
import { SourceFile } from "../../diagnostics/source.ts";
import { MOST_SOURCE_MEBIBYTES } from "../limits.ts";
import type { SourceText } from "../source-files.ts";

/** Stands for bytes that were not UTF-8. No valid text holds a lone surrogate, so the reader can tell. */
export const UNDECODED = "\uDFFF";

const PIECE_LENGTH = 0x10000;

/** The one place that knows how files are saved: encodings, byte-order marks and line ends. */
export function decodeSource(path: string, source: SourceText, reporter: Reporter): SourceFile {
  if (source.length > MOST_SOURCE_MEBIBYTES * 2 ** 20) {
    reporter.abandon(problems.fileTooLarge(path, MOST_SOURCE_MEBIBYTES));
  }
  const text = typeof source === "string" ? source : decodeBytes(source);
  if (text.includes("\0")) reporter.abandon(problems.notText(path));
  return new SourceFile(path, withPlainLineEnds(text.replace(/^\uFEFF+/, "")));
}

/** Works piece by piece, since one replacement of millions of matches takes many times the text's size. */
function withPlainLineEnds(text: string): string {
  if (!text.includes("\r")) return text;
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    end += /^\r?\n/.exec(text.slice(end, end + 2))?.[0].length ?? 0;
    pieces.push(
      text
        .slice(start, end)
        .split(/\r\r\n|\r\n?/)
        .join("\n"),
    );
  }
  return pieces.join("");
}

export function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  // Source starts with ASCII, so UTF-16 without a mark shows itself by a zero in the first pair.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

function decodeBytes(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-16le") return new TextDecoder(encoding).decode(bytes);
  if (encoding === "utf-16be") {
    return new TextDecoder("utf-16le").decode(bytes.map((_, index) => bytes[index ^ 1]));
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes).replaceAll("\uFFFD", UNDECODED);
  }
}

export function indexOfUndecoded(text: string): number {
  return text.includes(UNDECODED) ? text.search(/\p{Cs}/u) : -1;
}
