import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test, vi } from "vitest";
import { recordPath } from "../../dist/driver/cache/records.js";
import { isCurrent } from "../../dist/driver/cache/stamps.js";
import { cachedStep } from "../../dist/driver/cache/store.js";
import { moduleKey } from "../../dist/driver/cached-module.js";
import { compileFile, resolveSettings } from "../../dist/driver/index.js";
import { commandProject } from "../support/commands.js";
import { testInCiWith, testWithWasm } from "../support/optional-tools.js";
import {
  createProject,
  eventually,
  listen,
  PRINT_VALUE,
  returning,
  scratchFolder,
  wrappedCompiler,
} from "../support/projects.js";

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

/** A cache, and a compiler that logs its calls and stalls on a call that matches the text of `stall`. */
function observedToolchain() {
  const folder = scratchFolder();
  const [cache, log, stall] = ["cache", "log", "stall"].map((name) => join(folder, name));
  writeFileSync(log, "");
  const CC = wrappedCompiler(
    `echo "$*" >> "${log}"\n[ -f "${stall}" ] && case "$*" in *$(cat "${stall}")*) echo stalled >> "${log}"; while [ -f "${stall}" ]; do sleep 0.05; done;; esac`,
  );
  const calls = (pattern) =>
    readFileSync(log, "utf8")
      .split("\n")
      .filter((line) => pattern.test(line)).length;
  return { cache, stall, calls, env: { CC, ZIPPY_CACHE_DIR: cache }, forget: () => writeFileSync(log, "") };
}

// Each of these tests pays for an empty cache, so each follows a long story.
test("processes share one build, a hit runs no tool, and every input is noticed", async () => {
  const { cache, calls, env, forget } = observedToolchain();
  const project = createProject("with-c");
  const prints = async (expected) => expect((await project.run("main.js", { env })).stdout).toBe(expected);

  await Promise.all([prints("1111"), prints("1111"), prints("1111")]);
  expect([calls(/CMakeCCompilerId/), calls(/program\.c/), calls(/-shared/)]).toEqual([1, 1, 1]);
  forget();
  await prints("1111");
  expect(calls(/./)).toBe(0);

  project.edit("include/inner.h", "10", "20");
  await prints("1121");
  expect(calls(/helper\.c/)).toBe(0);
  project.edit("native/helper.c", "1", "2");
  await prints("1122");
  project.edit("util.zpy", "100", "200");
  await prints("1222");

  const damages = {
    "a cut addon": (file) => file.endsWith(".node") && truncateSync(file, 100),
    "garbled objects, and no addons": (file) =>
      file.endsWith(".o") ? writeFileSync(file, "garbage") : file.endsWith(".node") && rmSync(file),
    "altered records": (file) =>
      readFileSync(file, "latin1").includes("$addon") &&
      writeFileSync(file, readFileSync(file, "utf8").replaceAll("$addon", "$wrong")),
  };
  for (const damage of Object.values(damages)) {
    for (const file of [...filesIn(join(cache, "products")), ...filesIn(join(cache, "records"))]) damage(file);
    await prints("1222");
  }
  expect(calls(/CMakeCCompilerId/)).toBe(0);
  expect(readdirSync(join(cache, "work"))).toEqual([]);

  // Upgrading the compiler rebuilds everything.
  writeFileSync(env.CC, `${readFileSync(env.CC, "utf8")}# version 2\n`);
  forget();
  await prints("1222");
  expect([calls(/CMakeCCompilerId/), calls(/program\.c/)]).toEqual([1, 1]);
});

test("a build recovers from being killed, from an edit under way, and from losing its cache", async () => {
  const { cache, stall, calls, env, forget } = observedToolchain();
  const project = createProject("with-c");
  async function stalledAt(text, options) {
    forget();
    writeFileSync(stall, text);
    const child = project.run("main.js", { env: { ...env, TMPDIR: scratchFolder() }, ...options });
    const heard = listen(child);
    await eventually(() => expect(calls(/^stalled/)).toBeGreaterThan(0));
    return { child, heard };
  }

  for (const step of ["CMakeCCompilerId", "-shared"]) {
    const { child, heard } = await stalledAt(step, { detached: true });
    await eventually(() => expect(heard.text).toMatch(/zippy: compiling the runtime with cmake-js/));
    process.kill(-child.pid, "SIGKILL");
    await child;
  }

  const edited = await stalledAt("-shared");
  project.edit("include/inner.h", "10", "20");
  rmSync(stall);
  expect((await edited.child).stdout).toBe("1121");

  // The build that is under way fails, for a mistake that has been mended by then.
  const sound = project.read("native/helper.c");
  project.write("native/helper.c", "int unrelated;");
  const mended = await stalledAt("-shared");
  project.write("native/helper.c", sound);
  rmSync(stall);
  expect((await mended.child).stdout).toBe("1121");

  project.edit("total.zpy", "1000", "2000");
  const orphaned = await stalledAt("-shared");
  rmSync(cache, { recursive: true });
  rmSync(stall);
  expect((await orphaned.child).stdout).toBe("2121");
});

test("many modules share one configure step, and build at once, but on no more than the cores", async () => {
  const names = Array.from({ length: 6 }, (_, index) => `m${index}.zpy`);
  const project = createProject(Object.fromEntries(names.map((name, index) => [name, returning(index)])));
  project.write(
    "build.js",
    `import { buildModule, resolveSettings } from "./node_modules/unplugin-zippy/dist/driver/index.js";
     await Promise.all(${JSON.stringify(names)}.map((name) => buildModule(name, resolveSettings("."))));`,
  );
  const log = project.path("log");
  const CC = wrappedCompiler(
    `case "$*" in *CMakeCCompilerId*) echo configure >> "${log}";; *-shared*) echo 1 >> "${log}"; sleep 0.2; echo -1 >> "${log}";; esac`,
  );
  const result = await project.node(["build.js"], { env: { CC, ZIPPY_CACHE_DIR: project.path("cache") } });
  expect(result.exitCode, result.all).toBe(0);
  const [configure, ...steps] = project.read("log").trim().split("\n");
  expect([configure, steps.length]).toEqual(["configure", 2 * names.length]);
  let running = 0;
  const most = Math.max(...steps.map((step) => (running += Number(step))));
  expect(most).toBeLessThanOrEqual(availableParallelism());
  expect(most).toBeGreaterThanOrEqual(Math.min(2, availableParallelism()));
});

test("a header that appears beside the source replaces the system's", async () => {
  const project = createProject({
    "value.zpy": `(include "unistd.h")\n${returning("(getpagesize)")}`,
    "main.js": PRINT_VALUE,
  });
  expect(Number((await project.run()).stdout)).toBeGreaterThanOrEqual(4096);
  project.write("unistd.h", "#define getpagesize() 7\n");
  expect((await project.run()).stdout).toBe("7");
});

test("a header that another one looks for is noticed when it appears", async () => {
  const project = createProject({
    "value.zpy": `(include "native/outer.h")\n${returning("(+ INNER LOCAL)")}`,
    "native/outer.h":
      '#include "inner.h"\n#if __has_include("local.h")\n#define LOCAL 10\n#else\n#define LOCAL 0\n#endif\n',
    "inner.h": "#define INNER 1\n",
    "main.js": PRINT_VALUE,
  });
  expect((await project.run()).stdout).toBe("1");
  project.write("native/inner.h", "#define INNER 2\n");
  expect((await project.run()).stdout).toBe("2");
  project.write("local.h", "");
  expect((await project.run()).stdout).toBe("12");
});

test("a link that comes to lead to another folder is noticed, though the file behind it reads the same", () => {
  const library = '(import "./number.zpy")';
  const { root, path } = createProject({
    "value.zpy": '(import "./current/library.zpy")',
    "one/library.zpy": library,
    "one/number.zpy": returning(1),
    "two/library.zpy": library,
    "two/number.zpy": returning(2),
  });
  symlinkSync(path("one"), path("current"), "junction");
  const keyThroughLink = () => moduleKey(path("current/number.zpy"), resolveSettings(root));
  const [key, { inputs }] = [keyThroughLink(), compileFile(path("value.zpy"), { root })];
  expect(inputs.every((stamp) => isCurrent(stamp))).toBe(true);
  rmSync(path("current"));
  symlinkSync(path("two"), path("current"), "junction");
  expect(inputs.every((stamp) => isCurrent(stamp))).toBe(false);
  expect(keyThroughLink()).not.toEqual(key);
});

testInCiWith()("an import that a package.json comes to send elsewhere is noticed", async () => {
  const project = createProject({
    "package.json": '{ "name": "mine", "type": "module", "exports": { "./number.zpy": "./one.zpy" } }',
    "value.zpy": `(import "mine/number.zpy")\n${returning("(digit)")}`,
    "one.zpy": "(defun digit int (return 1))",
    "two.zpy": "(defun digit int (return 2))",
    "main.js": PRINT_VALUE,
  });
  expect((await project.run()).stdout).toBe("1");
  project.edit("package.json", "one.zpy", "two.zpy");
  expect((await project.run()).stdout).toBe("2");
});

const SPACED_HEADER = "a\u3000b\u00a0c\td/forced.h";

/** Each digit of its value comes from a file that only a flag leads to. */
async function projectWithFlags() {
  const project = commandProject({
    "value.zpy": `(include "stddef.h")\n(link "part")\n(symbol part int)\n(symbol other int)\n(symbol loose int)
      ${returning("(+ (part) (other) FORCED FLAGGED (loose))")}`,
    [SPACED_HEADER]: "#define FORCED 100\n",
    "loose.c": "int loose(void) { return 0; }\n",
    flags: "-DFLAGGED=1000\n",
    "main.js": 'console.log((await import("./out/index.js")).value());',
  });
  async function archive(folder, name, result) {
    project.write(`${folder}/${name}.c`, `int ${name}(void) { return ${result}; }`);
    await execa("cc", ["-c", "-fPIC", `${name}.c`], { cwd: project.path(folder) });
    await execa("ar", ["rcs", `lib${name}.a`, `${name}.o`], { cwd: project.path(folder) });
  }
  async function value() {
    const flags = ["-Lfirst", "-Lmy libs", "-Wl,first/libother.a", "-include", SPACED_HEADER, "@flags", "loose.c"];
    const built = await project.zpy(["addon", "value.zpy", "-o", "out", ...flags.flatMap((flag) => ["-f", flag])]);
    expect(built.exitCode, built.all).toBe(0);
    return (await project.node(["main.js"])).stdout;
  }
  await archive("my libs", "part", 1);
  await archive("first", "other", 10);
  expect(await value()).toBe("1111");
  return { project, archive, value };
}

test("a changed static library is linked again", async () => {
  const { archive, value } = await projectWithFlags();
  await archive("my libs", "part", 2);
  expect(await value()).toBe("1112");
});

testInCiWith("ar")("every other file that a flag leads to is noticed", async () => {
  const { project, archive, value } = await projectWithFlags();
  await archive("first", "part", 3);
  expect(await value()).toBe("1113");
  await archive("first", "other", 20);
  expect(await value()).toBe("1123");
  project.edit(SPACED_HEADER, "100", "200");
  expect(await value()).toBe("1223");
  project.edit("flags", "1000", "2000");
  expect(await value()).toBe("2223");
  project.edit("loose.c", "0", "10000");
  expect(await value()).toBe("12223");
});

testWithWasm("another CPATH is another build, for WebAssembly too", () => {
  onTestFinished(() => vi.unstubAllEnvs());
  for (const runtime of ["native", "wasm"]) {
    const [one, other] = ["one", "other"].map((folder) => {
      vi.stubEnv("CPATH", folder);
      return moduleKey("value.zpy", resolveSettings(".", { runtime, toolchain: "system" }));
    });
    expect(one).not.toEqual(other);
  }
});

test("a lock from the future, which a killed build left before the clock was set back, is not waited for", async () => {
  const cache = { cacheDir: scratchFolder(), root: "." };
  const lock = `${recordPath(cache, "key")}.lock`;
  mkdirSync(lock, { recursive: true });
  utimesSync(lock, 0, Date.now() / 1000 + 3600);
  const make = async () => ({ files: [], inputs: [] });
  await expect(cachedStep(cache, "key", make, AbortSignal.timeout(30_000))).resolves.toMatchObject({ products: [] });
});

test("old builds and abandoned work are pruned, and files that are not ours are not", async () => {
  const cacheDir = scratchFolder();
  const step = async (text, name = "x.o") => {
    const make = async (folder) => {
      writeFileSync(join(folder, name), text);
      return { files: [join(folder, name)], inputs: [] };
    };
    return join(cacheDir, "products", (await cachedStep({ cacheDir, root: cacheDir }, text, make)).products[0].name);
  };
  const age = (path, days) => utimesSync(path, 0, Date.now() / 1000 - days * 86400);
  const [unused, reused, recent, huge] = [await step("a"), await step("b"), await step("c"), await step("d")];
  const otherKinds = [await step("f", "x.wasm"), await step("g", "x.node"), await step("h", "x.a")];
  const [abandoned, foreign] = [join(cacheDir, "work/build-abc123"), join(cacheDir, "products/notes.txt")];
  mkdirSync(abandoned);
  cpSync(recent, foreign);
  truncateSync(huge, 2 ** 29);
  for (const path of [unused, ...otherKinds, reused, foreign, abandoned, join(cacheDir, "pruned")]) age(path, 30);
  age(recent, 1);
  age(huge, 2);
  await step("b");
  await step("e");
  expect([unused, ...otherKinds, reused, recent, huge, abandoned, foreign].filter((path) => existsSync(path))).toEqual([
    reused,
    recent,
    foreign,
  ]);
});
