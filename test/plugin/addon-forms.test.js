// How a bundle finds its addon, whatever has happened to it since.
import { chmodSync, chownSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { bundle, configs, runners } from "../support/bundlers.js";
import { testInCiWith, testWithWasm } from "../support/optional-tools.js";
import { createProject, largeModule, returning, scratchFolder } from "../support/projects.js";

const MACHINE = `${process.platform}-${process.arch}`;
const NO_TEMPORARY_FOLDER = { TMPDIR: "/nonexistent" };

/** It prints 8 where it is native and 4 in WebAssembly. spy.cjs prints each path that is loaded, and its folder's mode. */
const probe = () =>
  createProject({
    "value.zpy": returning("(sizeof void*)"),
    "main.js": 'import { value } from "./value.zpy";\nconsole.log(value());',
    "spy.cjs": `const { dlopen } = process, { statSync } = require("fs"), { dirname } = require("path");
      process.dlopen = (addon, path, ...flags) => {
        console.log(path, (statSync(dirname(path)).mode & 0o777).toString(8));
        dlopen(addon, path, ...flags);
      };`,
  });
const addonsOf = (project) =>
  readdirSync(project.path("out"))
    .filter((name) => name.endsWith(".node"))
    .map((name) => project.path(`out/${name}`));
const run = (project, env, ...flags) => project.node([...flags, "out/bin/main.mjs"], { env });

async function withoutItsFile(options) {
  const project = probe();
  await bundle("rollup", project, { options });
  rmSync(addonsOf(project)[0]);
  return project;
}

describe("a library that an app bundles again without the plugin", () => {
  for (const [first, firstFormat, second, format] of [
    ["rollup", "esm", "esbuild", "cjs"],
    ["rollup", "cjs", "esbuild", "esm"],
    ["vite", "esm", "rollup", "esm"],
    ["esbuild", "esm", "rolldown", "cjs"],
    ["webpack", "esm", "vite", "esm"],
    ["rolldown", "cjs", "webpack", "cjs"],
    ["rollup", "esm", "webpack", "esm"],
  ])
    (second === "esbuild" ? test : testInCiWith())(
      `from ${first} as ${firstFormat}, by ${second} as ${format}`,
      async () => {
        const extension = { esm: "mjs", cjs: "cjs" };
        const project = probe();
        await bundle(first, project, { format: firstFormat });
        renameSync(project.path("out"), project.path("library"));
        project.write("main.js", `import "./library/bin/main.${extension[firstFormat]}";`);
        await runners[second]({ ...(await configs[second](project, { format })), plugins: [] });
        rmSync(project.path("library"), { recursive: true });
        // Webpack knows the form in which the file is named, and brings it along.
        const env = second === "webpack" && firstFormat === "esm" ? NO_TEMPORARY_FOLDER : {};
        expect((await project.node([`out/bin/main.${extension[format]}`], { env })).all).toBe("8");
      },
    );
});

describe("the copy in the JavaScript", () => {
  test("is unpacked into a new private folder each time, which is gone before the module runs", async () => {
    const project = await withoutItsFile();
    const TMPDIR = scratchFolder();
    const [first, second] = await Promise.all([1, 2].map(() => run(project, { TMPDIR }, "-r", "./spy.cjs")));
    const unpacked = ({ stdout }) => /^(.*) 700\n8$/m.exec(stdout)[1];
    expect(dirname(dirname(unpacked(first)))).toBe(TMPDIR);
    expect(dirname(unpacked(first))).not.toBe(dirname(unpacked(second)));
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test.runIf(process.platform === "linux")("goes by descriptor where others could rename that folder", async () => {
    const project = createProject("app");
    await bundle("rollup", project, { options: { addon: "inline" } });
    project.write("spy.cjs", probe().read("spy.cjs"));
    const TMPDIR = scratchFolder();
    chmodSync(TMPDIR, 0o777);
    const { stdout } = await run(project, { TMPDIR }, "-r", "./spy.cjs");
    expect(stdout).toMatch(/^(\/proc\/self\/fd\/\d+\/.* 700\n){3}6765 1 2$/);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test.runIf(process.geteuid?.() === 0)(
    "is preferred to a stranger's file in a folder that all can write",
    async () => {
      const project = probe();
      await bundle("rollup", project);
      chmodSync(project.path("out"), 0o1777);
      chownSync(addonsOf(project)[0], 12345, 12345);
      const { stdout } = await run(project, {}, "-r", "./spy.cjs");
      expect(stdout).toMatch(/^[^\n]*zippy-addon-.* 700\n8$/);
    },
  );

  testInCiWith()("is left out above its limit, with a warning that `addon` silences", async () => {
    const project = createProject({
      ...largeModule(2),
      "main.js": 'import { at } from "./large.zpy";\nconsole.log(at(0));',
    });
    const { warnings } = await bundle("esbuild", project);
    expect(warnings.map(({ text }) => text)).toEqual([
      "The addon of large.zpy compresses to 1.5 MB, which is over 1 MB, so the JavaScript holds no copy of it. [addon-too-large]",
    ]);
    expect(project.read("out/bin/main.mjs").length).toBeLessThan(100_000);
    expect((await run(project)).all).toBe("97");
    for (const addon of ["file", "inline"]) {
      rmSync(project.path("out"), { recursive: true });
      expect((await bundle("esbuild", project, { options: { addon } })).warnings).toEqual([]);
      expect((await run(project)).all).toBe("97");
    }
  });
});

for (const name of Object.keys(configs))
  (name === "rollup" ? test : testInCiWith())(
    `${name} writes no file for "inline", and no copy for "file"`,
    async () => {
      const project = probe();
      await bundle(name, project, { options: { addon: "inline" } });
      expect([addonsOf(project), (await run(project)).all]).toEqual([[], "8"]);

      await bundle(name, project, { options: { addon: "file" } });
      expect((await run(project, NO_TEMPORARY_FOLDER)).all).toBe("8");
      const [file] = addonsOf(project);
      rmSync(file);
      expect((await run(project)).stderr).toContain(`- ${file}: there is no such file\nKeep the \`.node\` file`);
    },
  );

test("a top-level name `URL` in the user's code does not hide the file", async () => {
  const project = probe();
  project.write("url.js", "export let URL = process.argv[0];");
  project.write("main.js", `import { URL } from "./url.js";\n${project.read("main.js")}\nprocess.title = URL;`);
  await bundle("rollup", project);
  expect((await run(project, NO_TEMPORARY_FOLDER)).all).toBe("8");
});

describe("where no addon loads", () => {
  test("the error lists what was tried", async () => {
    const { stderr } = await run(await withoutItsFile(), NO_TEMPORARY_FOLDER);
    expect(stderr).toMatch(
      /\.node: there is no such file\n- The copy in the JavaScript: .*\/nonexistent.*\nSet TMPDIR/,
    );
    expect(stderr).toContain("ZPY_LOAD_FAILED");
  });

  testWithWasm("WebAssembly takes over, if the build holds it", async () => {
    const project = probe();
    await bundle("rollup", project, { options: { targets: [MACHINE, "wasm"] } });
    expect((await run(project)).all).toBe("8");
    project.write(addonsOf(project)[0].slice(project.root.length), "not a library");
    expect((await run(project)).all).toBe("8");
    expect((await run(project, NO_TEMPORARY_FOLDER)).all).toBe("4");
  });

  // It shows the loader the files that it would find on Alpine.
  const AS_IF_MUSL = `const fs = require("fs"), { existsSync, readFileSync } = fs;
    fs.existsSync = (path) => /^\\/lib\\/ld-musl-/.test(path) || existsSync(path);
    fs.readFileSync = (path, ...rest) => path === "/proc/self/maps" ? "7f00 r-xp /lib/ld-musl-x86_64.so.1\\n" : readFileSync(path, ...rest);`;

  if (process.platform === "linux")
    testWithWasm("musl takes WebAssembly over an addon for glibc, and otherwise is named in the error", async () => {
      const project = probe();
      project.write("musl.cjs", AS_IF_MUSL);
      await bundle("rollup", project, { options: { targets: [MACHINE, "wasm"] } });
      expect((await run(project, {}, "-r", "./musl.cjs")).all).toBe("4");
      await bundle("rollup", project);
      expect((await run(project, {}, "-r", "./musl.cjs")).all).toBe("8");
      project.write(addonsOf(project)[0].slice(project.root.length), "not a library");
      const { stderr } = await run(project, NO_TEMPORARY_FOLDER, "-r", "./musl.cjs");
      expect(stderr).toContain(`built for ${MACHINE}, not for ${MACHINE}-musl.`);
    });
});
