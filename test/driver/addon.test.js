import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { buildExecutable, buildModule, compileFile, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { bundle } from "../support/bundlers.js";
import { commandProject, printed } from "../support/commands.js";
import { findTool, testInCiWith, testWith } from "../support/optional-tools.js";
import {
  createProject,
  folderOfTools,
  PRINT_VALUE,
  repository,
  returning,
  scratchFolder,
  sharedCache,
} from "../support/projects.js";

const build = (project, file, options) =>
  buildModule(project.path(file), resolveSettings(project.root, { cacheDir: sharedCache, ...options }));
const output = async (program, ...args) => (await execa(program, args)).stdout;
const onlyAddon = (cache) =>
  join(
    cache,
    "products",
    readdirSync(join(cache, "products")).find((name) => name.endsWith(".node")),
  );

async function expectSelfContained(path, project) {
  const needed = (await output("readelf", "-d", path)).match(/(?<=Shared library: \[)[^\]]+/g);
  expect(needed.filter((name) => !/^(libc|libm|libpthread|ld-linux.*)\.so/.test(name))).toEqual([]);
  const exported = (await output("nm", "-D", "--defined-only", "-j", path)).split("\n");
  expect(exported.sort()).toEqual(["napi_register_module_v1", "node_api_module_get_api_version_v1"]);
  expect(await output("readelf", "-S", path)).not.toMatch(/\.symtab|\.debug/);
  for (const place of [project.root, repository, "unplugin-zippy-"])
    expect(readFileSync(path).includes(place)).toBe(false);
}

testWith("readelf", "nm")("an addon is self-contained, and has the same bytes from any folder and cache", async () => {
  const [one, other] = [createProject("with-c"), createProject("with-c")];
  const [first] = (await build(one, "total.zpy")).addons;
  const [second] = (await build(other, "total.zpy", { cacheDir: "own cache" })).addons;
  expect(second.path).toContain(other.path("own cache"));
  expect(readFileSync(second.path).equals(readFileSync(first.path))).toBe(true);
  await expectSelfContained(first.path, one);
});

testInCiWith(
  "python3",
  "make",
  "readelf",
  "nm",
)("without CMake, node-gyp builds, from a folder with spaces", async () => {
  const project = createProject("with-c");
  const tools = [
    "cc",
    "c++",
    "as",
    "ld",
    "ar",
    "make",
    "sh",
    "rm",
    "mkdir",
    "sed",
    "grep",
    "cp",
    "ln",
    "touch",
    "printf",
    "flock",
    "dirname",
  ];
  const PATH = folderOfTools({
    ...Object.fromEntries(tools.filter(findTool).map((name) => [name, findTool(name)])),
    python3: await output("python3", "-c", "import sys; print(sys.executable)"),
  });
  // Headers would be downloaded into the home folder.
  const HOME = scratchFolder();
  const env = {
    PATH,
    HOME,
    TMPDIR: scratchFolder(),
    ZIPPY_CACHE_DIR: project.path("cache"),
    npm_config_nodedir: "/nowhere",
  };
  const { stdout, all } = await project.run("main.js", { env });
  expect(stdout, all).toBe("1111");
  expect(readdirSync(HOME)).toEqual([]);
  await expectSelfContained(onlyAddon(project.path("cache")), project);
});

testInCiWith(
  "clang",
  "clang++",
  "readelf",
  "nm",
)("CC chooses the compiler, and may hold arguments", async () => {
  const project = createProject("with-c");
  project.write("native/helper.c", "int helper(void) { return __clang__ + EXTRA; }");
  const env = { CC: "clang -DEXTRA=4", ZIPPY_CACHE_DIR: project.path("cache") };
  const { stdout, all } = await project.run("main.js", { env });
  expect(stdout, all).toBe("1115");
  await expectSelfContained(onlyAddon(project.path("cache")), project);
});

testInCiWith("readelf", "nm")("with neither builder's tools, the host is compiled directly", async () => {
  const project = createProject("with-c");
  const PATH = folderOfTools(Object.fromEntries(["cc", "c++", "as", "ld"].map((name) => [name, findTool(name)])));
  const { stdout, all } = await project.run("main.js", { env: { PATH, ZIPPY_CACHE_DIR: project.path("cache") } });
  expect(stdout, all).toBe("1111");
  await expectSelfContained(onlyAddon(project.path("cache")), project);
});

testInCiWith("g++")(
  "a debug build links where the C++ library's assertions are on, as they are from GCC 15",
  async () => {
    const project = commandProject({ "value.zpy": returning(1) });
    const env = { CXX: "g++ -D_GLIBCXX_ASSERTIONS" };
    expect(await project.zpy(["addon", "-g", "value.zpy", "-o", "out"], { env })).toMatchObject(printed(""));
  },
);

testWith("gdb")("with debug, gdb shows the .zpy line from any working directory", async () => {
  const project = createProject("app");
  await bundle("esbuild", project, { options: { debug: true } });
  const commands = ["set breakpoint pending on", "break fib.zpy:6", "run"].flatMap((command) => ["-ex", command]);
  const target = ["--args", process.execPath, project.path("out/bin/main.mjs")];
  const { stdout } = await execa("gdb", ["-batch", ...commands, ...target], { cwd: "/" });
  expect(stdout).toMatch(/^6\s+\(return \(\+ \(fib/m);
});

testWith("/usr/include/zlib.h")(
  "cflags, includeDirs and libraries reach the compiler and the cache's key",
  async () => {
    const project = createProject({
      "value.zpy": `(include "bound.h")\n${returning("(bound)")}`,
      "second/bound.h":
        "#include <zlib.h>\nstatic inline int bound(void) { return compressBound(SIZE) > SIZE ? SIZE : 0; }\n",
      "main.js": PRINT_VALUE,
    });
    async function valueWith(size) {
      const options = { cflags: [`-DSIZE=${size}`], includeDirs: ["first", "second"], libraries: ["z"] };
      await bundle("esbuild", project, { options });
      return (await project.node(["out/bin/main.mjs"])).stdout;
    }
    expect([await valueWith(100), await valueWith(200)]).toEqual(["100", "200"]);
    project.write("first/bound.h", "static inline int bound(void) { return -SIZE; }\n");
    expect(await valueWith(200)).toBe("-200");
  },
);

test("a header in includeDirs or behind -I takes only the built-in words that it declares", async () => {
  const project = createProject({
    "value.zpy": `(include "one.h") (include "other.h")\n${returning("(+ (min ONE 5) (max 20 30))")}`,
    "first/one.h": "#define ONE 1\n",
    "second/other.h": "#define max(a, b) 100\n",
    "main.js": PRINT_VALUE,
  });
  await bundle("esbuild", project, { options: { includeDirs: ["first"], cflags: ["-I", "second"] } });
  expect((await project.node(["out/bin/main.mjs"])).stdout).toBe("101");
});

test("include and exclude choose among .zpy files only, and dts: false writes nothing", async () => {
  const project = createProject("app");
  const loader = { ".zpy": "text" };
  project.write(
    "main.js",
    'import a from "./fib.zpy";\nimport b from "./left/same.zpy";\nimport c from "./right/same.zpy";\nconsole.log(typeof a, typeof b, typeof c);',
  );
  await bundle("esbuild", project, {
    loader,
    options: { include: ["*.js", "*/same.zpy"], exclude: /right/, dts: false },
  });
  expect((await project.node(["out/bin/main.mjs"])).stdout).toBe("string object string");
  expect(existsSync(project.path("left/same.d.zpy.ts"))).toBe(false);
});

test("declarations that cannot be written are no error", async () => {
  const project = createProject({ "value.zpy": returning(1), "main.js": PRINT_VALUE });
  mkdirSync(project.path("value.d.zpy.ts"));
  expect((await project.run()).stdout).toBe("1");
});

testInCiWith("cmake")("CMakeLists.txt alone builds an addon from a folder of generated C", async () => {
  const project = createProject({ "value.zpy": returning(42) });
  const { program } = compileFile(project.path("value.zpy"), { root: project.root });
  project.write("c/program.c", program.c);
  await execa("cmake", [
    "-S",
    repository,
    "-B",
    project.path("b"),
    `-DZIPPY_MODULE_DIR=${project.path("c")}`,
    "-DCMAKE_BUILD_TYPE=Debug",
  ]);
  await execa("cmake", ["--build", project.path("b"), "--parallel", "2"]);
  const addons = [{ target: `${process.platform}-${process.arch}`, path: project.path("b/addon.node") }];
  project.write("value.js", moduleCode({ body: program.module, addons }));
  project.write("main.js", PRINT_VALUE.replace(".zpy", ".js"));
  expect((await project.node(["main.js"])).stdout).toBe("42");
});

test("an executable replaces its output only on success, and leaves nothing else", async () => {
  const project = createProject({
    "main.zpy": '(link "./five.c")\n(symbol five int)\n(defun main int)\n\t(return (five))\n(endfun)\n',
  });
  const make = () =>
    buildExecutable(
      compileFile(project.path("main.zpy"), { root: project.root, output: "executable" }),
      project.path("main"),
    );
  project.write("five.c", "int five(void) { return 5; }");
  await make();
  project.write("five.c", "int six(void) { return 6; }");
  await expect(make()).rejects.toThrow(/main\.zpy:\d.*undefined-symbol.*`five`/);
  expect((await execa(project.path("main"), { reject: false })).exitCode).toBe(5);
  expect(readdirSync(project.root).sort()).toEqual(["five.c", "main", "main.zpy", "node_modules", "package.json"]);
});
