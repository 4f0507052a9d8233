import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import { createProject, scratchFolder } from "../support/projects.js";

/** The language's words that are not reserved, in the order in which their forms would use them. */
const WORDS =
  `each range endeach parallel endparallel match endmatch try catch endtry defer enum endenum new min max clamp
  load store copy fill mismatch view popcount clz ctz bswap rotl rotr mulhi bitcast`.split(/\s+/);

const eachWord = (write) => WORDS.map(write).join("\n");
const CALLS = eachWord((word) => `(${word} total 1)`);
const NESTED_CALLS = eachWord((word) => `(${word} total (${word} total 1))`);
/** Each word's function adds a number of its own, so the total tells that each call reached the right one. */
const SUM = (WORDS.length * (WORDS.length + 1)) / 2;
const body = (index) => `(set *total (+ *total ${index + 1})) (return n)`;
const FUNCTIONS = eachWord((word, index) => `(defun ${word} int total:int* n:int ${body(index)})`);
const RUN = `(let total:int* (alloc 4))\n${CALLS}\n${NESTED_CALLS}\n(return *total)`;

const MODULES = {
  functions: [`(defun run int)\n${RUN}\n(endfun)\n${FUNCTIONS}`, 3 * SUM],
  imported: [`(import ./functions.zpy) (export run) (defun run int ${RUN})`, 3 * SUM],
  lambdas: [
    `(defun run int ${eachWord((word, index) => `(let ${word} (lambda total:int* n:int int ${body(index)}))`)} ${RUN})`,
    3 * SUM,
  ],
  parameters: [
    `(import ./functions.zpy) (import ./apply.zpy)
     (defun run int (return (apply ${eachWord((word) => `functions.${word}`)})))`,
    3 * SUM,
  ],
  variables: [
    `(defun run int ${eachWord((word, index) => `(let ${word} ${index + 1})`)} (return (+ ${WORDS.join(" ")})))`,
    SUM,
  ],
  globals: [
    `${eachWord((word, index) => `(let ${word} ${index + 1})`)} (defun run int (return (+ ${WORDS.join(" ")})))`,
    SUM,
  ],
  fields: [
    `(struct all ${eachWord((word, index) => `(let ${word} ${index + 1})`)})
     (defun run int (def a:all) (return (+ ${eachWord((word) => `a.${word}`)})))`,
    SUM,
  ],
  methods: [
    `(struct all ${eachWord((word, index) => `(defun ${word} int (return ${index + 1}))`)})
     (defun run int (def a:all) (return (+ ${eachWord((word) => `(a.${word})`)})))`,
    SUM,
  ],
  structs: [
    `${eachWord((word, index) => `(struct ${word} (let n ${index + 1}))`)}
     (defun run int (return (+ ${eachWord((word) => `(${word}.init).n`)})))`,
    SUM,
  ],
};

const MIXED = `
// A comment defines nothing: (symbol each int)
(struct pattern (def each:int[]) (defun match int (return 2)) (defun size int (each x self.each (return x)) (return 0)))
(defun apply int each:unary (return (each 1)))
(defunptr unary int n:int)
(defun run int
	(let min 4) (let max 9) (let range 3) (let each 0)
	(each i (range range) (+= each (max min (min max i))))
	(each i (range 2))
		(printf "")
	(endeach)
	(return each))`;

async function outputOf(files) {
  const { root, path } = createProject(files);
  const executable = join(scratchFolder(), "main");
  await buildExecutable(compileFile(path("main.zpy"), { root, output: "executable" }), executable, { debug: true });
  return (await execa(executable)).stdout;
}

test("a program's own names keep their meanings", async () => {
  const modules = { ...MODULES, mixed: [MIXED, 12] };
  const names = Object.keys(modules);
  const output = await outputOf({
    ...Object.fromEntries(names.map((name) => [`${name}.zpy`, modules[name][0]])),
    "apply.zpy": `(defunptr adder int total:int* n:int) (defun apply int ${eachWord((word) => `${word}:adder`)} ${RUN})`,
    "main.zpy": `${names.map((name) => `(import ./${name}.zpy)`).join(" ")}
      (defun main int ${names.map((name) => `(printf "${name} %d\\n" (${name}.run))`).join(" ")})`,
  });
  expect(output).toBe(names.map((name) => `${name} ${modules[name][1]}`).join("\n"));
});

test("a constant takes the module's own function before an imported one", () => {
  const files = { load: () => ({ path: "other.zpy", source: "(const pick 1)" }) };
  const source =
    "(import ./other.zpy) (const chosen pick) (defun pick int (return 2)) (defun run int (return (chosen)))";
  expect(compile(source, { files }).diagnostics).toEqual([]);
});

test("a header's type may be named C", () => {
  expect(compile('(include "types.h") (def kept:C)').diagnostics).toEqual([]);
});

test("a header's names keep their meanings, as functions and as macros", async () => {
  const declare = (word, index) =>
    word === "enum" || index % 2
      ? `#define ${word}(total, n) add(total, ${index + 1}, n)`
      : `static int ${word}(int *total, int n) { return add(total, ${index + 1}, n); }`;
  const output = await outputOf({
    "outer.h": '#include "words.h"',
    "words.h": `static int add(int *total, int amount, int n) { *total += amount; return n; }\n${eachWord(declare)}\n`,
    "main.zpy": `(include "outer.h") (defun run int ${RUN}) (defun main int (printf "%d" (run)))`,
  });
  expect(output).toBe(String(3 * SUM));
});

test("a header that only mentions the words leaves them to the language", async () => {
  const output = await outputOf({
    "limits_of.h": `/* Gives min(a, b) for each (a, b). */
      #ifdef __cplusplus
      template <class T> T clamp(T x);
      #endif
      struct bounds { int min, max; };
      #define LIMIT 3`,
    "main.zpy": `(include "limits_of.h")
      (defun main int (each i (range LIMIT) (printf "%d," (clamp (max i (min 1 LIMIT)) 0 9))))`,
  });
  expect(output).toBe("1,1,2,");
});

test("a header's values and types win over the library's generics", async () => {
  const output = await outputOf({
    "theirs.h": "enum { indexof = 7 };\ntypedef int Set;\nstatic int sort(int n) { return n + 1; }\n",
    "main.zpy": `(import collections) (include "theirs.h")
      (defun main int (let n:Set (sort indexof)) (let xs[]:int 2 1) (collections.sort xs) (printf "%d %d" n xs[0]))`,
  });
  expect(output).toBe("8 1");
});

test.each([
  ["a header that is not found", '(include "elsewhere.h")', {}],
  ["the linker", "", { allowUndeclaredCalls: true }],
])("%s gets a word only where the language cannot have it", (_, preamble, options) => {
  const symbolsOf = (body) =>
    compile(`${preamble} (defun run int n:int ${body})`, { output: "c", ...options }).program.symbols.map(
      ({ name }) => name,
    );
  expect(symbolsOf("(match n 1) (each n 2) (return (new (try n)))").sort()).toEqual(["each", "match", "new", "try"]);
  expect(symbolsOf("(each i (range n) (putchar i)) (defer (putchar n)) (return (new int n)[0])")).toEqual([]);
});

test("a program that needs C's `abs` gets it only where it does", async () => {
  const output = await outputOf({
    "main.zpy": `(defunptr unary int n:int)
      (defun whole x:f64 (let n (abs x)) (printf "%d " n))
      (defun main int (let f:unary abs) (whole -1.5) (printf "%g %d" (abs -1.5) (f -2)))`,
  });
  expect(output).toBe("1 1.5 2");
});
