// Tools that take a bundle further, or make one through esbuild.
import { copyFileSync, cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { expect } from "vitest";
import { bundle, configs } from "../support/bundlers.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, PRINT_VALUE, returning, scratchFolder } from "../support/projects.js";
import { FILE_ONLY, moveAway, NODE_24, start, succeed } from "./apps.js";
import { installed } from "./tools.js";

const tool = (path) => installed("tools", path);
const testWithTools = testInCiWith(tool(), NODE_24);
const smallProject = () => createProject({ "value.zpy": returning(7), "main.js": PRINT_VALUE });
const ENTRIES = { esm: "out/bin/main.mjs", cjs: "out/bin/main.cjs" };

for (const name of Object.keys(configs)) {
  testWithTools(`@vercel/nft finds the addon in what ${name} writes`, async () => {
    const { nodeFileTrace } = await import(pathToFileURL(tool("@vercel/nft/out/index.js")));
    for (const [format, entry] of Object.entries(ENTRIES)) {
      const project = smallProject();
      await bundle(name, project, { format });
      const traced = scratchFolder();
      const { fileList } = await nodeFileTrace([project.path(entry)], { base: project.root });
      for (const file of fileList) cpSync(project.path(file), join(traced, file));
      expect(await succeed(start(process.execPath, [entry], traced, FILE_ONLY))).toBe("7");
    }
  });
}

testWithTools("what ncc makes of a bundle runs", async () => {
  for (const [format, entry] of Object.entries(ENTRIES)) {
    const project = smallProject();
    await bundle("rollup", project, { format });
    await succeed(start(NODE_24, [tool(".bin/ncc"), "build", entry, "-o", "single", "--no-cache"], project.root));
    const moved = moveAway(project, "single");
    const script = readdirSync(moved).find((name) => name.startsWith("index."));
    expect(await succeed(start(process.execPath, [script], moved))).toBe("7");
  }
});

testWithTools("a single executable runs from the copy", async () => {
  const project = smallProject();
  await bundle("esbuild", project, { format: "cjs" });
  project.write("sea.json", JSON.stringify({ main: ENTRIES.cjs, output: "blob", disableExperimentalSEAWarning: true }));
  await succeed(start(NODE_24, ["--experimental-sea-config", "sea.json"], project.root));
  const program = join(scratchFolder(), "program");
  copyFileSync(NODE_24, program);
  const fuse = ["--sentinel-fuse", "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2"];
  await succeed(start(NODE_24, [tool(".bin/postject"), program, "NODE_SEA_BLOB", "blob", ...fuse], project.root));
  expect((await execa(program, { cwd: "/" })).stdout).toBe("7");
});

for (const settings of [{}, { splitting: true, skipNodeModulesBundle: true, minify: true }, { treeshake: true }]) {
  testWithTools(`tsup builds both formats with ${JSON.stringify(settings)}`, async () => {
    const project = smallProject();
    const config = JSON.stringify({ entry: ["main.js"], format: ["esm", "cjs"], ...settings });
    project.write(
      "tsup.config.js",
      `import zippy from "unplugin-zippy/esbuild";\nexport default { ...${config}, esbuildPlugins: [zippy()] };`,
    );
    await succeed(start(NODE_24, [tool(".bin/tsup")], project.root));
    const moved = moveAway(project, "dist");
    for (const script of ["./main.js", "./main.cjs"])
      expect(await succeed(start(NODE_24, [script], moved, FILE_ONLY))).toBe("7");
  });
}
