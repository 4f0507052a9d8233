import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { problems } from "../../dist/diagnostics/catalogue/index.js";
import { nameEntries } from "../../dist/diagnostics/catalogue/names.js";
import { parallelEntries } from "../../dist/diagnostics/catalogue/parallel.js";
import { syntaxEntries } from "../../dist/diagnostics/catalogue/syntax.js";
import { typeEntries } from "../../dist/diagnostics/catalogue/types.js";
import { codeOf } from "../../dist/diagnostics/diagnostic.js";
import { DiskFiles } from "../../dist/driver/disk-files.js";
import { repository } from "../support/projects.js";

// A fixture is `code.zpy` or `code.variant.zpy`, with its messages in a `.txt`. `vitest -u` rewrites those.
const folder = join(repository, "fixtures/errors");

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");

/** Sources that are too large or too odd to keep as files. */
const GENERATED = {
  "file-too-large": () => " ".repeat(16 * 2 ** 20 + 1),
  "not-text": () => Buffer.from("\x7fELF\x02\x01\x01\0\0\0", "latin1"),
  "legacy-encoding": () => Buffer.from('(const drink "café")\n', "latin1"),
  "too-intricate": () =>
    `${lines(20_000, (n) => `(struct s${n} (def inner:s${n + 1}))`)}(struct s20000 (def last:int))`,
  "too-many-errors": () => lines(1000, (n) => `(def x${n})`),
};

const fixtures = [
  ...readdirSync(folder).flatMap((file) => /^(.*)\.zpy$/.exec(file)?.[1] ?? []),
  ...Object.keys(GENERATED),
];

test.each(fixtures)("%s", async (name) => {
  const source = GENERATED[name]?.() ?? readFileSync(join(folder, `${name}.zpy`), "utf8");
  const options = JSON.parse(/^\/\/ options: (.*)/.exec(source)?.[1] ?? "{}");
  const { diagnostics, program } = compile(source, { file: `${name}.zpy`, files: new DiskFiles(folder), ...options });
  if (name === "too-many-errors")
    expect(diagnostics.splice(0, 50).map(({ code }) => code)).toEqual(Array(50).fill("missing-type"));
  await expect(`${renderDiagnostics(diagnostics)}\n`).toMatchFileSnapshot(join(folder, `${name}.txt`));
  expect(program === undefined).toBe(diagnostics.some(({ severity }) => severity === "error"));
  // A second code would be an error that only follows from the first.
  if (name !== "several") expect([...new Set(diagnostics.map(({ code }) => code))]).toEqual([name.split(".")[0]]);
});

test("every code of the compiler has a fixture", () => {
  // `nativeOnly` is tested with the WebAssembly build.
  const { nativeOnly: _, ...entries } = { ...syntaxEntries, ...nameEntries, ...typeEntries, ...parallelEntries };
  expect(
    Object.keys(entries)
      .map(codeOf)
      .filter((code) => !fixtures.includes(code)),
  ).toEqual([]);
});

test("docs/errors.md lists every code, and marks the warnings", () => {
  const page = readFileSync(join(repository, "docs/errors.md"), "utf8");
  const rows = [...page.matchAll(/^\| `([a-z-]+)` +\| (Warning)?/gm)];
  expect(rows.map(([, code]) => code).sort()).toEqual(Object.keys(problems).map(codeOf).sort());
  for (const [, code, warning] of rows.filter(([, code]) => fixtures.includes(code))) {
    expect(readFileSync(join(folder, `${code}.txt`), "utf8")).toContain(`${warning ? "warning" : "error"}[${code}]`);
  }
  expect(readFileSync(join(folder, "mismatched-block.txt"), "utf8")).toBe(/```\n(.*?)```/s.exec(page)[1]);
});

test("a header that C cannot name for its folder's sake shows that path", () => {
  const files = { locate: (name) => `say "hi"/${name}` };
  const { diagnostics } = compile('(include "n.h")', { files });
  expect(diagnostics).toMatchObject([{ code: "bad-file-name", hint: expect.stringContaining('say "hi"/n.h') }]);
});
