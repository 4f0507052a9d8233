import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { formatSource } from "../../dist/compiler/format/format.js";
import { compile } from "../../dist/compiler/index.js";
import { DiskFiles } from "../../dist/driver/disk-files.js";
import { sourcesAt } from "../../dist/driver/find-sources.js";
import { mutate, seeded } from "../support/mutations.js";
import { repository } from "../support/projects.js";

// For a longer run: FUZZ_RUNS=20000 FUZZ_SEED=2 npx vitest run test/editor/format
const RUNS = Number(process.env.FUZZ_RUNS ?? 60);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const format = (source) => formatSource("module.zpy", source).text;
const long = (letter) => letter.repeat(50);
const [A, B, C] = ["a", "b", "c"].map(long);

const LAYOUTS = {
  "nested blocks": [
    "( defun f int  n:int\n(if (< n 2)\n(return n)\n)\n   (return 1)\n)",
    "(defun f int n:int\n\t(if (< n 2)\n\t\t(return n))\n\t(return 1))\n",
  ],
  "end markers": [
    "(defun f) (if a) (g) (elif b)\n(h)\n(else)\n// nothing\n(endif) (endfun)",
    "(defun f)\n\t(if a)\n\t\t(g)\n\t(elif b)\n\t\t(h)\n\t(else)\n\t\t// nothing\n\t(endif)\n(endfun)\n",
  ],
  "both styles at once": [
    "(defun f\n(each x xs)\n(try)\n(match x)\n(1 (g))\n(else\n(h))\n(endmatch)\n(catch e)\n(g)\n(endtry)\n(endeach))",
    "(defun f\n\t(each x xs)\n\t\t(try)\n\t\t\t(match x)\n\t\t\t\t(1 (g))\n\t\t\t\t(else\n\t\t\t\t\t(h))\n\t\t\t(endmatch)\n\t\t(catch e)\n\t\t\t(g)\n\t\t(endtry)\n\t(endeach))\n",
  ],
  "comments and blank lines": [
    "#!/usr/bin/env zpy\n\n\n  //# One.  \n(const A 1)   ; one\n\n\n\n/ two\n(defun f ! three\n\n(g) // four\n)\n\n",
    "#!/usr/bin/env zpy\n\n//# One.\n(const A 1) ; one\n\n/ two\n(defun f ! three\n\n\t(g) // four\n)\n",
  ],
  "lines that are left open": [
    '(defun main int\n(printf "%d" (+ 1 2 // three\n(endfun)',
    '(defun main int)\n\t(printf "%d" (+ 1 2)) // three\n(endfun)\n',
  ],
  "a body of several lines": [
    "(defun f (if a (g) (g)\n(h) (h)))",
    "(defun f\n\t(if a\n\t\t(g)\n\t\t(g)\n\t\t(h) (h)))\n",
  ],
  "a long condition": [
    `(defun f (if (and (g ${A}) (g ${B}) (g ${C})) (h)))`,
    `(defun f\n\t(if (and (g ${A})\n\t\t\t(g ${B})\n\t\t\t(g ${C}))\n\t\t(h)))\n`,
  ],
  "a long list of words": [`(export ${A} ${B} ${C} d)`, `(export ${A} ${B}\n\t${C} d)\n`],
  "a lambda at the end of a call": [
    `(defun f (sortby ${A} (lambda a:int int (return ${B}))))`,
    `(defun f\n\t(sortby ${A} (lambda a:int int\n\t\t(return ${B}))))\n`,
  ],
  "paths, text and assertions": [
    '(defun f (g  ( make  1 ).x xs[i  + 1]  "a  // b") (assert  (=  a b)) (assert (g  a).ok))',
    '(defun f (g (make 1).x xs[i  + 1] "a  // b") (assert (=  a b)) (assert (g  a).ok))\n',
  ],
  "a path that would start a comment": Array(2).fill(`(symbol f /${A}/${B}/${C}.a)\n`),
  "an imported function called each": Array(2).fill("(import ./a.zpy)\n(defun f\n\t(each xs g)\n\t(h))\n"),
  "an empty file": [" \n\n", ""],
};

test.for(Object.entries(LAYOUTS))("the layout of %s", ([, [source, expected]]) => {
  expect(format(source)).toBe(expected);
  expect(format(expected)).toBe(expected);
});

const samples = ["fixtures/programs", "fixtures/values", "examples"]
  .flatMap((folder) => sourcesAt(`${repository}/${folder}`, []))
  .map((path) => ({ source: readFileSync(path, "utf8"), folder: dirname(path) }));

/** A line's number is in `#line`, and after the file's name in what reports a fault. The C's lines follow the source's. */
function meaningOf(source, folder) {
  const { program } = compile(source, { files: new DiskFiles(folder) });
  const c = program?.c
    .replace(/^#line .*\n/gm, "")
    .replace(/(ZPY_AT\(|\.zpy"?[,:] ?)\d+/g, "$1")
    .replace(/\s+/g, " ");
  return { c, declarations: program?.declarations };
}

function expectProperties(source, folder) {
  const formatted = format(source);
  if (formatted === undefined) {
    expect(compile(source, { files: new DiskFiles(folder) }).program, source).toBeUndefined();
    return false;
  }
  if (formatted === source) return true;
  const ink = (text) => text.replace(/[\s)]/g, "");
  expect(format(formatted), source).toBe(formatted);
  expect(ink(formatted), source).toBe(ink(source));
  expect(meaningOf(formatted, folder), source).toEqual(meaningOf(source, folder));
  return true;
}

/** Joins some lines, and puts breaks and comments between some forms. */
function dishevel(source, random) {
  const gaps = ["\n", "\n\n\n", "   ", " // note\n", "\n; note\n", ...Array(20).fill(" ")];
  return source
    .replace(/^(?!.*(?:\/\/|;|! |^\s*\/))(.*\))\n/gm, (line, code) => (random(3) === 0 ? line : `${code} `))
    .replace(/"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|(?:\/\/|;|^\s*\/).*|\[[^\]\n]*\]| /gm, (found) =>
      found === " " ? gaps[random(gaps.length)] : found,
    );
}

test("formatting keeps the C of every sample, and a second run changes nothing", () => {
  const refused = samples.filter(({ source, folder }) => !expectProperties(source, folder));
  expect(refused).toEqual([]);
});

test("the same holds for dishevelled and mutated samples", { timeout: RUNS * 2000 }, () => {
  const random = seeded(SEED);
  let formatted = 0;
  for (let run = 0; run < RUNS; run++) {
    const { source, folder } = samples[random(samples.length)];
    if (expectProperties(run % 2 ? dishevel(source, random) : mutate(source, random), folder)) formatted++;
  }
  expect(formatted).toBeGreaterThan(RUNS / 2);
});
