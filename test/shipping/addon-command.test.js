import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandProject } from "../support/commands.js";
import { testInCiWith, WASM_TOOLS } from "../support/optional-tools.js";
import { returning } from "../support/projects.js";
import { EXPECTED, movedOutput } from "./portable.js";

const contents = (project) =>
  Object.fromEntries(readdirSync(project.path("out")).map((name) => [name, project.read(`out/${name}`)]));
const valueIn = async (project, ...preamble) =>
  (await project.node(["-e", `${preamble}; import("./out/index.js").then((m) => console.log(m.value()))`])).all;

test("zpy addon writes a package that works with no plugin and no compiler", async () => {
  const project = commandProject("portable");
  expect(await project.zpy(["addon", "portable.zpy", "-o", "out"])).toMatchObject({ stdout: "", exitCode: 0 });
  expect(Object.keys(contents(project))).toEqual([
    "index.d.ts",
    "index.js",
    "package.json",
    expect.stringMatching(/\.node$/),
  ]);
  expect(project.read("out/index.d.ts")).toContain("class Counter");

  const installed = await project.exec("npm", [
    "install",
    "--install-links",
    "--offline",
    "--prefix",
    "app",
    movedOutput(project),
  ]);
  expect(installed.exitCode, installed.all).toBe(0);
  project.write("app/main.mjs", 'import * as m from "out";\nimport { use } from "../use.js";\nuse(m);');
  expect((await project.node([join("app", "main.mjs")], { env: { PATH: "" } })).all).toBe(EXPECTED);
});

test("it replaces its own files, only on success, and keeps the user's", async () => {
  const manifest = '{ "name": "mine", "type": "module" }';
  const project = commandProject({ "value.zpy": returning(1), "out/package.json": manifest, "out/other.node": "" });
  const build = () => project.zpy(["addon", "value.zpy", "-o", "out"]);
  await build();
  const before = contents(project);
  project.write("value.zpy", returning("oops"));
  expect(await build()).toMatchObject({ stderr: expect.stringContaining("value.zpy:2:"), exitCode: 1 });
  expect(contents(project)).toEqual(before);

  project.write("value.zpy", returning(2));
  project.write("out/index.js", before["index.js"].replaceAll("\n", "\r\n"));
  await build();
  expect(await valueIn(project)).toBe("2");
  expect(contents(project)).toMatchObject({ "package.json": manifest, "other.node": "" });
  expect(Object.keys(contents(project))).toHaveLength(Object.keys(before).length);
});

test.each([
  [["-o", "."], "would overwrite index.js"],
  [["-o", "index.js/out"], "index.js/out cannot be written"],
  [["-o", "out", "--target", "plan9-mips"], "cannot build for `plan9-mips`"],
  [[], "--output"],
])("it refuses %j", async (args, reason) => {
  const project = commandProject({ "value.zpy": returning(1), "index.js": "mine" });
  expect(await project.zpy(["addon", "value.zpy", ...args])).toMatchObject({
    stderr: expect.stringContaining(reason),
    failed: true,
  });
  expect([project.files(), project.read("index.js")]).toEqual([["index.js", "value.zpy"], "mine"]);
});

test("it refuses a package in which Node could not load its index.js", async () => {
  const project = commandProject({ "value.zpy": returning(1), "out/package.json": '{ "type": "commonjs" }' });
  expect(await project.zpy(["addon", "value.zpy", "-o", "out"])).toMatchObject({
    stderr: expect.stringContaining('says "type": "commonjs"'),
    exitCode: 1,
  });
  expect(Object.keys(contents(project))).toEqual(["package.json"]);
});

testInCiWith("x86_64-w64-mingw32-g++", ...WASM_TOOLS)(
  "on a platform that it lacks, it names those it has, or takes WebAssembly",
  async () => {
    const project = commandProject({ "value.zpy": returning(1) });
    const build = (...targets) =>
      project.zpy(["addon", "value.zpy", "-o", "out", ...targets.flatMap((name) => ["--target", name])]);
    await build("win32-x64");
    expect(await valueIn(project)).toContain(`built for win32-x64, not for ${process.platform}-${process.arch}.`);
    await build("win32-x64", "wasm");
    expect(await valueIn(project)).toBe("1");
  },
);
