import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { createProject, repository } from "../support/projects.js";

const fixture = (name) => readFileSync(join(repository, "fixtures/values", name), "utf8");
const declarationsOf = (name) => compile(fixture(`${name}.zpy`)).program.declarations;

test("tsc accepts the right uses, and refuses each wrong one", async () => {
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", lib: ["es2023"], types: [] };
  const project = createProject({
    "uses.mts": fixture("uses.mts"),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  for (const name of ["collections", "copied", "enums", "live", "names"])
    project.write(`${name}.d.mts`, declarationsOf(name));
  const { all, exitCode } = await project.node([join(repository, "node_modules/typescript/bin/tsc")]);
  expect({ all, exitCode }).toEqual({ all: "", exitCode: 0 });
});

test.each([
  ["a function", "copied", "/**\n * Adds two integers.\n * It wraps, as in *\\/ C.\n */\nexport declare function add("],
  ["a constant", "copied", "/** The answer. */\nexport declare const ANSWER"],
  ["a struct and a field", "copied", "/** A place in space. */\nexport interface Point {\n  /** Eastwards. */\n  x:"],
  [
    "a class and init",
    "live",
    "/** Counts upwards. */\nexport declare class Counter {\n  /** Starts at `start`. */\n  constructor(",
  ],
  ["a method", "live", "  /** Takes one step. */\n  next()"],
])("the //# lines above %s become JSDoc", (_, name, expected) => {
  expect(declarationsOf(name)).toContain(expected);
});

test("the types of the hand-written JavaScript stay out of a module", () => {
  const { code } = compile(fixture("live.zpy"), { output: "wasm" }).program.module;
  expect(code).toContain("/** A live native object.");
  expect(code).not.toMatch(/@(type|param)|\/\*\*\s*\*\//);
});

test("a listed export that cannot cross is a compile error that names the parameter", () => {
  const { program, diagnostics } = compile("(export f)\n(defun f int data:void* (return 1))");
  expect(program).toBeUndefined();
  expect(diagnostics.map(({ message }) => message)).toEqual([
    expect.stringContaining("its parameter `data` is `void*`"),
  ]);
});
