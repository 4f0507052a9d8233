import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  LAMBDA_KEYWORDS,
  MODULE_KEYWORDS,
  OPERATORS,
  SOFT_KEYWORDS,
  SOFT_MARKERS,
  STATEMENT_KEYWORDS,
} from "../../dist/compiler/syntax/keywords.js";
import { Scanner } from "../../dist/compiler/syntax/scanner.js";
import { PRIMITIVE_TYPES } from "../../dist/compiler/types.js";
import { SourceFile } from "../../dist/diagnostics/source.js";
import { programs } from "../support/programs.js";
import { repository } from "../support/projects.js";

const require = createRequire(import.meta.url);
const { Registry } = require("vscode-textmate");
const oniguruma = require("vscode-oniguruma");

const read = (name) => JSON.parse(readFileSync(join(repository, "editors/vscode", name), "utf8"));
const [{ scopeName, path }] = read("package.json").contributes.grammars;
await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => read(path),
}).loadGrammar(scopeName);

/** The scope of each character, or "". */
function highlight(source) {
  let state = null;
  return source.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const scopes = Array(line.length + 1).fill("");
    for (const {
      startIndex,
      endIndex,
      scopes: [, scope = ""],
    } of tokens)
      scopes.fill(scope, startIndex, endIndex);
    return scopes;
  });
}

const scopeOf = (source, part) => highlight(source)[source.lastIndexOf(part)];

test.each(programs)("comments and literals in $name are where the compiler sees them", ({ source }) => {
  const start = source.startsWith("#!") ? source.indexOf("\n") : 0;
  const scanner = new Scanner({ file: new SourceFile("main.zpy", source), start, end: source.length });
  const expected = Array(source.length).fill("c");
  for (let token = scanner.next(); token !== "end"; token = scanner.next()) {
    if (token !== "line") expected.fill(token === "quoted" ? "s" : ".", scanner.start, scanner.end);
  }
  const found = highlight(source).map((scope) =>
    scope.startsWith("comment") ? "c" : scope.startsWith("string.quoted") ? "s" : ".",
  );
  const picture = (kinds) => source.replace(/\S/g, (_, index) => kinds[index]);
  expect(picture(found)).toBe(picture(expected));
});

test("every keyword, operator and primitive type is known", () => {
  for (const word of [
    ...STATEMENT_KEYWORDS,
    ...SOFT_KEYWORDS,
    ...SOFT_MARKERS.keys(),
    ...MODULE_KEYWORDS,
    ...LAMBDA_KEYWORDS,
    ...OPERATORS.keys(),
  ]) {
    expect(scopeOf(`(${word} 1)`, word), word).toMatch(/^(keyword|storage)\./);
  }
  for (const type of PRIMITIVE_TYPES.keys()) expect(scopeOf(`(def x:${type})`, type), type).toBe("support.type.zippy");
});

test.each([
  ["(defun fib int n:int)", "fib", "entity.name.function"],
  ["(struct point)", "point", "entity.name.type"],
  ["(def p:point*)", "point", "entity.name.type"],
  ["(defun largest<T> T xs:T[])", "largest", "entity.name.function"],
  ["(def p:Pair<int,Point>)", "Point", "entity.name.type"],
  ["(largest<Point> xs)", "largest", "entity.name.function.call"],
  ["(enum Color red)", "Color", "entity.name.type"],
  ["(iffy 1)", "iffy", "entity.name.function.call"],
  ["(f -1.5e-3)", "-1", "constant.numeric"],
  ["(f a[i-1])", "-", "keyword.operator"],
  ["(f !done)", "!", "keyword.operator"],
  ["//# Documented.", "Doc", "comment.line.documentation"],
])("in %s, %s is %s", (source, part, scope) => expect(scopeOf(source, part)).toBe(`${scope}.zippy`));
