import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { testInCiWith } from "../support/optional-tools.js";
import { programs } from "../support/programs.js";
import { scratchFolder } from "../support/projects.js";

const { source, output } = programs.find(({ name }) => name === "parallel");
const EAGER = ["-DZPY_SHARES_ALWAYS", "-DZPY_PROCESSORS=7"];

async function build(text, compiler, flags, edit = (c) => c) {
  const executable = join(scratchFolder(), "program");
  const { program, diagnostics } = compile(text, { output: "executable" });
  expect(diagnostics).toEqual([]);
  writeFileSync(`${executable}.c`, edit(program.c));
  await execa(compiler, [...flags, `${executable}.c`, "-o", executable, "-lm", "-pthread"]);
  return executable;
}

/** ThreadSanitizer cannot work with all the ways in which a recent kernel lays out memory. Nor does an executable join the pool's last thread. */
const run = (executable, env) =>
  execa("setarch", ["--addr-no-randomize", executable], {
    env: { TSAN_OPTIONS: "report_thread_leaks=0", ...env },
    reject: false,
    stripFinalNewline: false,
  });

test("the program's expected output is that of ordinary loops", async () => {
  const executable = await build(source.replaceAll("(parallel ", "(each "), "cc", []);
  expect((await execa(executable, { stripFinalNewline: false })).stdout).toBe(output);
});

testInCiWith("clang", "setarch")("seven threads have no race, and ThreadSanitizer would see one", async () => {
  const flags = ["-O1", "-fsanitize=thread", "-DZPY_DEV_BUILD", ...EAGER];
  const executable = await build(source, "clang", flags);
  for (const ZIPPY_THREADS of ["2", "3", "7"])
    expect(await run(executable, { ZIPPY_THREADS })).toMatchObject({ stdout: output, stderr: "" });

  const withoutTests = (c) => c.replaceAll(/zpy_free = zpy_despite_\w+\(zpy_free,/g, "(void)(0,");
  const racing = `(defun add void out:int[] xs:int[] (parallel i (range 4000000) (set out[i] (+ xs[i] 1))))
    (defun main int (let xs (array int 4000001)) (each _ (range 20) (add (slice xs 1 4000001) xs)))`;
  expect(await run(await build(racing, "clang", flags))).toMatchObject({ stderr: "", exitCode: 0 });
  expect((await run(await build(racing, "clang", flags, withoutTests))).stderr).toContain("data race");
});

testInCiWith("clang", "setarch")("no lane strays from its memory or overflows, live or not", async () => {
  const flags = [
    "-O1",
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
    "-DZPY_COLLECTS_ALWAYS",
    "-DZPY_DEV_BUILD",
  ];
  expect(await run(await build(source, "clang", [...flags, ...EAGER]))).toMatchObject({ stdout: output, stderr: "" });
});

for (const compiler of ["gcc", "clang"]) {
  testInCiWith(compiler, "setarch")(`each instruction set gives the same under ${compiler}`, async () => {
    const executable = await build(source, compiler, ["-O3", "-fno-math-errno", "-fno-trapping-math", ...EAGER]);
    for (const ZIPPY_SIMD of ["avx512", "avx2", "baseline"])
      expect((await run(executable, { ZIPPY_SIMD })).stdout).toBe(output);
  });
}

test("a loop with nothing that differs between its lanes builds", async () => {
  const executable = await build('(defun main int (parallel i (range 99) (let same 1)) (puts "done"))', "cc", []);
  expect((await execa(executable)).stdout).toBe("done");
});
