import { rmSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { newerNodes } from "../support/node-versions.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, eventually, listen, PRINT_VALUE, returning } from "../support/projects.js";

const nodes = [{ major: Number.parseInt(process.versions.node, 10), binary: process.execPath }, ...newerNodes];

describe.each(nodes)("Node $major", ({ binary }) => {
  const testHere = binary === process.execPath ? test : testInCiWith(binary);

  testHere("imports and requires, without a warning", async () => {
    const project = createProject("app");
    project.write(
      "main.cjs",
      'const { fib } = require("./fib.zpy");\nconsole.log(fib(10), require("./left/same.zpy").side());',
    );
    const env = { NODE_OPTIONS: "--pending-deprecation" };
    for (const [script, stdout] of [
      ["main.cjs", "55 1"],
      ["main.js", "6765 1 2"],
    ]) {
      const result = await project.run(script, { binary, env });
      expect(result).toMatchObject({ stdout, exitCode: 0 });
      expect(result.stderr).not.toMatch(/warning/i);
    }
  });

  testHere("--require works as --import does", async () => {
    const { all } = await createProject("app").node(["--require", "unplugin-zippy/register", "main.js"], { binary });
    expect(all).toMatch(/^6765 1 2$/m);
  });

  testHere("a compile error shows the source, and no stack", async () => {
    const project = createProject({
      "value.zpy": returning("oops"),
      "main.js": PRINT_VALUE,
      "main.cjs": 'require("./value.zpy");',
    });
    for (const script of ["main.js", "main.cjs"]) {
      const { stderr, exitCode } = await project.run(script, { binary });
      expect(exitCode).not.toBe(0);
      expect(stderr).toMatch(/value\.zpy:2:10: error.*\n.*\(return oops\)/);
      expect(stderr).not.toMatch(/^\s+at /m);
    }
  });

  testHere("--watch restarts for a header, through a break and its mending", async () => {
    const project = createProject("with-c");
    const heard = listen(project.node(["--watch", "--import", "unplugin-zippy/register", "main.js"], { binary }));
    const hear = (pattern) => eventually(() => expect(heard.text).toMatch(pattern));
    await hear(/1111\s+Completed/);
    project.write("include/inner.h", "#define TENS 20\nbroken\n");
    await hear(/error\[error-in-c\][\s\S]*Failed running/);
    project.write("include/inner.h", "#define TENS 20\n");
    await hear(/1121\s+Completed/);
    project.edit("total.zpy", "1000", "2000");
    await hear(/2121/);
  });
});

test("a worker thread can import a module that is not built yet", async () => {
  const project = createProject({
    "value.zpy": returning(12),
    "worker.js": PRINT_VALUE,
    "main.js": 'import { Worker } from "node:worker_threads";\nnew Worker("./worker.js");',
  });
  expect((await project.run()).stdout).toBe("12");
});

test("the loader works from NODE_OPTIONS, in another working directory", async () => {
  const project = createProject({
    "value.zpy": returning(13),
    "main.cjs": 'console.log(require("./value.zpy").value());',
  });
  const env = { NODE_OPTIONS: `--import ${new URL("../../dist/plugin/register.js", import.meta.url)}` };
  expect((await project.node([project.path("main.cjs")], { env, cwd: "/" })).stdout).toBe("13");
});

test("packages may ship .zpy files, and get no declaration files", async () => {
  const project = createProject({
    "node_modules/plain/lib.zpy": "(defun five int)\n\t(return 5)\n(endfun)\n",
    "node_modules/plain/package.json": '{ "exports": "./index.js" }',
    "node_modules/@scope/mapped/src/util.zpy": "(defun six int)\n\t(return 6)\n(endfun)\n",
    "node_modules/@scope/mapped/package.json": '{ "exports": { "./util.zpy": "./src/util.zpy" } }',
    "src/value.zpy": `(import plain/lib.zpy)\n(import @scope/mapped/util.zpy)\n${returning("(* (lib.five) (util.six))")}`,
    "src/main.js": `${PRINT_VALUE}import { six } from "@scope/mapped/util.zpy";\nconsole.log(six());`,
  });
  expect((await project.run("src/main.js")).stdout).toBe("30\n6");
  expect(() => project.read("node_modules/@scope/mapped/src/util.d.zpy.ts")).toThrow(/ENOENT/);
});

test("declarations are written only when they change, and again if they are deleted", async () => {
  const project = createProject({ "value.zpy": returning(1), "main.js": PRINT_VALUE });
  const written = () => statSync(project.path("value.d.zpy.ts")).mtimeMs;
  await project.run();
  const first = written();
  project.write("value.zpy", returning(2));
  expect((await project.run()).stdout).toBe("2");
  expect(written()).toBe(first);
  rmSync(project.path("value.d.zpy.ts"));
  await project.run();
  expect(project.read("value.d.zpy.ts")).toContain("value");
});
