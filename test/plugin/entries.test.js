import { expect, test, vi } from "vitest";
import astro from "../../dist/plugin/astro.js";
import bun from "../../dist/plugin/bun.js";
import jest from "../../dist/plugin/jest.js";
import withZippy from "../../dist/plugin/next.js";
import nuxt from "../../dist/plugin/nuxt.js";
import { createProject } from "../support/projects.js";

test.each(
  Object.entries({
    astro,
    bun,
    jest: jest.createTransformer,
    next: (options) => withZippy({}, options),
    nuxt: (zippy) => nuxt({}, { options: { zippy } }),
  }),
)("%s names an option that does not exist", (_name, configure) => {
  expect(() => configure({ cachedir: "x" })).toThrow("Did you mean `cacheDir`?");
});

test("withZippy keeps what the user's configuration does, in each of its forms", async () => {
  const project = createProject({ ".next/server/page.js": "" });
  const own = {
    basePath: "/shop",
    turbopack: { rules: { "*.svg": ["svg-loader"] } },
    compiler: { runAfterProductionCompile: vi.fn() },
    webpack: (config) => ({ ...config, name: "own" }),
  };
  const fromPhase = withZippy(async (phase) => ({ ...own, basePath: phase }));
  for (const config of [withZippy(own), await withZippy(Promise.resolve(own)), await fromPhase("/shop")]) {
    expect(config.basePath).toBe("/shop");
    expect(Object.keys(config.turbopack.rules)).toEqual(["*.svg", "*.zpy"]);
    expect(config.webpack({ plugins: [] }, {})).toEqual({ name: "own", plugins: [expect.anything()] });
    await config.compiler.runAfterProductionCompile({ projectDir: project.root, distDir: ".next" });
  }
  expect(own.compiler.runAfterProductionCompile).toHaveBeenCalledTimes(3);
});

test("next.config.js can require its entry", async () => {
  const project = createProject({
    "config.cjs": 'console.log(require("unplugin-zippy/next")({ basePath: "/a" }).basePath);',
  });
  expect((await project.node(["config.cjs"])).stdout).toBe("/a");
});
