import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";

const CLEAN = `// Grüße
//# Says "héllo".
(defun greet char[] name:char[])
	(if (= (len name) 0))
		(return "héllo 😀")
	(endif)
	(return (concat "hi " name))
(endfun)
`;
const MISSPELT = CLEAN.replace('"hi " name', '"hi " nmae');

const utf16 = (text) => Buffer.from(text, "utf16le");

const SAVED = {
  "with a UTF-8 mark": (text) => Buffer.from(`\uFEFF${text}`),
  "as UTF-16 LE": (text) => utf16(`\uFEFF${text}`),
  "as UTF-16 BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  "as UTF-16 LE without a mark": utf16,
  "as UTF-16 BE without a mark": (text) => utf16(text).swap16(),
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with CRLF converted twice": (text) => text.replaceAll("\n", "\r\r\n"),
  "without a last newline": (text) => text.trimEnd(),
  "with a DOS end-of-file mark": (text) => `${text}\x1a`,
  "with blanks at the ends of lines": (text) => text.replaceAll("\n", " \t\n"),
  "indented with spaces": (text) => text.replaceAll("\t", " "),
  "with no-break spaces": (text) => text.replace(/\t|(?<=\(\w+) /g, "\u00a0"),
  "with a #! line": (text) => text.replace("// Grüße", "#!/usr/bin/env -S zpy run ("),
  "with Windows-1252 in a comment": (text) =>
    Buffer.concat([Buffer.from("// Grüße", "latin1"), Buffer.from(text.slice(text.indexOf("\n")))]),
};

test.each(Object.keys(SAVED))("a file saved %s means the same", (way) => {
  const outcome = ({ program: { c, module, declarations }, diagnostics }) => ({ c, module, declarations, diagnostics });
  expect(outcome(compile(SAVED[way](CLEAN)))).toEqual(outcome(compile(CLEAN)));
  const { diagnostics } = compile(SAVED[way](MISSPELT));
  expect(diagnostics.map(({ code, span }) => [code, span.file.positionAt(span.start)])).toEqual([
    ["unknown-name", { line: 7, column: 24 }],
  ]);
});

test("a long file's line ends are counted once each, wherever they fall", () => {
  for (const padding of ["", " ", "  "]) {
    const [{ span }] = compile(`${padding}${"\r\r\n".repeat(50_000)}${"\r\n".repeat(50_000)}(def x)`).diagnostics;
    expect(span.file.positionAt(span.start).line).toBe(100_001);
  }
});

test("a no-break space inside a string stays", () => {
  expect(compile('(defun f char* (return "a\u00a0b"))').program.c).toContain('"a\\302\\240b"');
});
