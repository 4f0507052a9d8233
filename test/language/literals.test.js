import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";

// One write to text anywhere decides it for a whole program, so each way to write needs a program of its own.
test.for([
  ["(puts text)", false],
  ["(set text[0] 'x')", true],
  ["(let first &text[0]) (set *first 'x')", true],
  ["(memset text 'x' 1)", true],
  ["(let bytes (cast u8[] text)) (set bytes[0] 1)", true],
  ["(set (view u8 text)[0] 1)", true],
])("a literal's char* that becomes an array is copied just if that may be written: %s", ([use, isCopied]) => {
  const source = `(defun literal char* (return "abc")) (defun main int (let text:char[] (literal)) ${use})`;
  const { c } = compile(source, { output: "executable" }).program;
  expect(/zpy_text_concat\(.*"abc"/.test(c)).toBe(isCopied);
});
