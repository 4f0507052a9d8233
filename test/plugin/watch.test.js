import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { watchedFiles } from "../../dist/plugin/watched-files.js";
import { configs } from "../support/bundlers.js";
import { createProject, eventually, listen, repository } from "../support/projects.js";

function followRollup(watcher, report) {
  watcher.on("event", ({ code, error }) => {
    if (code === "ERROR") report(error.message);
    if (code === "BUNDLE_END") report("built");
  });
  return () => watcher.close();
}

function followWebpack(compiler, report) {
  const watching = compiler.watch({}, (_failure, stats) =>
    report(stats.hasErrors() ? stats.toString("errors-only") : "built"),
  );
  return () => new Promise((resolve) => watching.close(resolve));
}

/** Each starts a watcher that reports "built" or an error's text, and returns a function that stops it. */
const watchers = {
  rollup: async (config, report) => followRollup((await import("rollup")).watch(config), report),
  rolldown: async (config, report) => followRollup((await import("rolldown")).watch(config), report),
  vite: async (config, report) =>
    followRollup(await (await import("vite")).build({ ...config, build: { ...config.build, watch: {} } }), report),
  async esbuild(config, report) {
    const setup = (build) => build.onEnd(({ errors }) => void report(errors[0]?.text ?? "built"));
    const plugins = [...config.plugins, { name: "report", setup }];
    const context = await (await import("esbuild")).context({ ...config, plugins });
    await context.watch();
    return () => context.dispose();
  },
  webpack: async (config, report) => followWebpack((await import("webpack")).default(config), report),
  rspack: async (config, report) => followWebpack((await import("@rspack/core")).rspack(config), report),
};

/** Watchers take up their files a moment after they report a build. */
const SETTLE_MS = 200;

test.each(Object.keys(watchers))("%s watches through edit, break and mend", async (name) => {
  const project = createProject("with-c");
  let status;
  onTestFinished(await watchers[name](await configs[name](project), (text) => (status = text)));
  async function prints(expected) {
    await eventually(async () => {
      expect(status).toBe("built");
      expect((await project.node(["out/bin/main.mjs"])).stdout).toBe(expected);
    });
    await sleep(SETTLE_MS);
    status = undefined;
  }
  await prints("1111");
  project.edit("include/inner.h", "10", "20");
  await prints("1121");
  project.edit("util.zpy", "100", "oops");
  await eventually(() => expect(status).toContain("`oops`"));
  await sleep(SETTLE_MS);
  project.edit("util.zpy", "oops", "200");
  await prints("1221");
});

const VITEST = join(repository, "node_modules/vitest/vitest.mjs");

function vitestProject(settings = {}) {
  const project = createProject("with-c");
  symlinkSync(join(repository, "node_modules/vitest"), project.path("node_modules/vitest"), "junction");
  project.write(
    "vitest.config.js",
    `import zippy from "unplugin-zippy/vite";\nexport default { plugins: [zippy()], test: ${JSON.stringify(settings)} };`,
  );
  project.write(
    "total.test.js",
    'import { test } from "vitest";\nimport { total } from "./total.zpy";\ntest("total", () => console.log("total", total()));',
  );
  return project;
}

test("Vitest's own cache of modules does not hide an edit to a linked file", async () => {
  const project = vitestProject({ experimental: { fsModuleCache: true, fsModuleCachePath: "modules" } });
  expect((await project.node([VITEST, "run"])).stdout).toContain("total 1111");
  project.edit("native/helper.c", "1", "2");
  expect((await project.node([VITEST, "run"])).stdout).toContain("total 1112");
});

test("Vitest runs a test that imports Zippy, and again after each edit, break and mend", async () => {
  const project = vitestProject();
  const heard = listen(project.node([VITEST, "--watch"]));
  const hear = (pattern) => eventually(() => expect(heard.text).toMatch(pattern));
  await hear(/total 1111[\s\S]*Waiting/);
  project.edit("native/helper.c", "1", "2");
  await hear(/total 1112[\s\S]*Waiting/);
  project.edit("total.zpy", "1000", "oops");
  await hear(/`oops`[\s\S]*Watching/);
  project.edit("total.zpy", "oops", "2000");
  await hear(/total 2112/);
});

test.each(["/usr/src/app", "/opt/app", "/home/app"])(
  "in a workspace at %s, only the system's files go unwatched",
  (top) => {
    const own = [`${top}/web/main.zpy`, `${top}/packages/maths/sums.zpy`];
    const inputs = [...own, "/usr/include/stdio.h", "/opt/homebrew/include/png.h"].map((path) => ({
      path,
      digest: "",
    }));
    expect(watchedFiles({ inputs }, { root: `${top}/web`, includeDirs: [] })).toEqual(own);
  },
);
