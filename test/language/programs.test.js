import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import { codeOf } from "../support/builds.js";
import { OPTIMISED_IN_CI, testInCiWith } from "../support/optional-tools.js";
import { expectedFaults, expectedOutput, programs } from "../support/programs.js";
import { createProject, repository, scratchFolder } from "../support/projects.js";

const FAULT_STATUS = 70;

const RUN_MAIN = `
const { main } = await import("./main.js");
try {
  process.exitCode = main();
} catch ({ name, code, file, line, exitCode }) {
  console.error(JSON.stringify({ name, code, file, line, exitCode }));
}`;

async function expectAsExecutable({ folder, file, input = "", output, fault }, options) {
  const executable = join(scratchFolder(), "main");
  await buildExecutable(compileFile(file, { root: folder, output: "executable" }), executable, options);
  const { stdout, stderr, exitCode } = await execa(executable, { input, reject: false, stripFinalNewline: false });
  expect(stdout).toBe(output);
  if (!fault || fault.code === "ZPY_EXIT") expect([stderr, exitCode]).toEqual(["", fault?.exitCode ?? 0]);
  else
    expect([stderr, exitCode]).toEqual([
      expect.stringContaining(`main.zpy:${fault.line}: ${fault.code}`),
      FAULT_STATUS,
    ]);
}

// Some of gcc's warnings come only as it generates code.
const WARNING_STAGES = { gcc: "-S", clang: "-fsyntax-only" };
const STRICT = ["-Wall", "-Wextra", "-Werror", "-I.", `-I${join(repository, "addon-template/include")}`];

describe.each(programs)("$name", (program) => {
  // Only how it starts, reads, links and ends is an executable's own.
  const testExecutable = program.fault || program.needs.length > 0 ? test : testInCiWith();
  testExecutable("as an executable", () => expectAsExecutable(program, { cflags: OPTIMISED_IN_CI }));

  test("in an addon", async () => {
    const { file, folder, input = "", output, fault } = program;
    const code = await codeOf(file, folder, { cflags: OPTIMISED_IN_CI });
    const project = createProject({ "main.js": code, "run.js": RUN_MAIN });
    const { stdout, stderr, exitCode } = await project.node(["run.js"], { input, stripFinalNewline: false });
    expect({ stdout, exitCode }, stderr).toEqual({ stdout: output, exitCode: 0 });
    const thrown = JSON.parse(/^\{.*\}$/m.exec(stderr)?.[0] ?? "null");
    expect(thrown).toEqual(fault ? { name: "ZippyError", file: "main.zpy", ...fault } : null);
  });

  for (const [compiler, stage] of Object.entries(WARNING_STAGES)) {
    testInCiWith(compiler)(`gives ${compiler} nothing to warn of`, async () => {
      for (const output of ["executable", "addon"]) {
        const { c } = compileFile(program.file, { root: program.folder, output }).program;
        const options = { input: c, cwd: program.folder, stdout: "ignore", reject: false };
        const { stderr, exitCode } = await execa(compiler, [...STRICT, stage, "-o", "-", "-xc", "-"], options);
        expect.soft({ stderr, exitCode }, `as an ${output}`).toEqual({ stderr: "", exitCode: 0 });
      }
    });
  }
});

for (const program of programs.filter(({ name }) =>
  /^(tail-calls|evaluation-order|arithmetic|idioms|bits)$/.test(name),
))
  testInCiWith()(`${program.name} gives the same in a debug build`, () => expectAsExecutable(program, { debug: true }));

const manual = readFileSync(join(repository, "docs/language.md"), "utf8");
const examples = [...manual.matchAll(/```lisp\n(.*?)```/gs)].map(({ 1: source, index }) => [
  manual
    .slice(0, index)
    .match(/^#+ .*/gm)
    .at(-1),
  source,
]);

test.each(examples)("the manual's example under %s", (_, source) => {
  const { root, path } = createProject({ "main.zpy": source });
  const example = {
    folder: root,
    file: path("main.zpy"),
    output: expectedOutput(source),
    fault: expectedFaults(source)[0],
  };
  return expectAsExecutable(example, { debug: true });
});
