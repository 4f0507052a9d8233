// Windows keeps a file that a process has loaded. These run node.exe under Wine.
import { readdirSync, rmSync } from "node:fs";
import { expect } from "vitest";
import { windows } from "../shipping/machines.js";
import { bundle } from "../support/bundlers.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, PRINT_VALUE, returning } from "../support/projects.js";

const testOnWindows = testInCiWith(...windows.needs);

async function built(files) {
  const project = createProject({ "value.zpy": returning(7), "main.js": PRINT_VALUE, ...files });
  await bundle("rollup", project, { options: { targets: [windows.target] } });
  const addon = readdirSync(project.path("out")).find((name) => name.endsWith(".node"));
  const run = async (...args) => (await windows.node(args, { cwd: project.root })).stdout;
  return { project, addon: `out/${addon}`, run };
}

testOnWindows("a build can write an addon again while it is loaded, and leaves no pile of old ones", async () => {
  const { project, addon, run } = await built({
    "again.js": `import { readFileSync, writeFileSync } from "node:fs";
      import { protectLoadedAddon } from "./node_modules/unplugin-zippy/dist/plugin/output-files.js";
      const [, , addon] = process.argv, bytes = readFileSync(addon);
      await import("./out/bin/main.mjs");
      try { writeFileSync(addon, bytes); } catch { console.log("refused"); }
      for (let build = 0; build < 3; build++) {
        protectLoadedAddon(addon);
        writeFileSync(addon, bytes);
      }`,
  });
  for (let time = 0; time < 2; time++) {
    expect(await run("again.js", addon)).toBe("7\nrefused");
    expect(readdirSync(project.path("out")).filter((name) => name.endsWith(".old"))).toHaveLength(1);
  }
});

testOnWindows("each run removes what the one before had to leave unpacked", async () => {
  const { project, addon, run } = await built({
    "temp/keep": "",
    "run.js": 'process.env.TEMP = process.cwd() + "\\\\temp";\nawait import("./out/bin/main.mjs");',
  });
  rmSync(project.path(addon));
  for (let time = 0; time < 3; time++) expect(await run("run.js")).toBe("7");
  expect(readdirSync(project.path("temp"))).toEqual(["keep", expect.stringMatching(/^zippy-addon-/)]);
});
