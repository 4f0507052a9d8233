import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execaNode } from "execa";
import { expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { repository, scratchFolder } from "../support/projects.js";

const page = readFileSync(join(repository, "docs/library.md"), "utf8");
const check = (...paths) =>
  execaNode(join(repository, "scripts/library-reference.js"), ["--check", ...paths], { reject: false });

test("docs/library.md says what the comments say", async () => {
  expect(await check()).toMatchObject({ stderr: "", exitCode: 0 });
});

test("a stale page is noticed", async () => {
  const stale = join(scratchFolder(), "library.md");
  writeFileSync(stale, page.replace("text.split", "text.cut"));
  expect(await check(stale)).toMatchObject({ stderr: expect.stringContaining("is stale"), exitCode: 1 });
});

test("each module's example compiles", () => {
  const examples = [...page.matchAll(/^```\n(\(import .*?)^```/gms)].map(([, source]) => source);
  expect(examples.length).toBeGreaterThanOrEqual(6);
  for (const source of examples) expect(renderDiagnostics(compile(source).diagnostics)).toBe("");
});

test("a program holds only the parts of the library that it reaches", () => {
  const imports = ["collections", "gfx", "graph", "io", "math", "net", "text"]
    .map((name) => `(import ${name})`)
    .join(" ");
  const cOf = (head, body) => compile(`${head}\n(defun f ${body})`).program.c;
  expect(cOf(imports, "int (return 1)")).toBe(cOf("", "int (return 1)"));
  const portable = cOf(imports, 'u8[] (io.write "%s" (io.read)) (let c (Canvas.init 1 1)) (return (c.png))');
  expect(portable).not.toMatch(/zpy_(file|socket|process|change_case)/);
});
