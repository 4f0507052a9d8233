// Tools that run a project's sources with no bundle.
import { readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { testInCiWith, WASM_TOOLS } from "../support/optional-tools.js";
import { createProject, PRINT_VALUE, pack, repository, returning, scratchFolder } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { FILE_ONLY, moveAway, NODE_24, start, succeed } from "./apps.js";
import { installed } from "./tools.js";

const tool = (path) => installed("tools", path);
const testWithTools = testInCiWith(tool(), NODE_24);
const NODES = [process.execPath, NODE_24];
const covered = (project) =>
  Object.keys(JSON.parse(project.read("coverage/coverage-final.json"))).map((path) =>
    path.slice(project.root.length + 1),
  );

function jestProject(files, config = {}) {
  const project = createProject(files);
  const transform = { "\\.zpy$": "unplugin-zippy/jest", ...config.transform };
  project.write(
    "jest.config.json",
    JSON.stringify({ cacheDirectory: project.path("jest-cache"), ...config, transform }),
  );
  return project;
}

testWithTools("Jest passes every kind of value, as CommonJS and as ES modules, and under jsdom", async () => {
  const project = jestProject("portable", { testRegex: "\\.test\\.c?js$" });
  const use = project.read("use.js").replace(/import (.*) from (.*);/, "const $1 = require($2);");
  project.write("use.cjs", use.replace("export async function use", "module.exports = async function"));
  const body = 'test("values", () => use(portable));';
  const required = `const use = require("./use.cjs"), portable = require("./portable.zpy");\n${body}`;
  project.write("required.test.cjs", required);
  project.write("jsdom.test.cjs", `/** @jest-environment ${tool("jest-environment-jsdom")} */\n${required}`);
  project.write(
    "imported.test.js",
    `import { use } from "./use.js";\nimport * as portable from "./portable.zpy";\n${body}`,
  );
  for (const node of NODES) {
    const output = await succeed(
      start(node, ["--experimental-vm-modules", "--no-warnings", tool("jest/bin/jest.js"), "-i"], project.root),
    );
    expect(output.split(project.read("expected.txt").trim()).length - 1, output).toBe(3);
  }
});

testWithTools("Jest sees an edit to a header, shows a compile error, and counts none of our JavaScript", async () => {
  const project = jestProject("with-c", { transform: { "\\.js$": tool("babel-jest") } });
  project.write("package.json", "{}");
  project.write("own.js", 'module.exports = () => require("./total.zpy").total();');
  project.write("own.test.js", 'test("total", () => console.log("total", require("./own.js")()));');
  const jest = () => start(process.execPath, [tool("jest/bin/jest.js"), "--coverage"], project.root);
  expect(await succeed(jest())).toContain("total 1111");
  expect(covered(project)).toEqual(["own.js"]);
  project.edit("include/inner.h", "10", "20");
  expect(await succeed(jest())).toContain("total 1121");
  project.edit("util.zpy", "100", "oops");
  expect((await jest()).all).toMatch(/util\.zpy:\d+:\d+: error.*`oops`/);
});

testWithTools("Jest tells handles apart by their fields", async () => {
  const project = jestProject({
    "package.json": "{}",
    "tally.zpy": "(struct Tally (def count:int) (defun init void start:int (set self.count start)))",
    "tally.test.js": `const { Tally } = require("./tally.zpy");
      test("handles", () => {
        expect(new Tally(1)).toEqual(new Tally(1));
        expect(new Tally(1)).not.toEqual(new Tally(2));
        expect(new Tally(1)).not.toStrictEqual(new Tally(2));
        expect(new Tally(3)).toMatchObject({ count: 3 });
      });`,
  });
  expect(await succeed(start(process.execPath, [tool("jest/bin/jest.js")], project.root))).toContain("1 passed");
});

testWithTools("Istanbul under Vitest counts none of our JavaScript", async () => {
  const project = createProject({
    "value.zpy": returning(7),
    "own.js": 'import { value } from "./value.zpy";\nexport const own = () => value();',
    "own.test.js": 'import { own } from "./own.js";\ntest("own", () => expect(own()).toBe(7));',
    "vitest.config.js": `import zippy from "unplugin-zippy/vite";
      export default { plugins: [zippy()], test: { globals: true, coverage: { provider: "istanbul" } } };`,
  });
  for (const name of ["vitest", "@vitest"]) symlinkSync(tool(name), project.path(`node_modules/${name}`));
  await succeed(start(NODE_24, [tool(".bin/vitest"), "run", "--coverage"], project.root));
  expect(covered(project)).toEqual(["own.js"]);
});

testWithTools("tsx runs TypeScript of either module kind with the loader", async () => {
  const source = `import all, { value } from "./value.zpy";\nconst sum: number = value() + all.value();\nconsole.log(sum);`;
  const project = createProject({ "value.zpy": returning(7), "main.cts": source, "main.mts": source });
  for (const node of NODES) {
    for (const script of ["main.cts", "main.mts"]) {
      const args = [tool(".bin/tsx"), "--import", "unplugin-zippy/register", script];
      expect(await succeed(start(node, args, project.root))).toMatch(/^14$/m);
    }
  }
});

testInCiWith(tools.bun)("Bun imports and requires, with the loader or the plugin", async () => {
  const project = createProject({
    "value.zpy": returning(7),
    "main.ts": PRINT_VALUE,
    "main.cjs": 'console.log(require("./value.zpy").value());',
    "plugin.js": 'import zippy from "unplugin-zippy/bun";\nBun.plugin(zippy({ dts: false }));',
  });
  const bun = (preload, script) =>
    start(tools.bun, ["--preload", preload, script], project.root, { PATH: process.env.PATH });
  expect(await succeed(bun("./plugin.js", "main.ts"))).toMatch(/^7$/m);
  expect(readdirSync(project.root)).not.toContain("value.d.zpy.ts");
  project.write("value.zpy", returning(8));
  for (const script of ["main.cjs", "main.ts"])
    expect(await succeed(bun("unplugin-zippy/register", script))).toMatch(/^8$/m);
  project.write("value.zpy", returning("oops"));
  expect((await bun("unplugin-zippy/register", "main.ts")).all).toMatch(/value\.zpy:2:10: error.*`oops`/);
});

testInCiWith(tools.bun, ...WASM_TOOLS)(
  "Bun.build is native for Bun, Node and executables, and WebAssembly for pages",
  async () => {
    const project = createProject({
      "value.zpy": returning("(sizeof void*)"),
      "main.js": PRINT_VALUE,
      "build.js": `import zippy from "unplugin-zippy/bun";
      const build = (config) => Bun.build({ entrypoints: ["main.js"], plugins: [zippy()], ...config });
      await build({ outdir: "out", target: "bun", naming: { entry: "bin/bun.mjs" } });
      await build({ outdir: "out", target: "node", format: "cjs", naming: "node.cjs" });
      await build({ outdir: "out", naming: "page.mjs" });
      await build({ compile: { outfile: "out/program" } });`,
    });
    await succeed(start(tools.bun, ["build.js"], project.root));
    const moved = moveAway(project, "out");
    expect(await succeed(start(tools.bun, ["bin/bun.mjs"], moved, FILE_ONLY))).toBe("8");
    expect(await succeed(start(process.execPath, ["node.cjs"], moved))).toBe("8");
    expect(await succeed(start(process.execPath, ["page.mjs"], moved))).toBe("4");
    expect(await succeed(start(join(moved, "program"), [], "/"))).toBe("8");
  },
);

testWithTools("Yarn's Plug'n'Play builds natively, for import, require and a bundler", async () => {
  const project = createProject("app");
  rmSync(project.path("node_modules"), { recursive: true });
  project.write("yarn.lock", "");
  project.write("main.cjs", 'console.log(require("./other.zpy").value());');
  project.write("other.zpy", returning(7));
  project.write(
    "rollup.config.js",
    'import zippy from "unplugin-zippy/rollup";\nexport default { input: "main.js", output: { dir: "out" }, plugins: [zippy({ cflags: ["-DOTHER"] })] };',
  );
  const env = {
    NODE_EXTRA_CA_CERTS: process.env.CERTIFICATES_FOR_INSTALLS,
    YARN_NPM_REGISTRY_SERVER: (await execa("npm", ["config", "get", "registry"], { cwd: repository })).stdout,
    YARN_ENABLE_TELEMETRY: "0",
    YARN_ENABLE_IMMUTABLE_INSTALLS: "0",
    ZIPPY_CACHE_DIR: undefined,
  };
  const yarn = async (args, binary = NODE_24) => {
    const { all, stdout, exitCode } = await project.node([tool("@yarnpkg/cli-dist/bin/yarn.js"), ...args], {
      binary,
      env,
    });
    expect(exitCode, all).toBe(0);
    return stdout;
  };
  await yarn(["add", `unplugin-zippy@file:${await pack(scratchFolder())}`, "rollup@4.71.1"]);
  expect(readdirSync(project.root)).toContain(".pnp.cjs");
  const loader = ["node", "--import", "unplugin-zippy/register"];
  expect(await yarn([...loader, "main.cjs"], process.execPath)).toBe("7");
  expect(await yarn([...loader, "main.js"])).toBe("6765 1 2");
  await yarn(["rollup", "-c"]);
  expect(await succeed(start(NODE_24, ["main.js"], moveAway(project, "out"), FILE_ONLY))).toBe("6765 1 2");
});
