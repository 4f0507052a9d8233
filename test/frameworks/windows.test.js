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

testOnWindows("a build can write or delete an addon that is loaded, and leaves no pile of old ones", async () => {
  const { project, addon, run } = await built({
    "again.js": `import { readFileSync, rmSync, writeFileSync } from "node:fs";
      import { protectLoadedAddon, releaseAddonsIn } from "./node_modules/unplugin-zippy/dist/plugin/output-files.js";
      const [, , addon, action] = process.argv, bytes = readFileSync(addon);
      await import("./out/bin/main.mjs");
      try { writeFileSync(addon, bytes); } catch { console.log("refused"); }
      if (action === "write") {
        protectLoadedAddon(addon, "cache");
        writeFileSync(addon, bytes);
      } else {
        releaseAddonsIn("out", "cache");
        rmSync("out", { recursive: true });
      }
      console.log("done");`,
  });
  for (const action of ["write", "write", "delete"]) {
    expect(await run("again.js", addon, action)).toBe("7\nrefused\ndone");
    expect(readdirSync(project.path("cache/in-use"))).toHaveLength(1);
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
