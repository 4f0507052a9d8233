import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compileFile } from "../../dist/driver/index.js";
import { commandProject } from "../support/commands.js";
import { createProject, repository } from "../support/projects.js";

const listedLines = (file, root) => [
  ...new Set(compileFile(file, { root }).program.unchecked.map(({ span }) => span.file.lineAt(span.start))),
];

test("the list has every marked line, and no other", () => {
  const file = join(repository, "fixtures/unchecked.zpy");
  const lines = readFileSync(file, "utf8").split("\n");
  const marked = lines.flatMap((text, index) => (text.endsWith("//? unchecked") ? [index + 1] : []));
  expect(marked.length).toBeGreaterThan(20);
  expect(listedLines(file, repository).map((line) => lines[line - 1])).toEqual(marked.map((line) => lines[line - 1]));
});

const PROJECT = {
  "safe.zpy": "(import text)\n(defun sum int xs:int* n:int (let s 0) (each i (range n) (+= s xs[i])) (return s))\n",
  "risky.zpy": "(import ./helper.zpy)\n(defun one int (return 1))\n",
  "helper.zpy": "(defun peek int address:i64\n\t(return (cast int* address)[0]))\n",
};

test("zpy check --unchecked lists the places of imported files too, and fails only if there is one", async () => {
  const { zpy } = commandProject(PROJECT);
  expect(await zpy(["check", "--unchecked", "safe.zpy"])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("0 unchecked places"),
  });
  expect(await zpy(["check", "risky.zpy"])).toMatchObject({ exitCode: 0 });
  expect(await zpy(["check", "--unchecked", "risky.zpy"])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("0 errors, 0 warnings, 1 unchecked place."),
    stderr: expect.stringContaining(
      "helper.zpy:2:10: error[unchecked-place]: Nothing checks that this `i64` is a valid `int*`.",
    ),
  });
});

test('unchecked: "error" fails the build of such a module alone', async () => {
  const { run } = createProject({
    ...PROJECT,
    "main.js": `import { rollup } from ${JSON.stringify(import.meta.resolve("rollup"))};
      import zippy from "unplugin-zippy/rollup";
      for (const input of ["safe.zpy", "risky.zpy"])
        await rollup({ input, plugins: [zippy({ unchecked: "error" })] }).then(() => console.log("built"), (error) => console.log(error.loc.file, error.loc.line, error.message));`,
  });
  expect((await run()).stdout).toMatch(/^built\n.*helper\.zpy 2 .*error\[unchecked-place\]/s);
});
