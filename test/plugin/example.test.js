import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, eventually, listen, repository } from "../support/projects.js";

testInCiWith()("the Vite SSR example serves its page, follows an edit, and runs from its build", async () => {
  const project = createProject();
  const filter = (path) => !/vite-ssr[\\/](node_modules|dist)/.test(path);
  cpSync(join(repository, "examples/vite-ssr"), project.root, { recursive: true, filter });
  symlinkSync(join(repository, "node_modules/vite"), project.path("node_modules/vite"), "junction");
  async function start(...args) {
    const heard = listen(project.node(["server.js", ...args], { env: { PORT: "0" } }));
    await eventually(() => expect(heard.text).toMatch(/http:.*\/\n/));
    return async () => (await fetch(heard.text.match(/http:.*\//)[0])).text();
  }

  expect(await project.node([join(repository, "node_modules/vite/bin/vite.js"), "build"])).toMatchObject({
    exitCode: 0,
  });
  expect(await (await start())()).toContain("<td>837,799</td><td>524</td>");

  const page = await start("--dev");
  expect(await page()).toContain("<td>837,799</td><td>524</td>");
  project.edit("src/collatz.zpy", "(let count:int 0)", "(let count:int oops)");
  await eventually(async () => expect(await page()).toContain("(let count:int oops)"));
  project.edit("src/collatz.zpy", "oops", "1");
  await eventually(async () => expect(await page()).toContain("<td>837,799</td><td>525</td>"));
});
