import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { runWithin } from "../support/builds.js";
import { commandPath } from "../support/commands.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject } from "../support/projects.js";
import { LARGE_FORMS, many } from "./large-forms.js";

const MEBIBYTE = 2 ** 20;
const codesOf = (source) => compile(source).diagnostics.map(({ code }) => code);

const COMPILE_EACH = `
import { readFileSync } from "node:fs";
import { compile, renderDiagnostics } from "unplugin-zippy/compiler";
for (const file of process.argv.slice(2)) {
  const { diagnostics } = compile(readFileSync(file));
  console.log(JSON.stringify([diagnostics.at(-1).code, renderDiagnostics(diagnostics).length < 20_000]));
}`;

test("hopeless files are refused briefly, under a 256 MB heap", async () => {
  const filled = (part) => part.repeat((15 * MEBIBYTE) / part.length);
  const cases = [
    ["file-too-large", " ".repeat(16 * MEBIBYTE + 1)],
    ["nested-too-deeply", filled("(")],
    ["nested-too-deeply", `(defun f)\n${filled("(if 1)\n")}`],
    ["nested-too-deeply", `(defun f x:int)\n${filled("(set x 1)\n")}${"(".repeat(201)}${")".repeat(201)}`],
    ["nested-too-deeply", `(const a b${filled(".c")})`],
    ["nested-too-deeply", `(const a (sizeof int${filled("*")}))`],
    ["extra-parenthesis", filled(")")],
    ["too-many-errors", filled("()")],
    ["misplaced-form", filled("word ")],
    ["bad-number", `(const a ${filled("1")})`],
  ];
  const files = Object.fromEntries(cases.map(([, source], index) => [`${index}.zpy`, source]));
  const project = createProject({ ...files, "main.js": COMPILE_EACH });
  const { stdout, stderr } = await project.node(["--max-old-space-size=256", "main.js", ...Object.keys(files)]);
  expect(stdout.split("\n"), stderr).toEqual(cases.map(([code]) => JSON.stringify([code, true])));
});

for (const [name, [count, sourceOf]] of Object.entries(LARGE_FORMS)) {
  testInCiWith("sh")(`${count} ${name} compile in 512 MB and 40 seconds`, async () => {
    const { root } = createProject({ "large.zpy": sourceOf(count) });
    const command = [process.execPath, "--max-old-space-size=512", commandPath("zpy"), "check", "large.zpy"];
    const { exitCode, all } = await runWithin(40, command, { cwd: root, all: true });
    expect(exitCode, all).toBe(0);
  });
}

test.each([
  ["operators", (depth) => `(defun f int x:int (return ${"(- ".repeat(depth - 2)}x${")".repeat(depth)}`],
  ["nested blocks", (depth) => `(defun f x:int ${"(if x ".repeat(depth - 2)}(return${")".repeat(depth)}`],
  [
    "marked blocks",
    (depth) => `(defun f x:int)${"(while x)".repeat(depth - 1)}${"(endwhile)".repeat(depth - 1)}(endfun)`,
  ],
])("%s nest 200 deep and no deeper", (_, nested) => {
  expect(codesOf(nested(200))).toEqual([]);
  expect(codesOf(nested(201))).toEqual(["nested-too-deeply"]);
});

test("200 defers may wait at once, and no more", () => {
  const deferring = (count) => many(count, () => "(defer (+= x 1))");
  expect(codesOf(`(defun f x:int (${deferring(200)}) (${deferring(200)}))`)).toEqual([]);
  expect(codesOf(`(defun f x:int ${deferring(201)})`)).toEqual(["nested-too-deeply"]);
});

// At these sizes, a pass that recursed along the chain would run out of stack, and an exponential one would not end.
test.each([
  [
    "an elif chain",
    `(defun f int x:int (if x (return 0)) ${many(20_000, (n) => `(elif (= x ${n}) (return ${n}))`)}(return 1))`,
  ],
  [
    "a chain of calls",
    `(export f0) ${many(10_000, (n) => `(defun f${n} int (return (+ 1 (f${n + 1}))))`)}(defun f10000 int (return 0))`,
  ],
  ["an array literal", `(const table[]:int ${many(150_000, (n) => `${n} `)})`],
  ["a string literal", `(const text "${"é\\n".repeat(300_000)}")`],
  ["a sum", `(defun f int x:int (return (+ ${"x ".repeat(20_000)})))`],
])("%s may be long", (_, source) => expect(codesOf(source)).toEqual([]));

test("structs that each hold the next twice can be compared", () => {
  const structs = many(40, (n) => `(struct s${n} (def a:s${n + 1}[]) (def b:s${n + 1}[]))`);
  expect(codesOf(`(export) ${structs} (struct s40 (def a:int)) (defun same bool a:s0 (return (= a a)))`)).toEqual([]);
});

test("a function type that doubles at each step is refused", () => {
  expect(codesOf(`(defunptr t0 int) ${many(40, (n) => `(defunptr t${n + 1} t${n} a:t${n})\n`)}`)).toContain("bad-type");
});
