import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { build, createServer, preview } from "vite";
import { expect, onTestFinished } from "vitest";
import zippy from "../../dist/plugin/vite.js";
import { visit as visitUrl } from "../support/browser.js";
import { bundle } from "../support/bundlers.js";
import { testInCiWith, testWith, WASM_TOOLS } from "../support/optional-tools.js";
import { createProject, eventually, largeModule, repository, sharedCache } from "../support/projects.js";

const testInBrowser = testWith("chromium", ...WASM_TOOLS);

const PAGE = {
  "index.html":
    '<link rel="icon" href="data:,"><p id="page"></p><p id="worker"></p><script type="module" src="/main.js"></script>',
  "shared.zpy":
    '(defun answer int (return 41))\n(defun bits int (return (* 8 (sizeof void*))))\n(defun greet (printf "hello\\n%d\\n" 2))\n',
  "main.js": `import { answer, bits, greet } from "./shared.zpy";
    console.log("before"); greet(); console.log("after");
    document.querySelector("#page").textContent = answer() + " " + bits();
    new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => {
      document.querySelector("#worker").textContent = data;
    };`,
  "worker.js": 'import { answer } from "./shared.zpy";\nanswer.async().then(postMessage);',
};

function configFor(project) {
  const local = { host: "127.0.0.1", port: 0 };
  const plugins = [zippy({ cacheDir: sharedCache })];
  return { root: project.root, configFile: false, logLevel: "silent", server: local, preview: local, plugins };
}

function visit(server) {
  onTestFinished(() => server.close());
  return visitUrl(server.resolvedUrls.local[0]);
}

testInBrowser(
  "a page from the dev server follows edits and shows errors, while the server gets native code",
  async () => {
    const project = createProject(PAGE);
    const server = await (await createServer(configFor(project))).listen();
    const { page, logged, shows } = await visit(server);
    await shows("#page", "41 32");
    await shows("#worker", "41");
    expect(logged).toEqual(["before", "hello", "2", "after"]);
    expect((await server.ssrLoadModule("/shared.zpy")).bits()).toBe(64);

    project.edit("shared.zpy", "41", "42");
    await shows("#page", "42 32");
    await shows("#worker", "42");

    project.edit("shared.zpy", "42", "oops");
    await shows("vite-error-overlay .window", /unknown-name[\s\S]*\(defun answer int \(return oops\)\)/);

    project.edit("shared.zpy", "oops", "43");
    await shows("#page", "43 32");
    expect(await page.locator("vite-error-overlay").count()).toBe(0);
    expect((await server.ssrLoadModule("/shared.zpy")).answer()).toBe(43);
  },
);

testInBrowser("the production build runs in a page and in a worker", async () => {
  const project = createProject(PAGE);
  await build(configFor(project));
  expect(readdirSync(project.path("dist"), { recursive: true }).join()).not.toContain(".node");
  const { shows } = await visit(await preview(configFor(project)));
  await shows("#page", "41 32");
  await shows("#worker", "41");
});

testInCiWith("chromium", ...WASM_TOOLS)(
  "the Mandelbrot explorer draws what its JavaScript twin draws, and zooms",
  async () => {
    const project = createProject();
    cpSync(join(repository, "examples/explorer"), project.root, {
      recursive: true,
      filter: (path) => !/explorer[\\/](node_modules|dist)/.test(path),
    });
    const { page, shows } = await visit(await (await createServer(configFor(project))).listen());
    await shows("#zippy", /\d+ ms/);
    await shows("#javascript", /\d+ ms/);

    // As text, so that vitest leaves its `import` alone.
    const [fromZippy, fromJavaScript] = await page.evaluate(`Promise.all(["zpy", "js"].map(async (extension) => {
    const pixels = new Uint32Array(50 * 30);
    (await import("/mandelbrot." + extension + "?import")).draw(pixels, 50, -2, -1, 0.06, Uint32Array.from({ length: 61 }, (_, i) => i));
    return [...pixels];
  }))`);
    expect(fromZippy).toEqual(fromJavaScript);
    expect(new Set(fromZippy).size).toBeGreaterThan(20);

    const picture = () => page.evaluate(() => document.querySelector("canvas").toDataURL());
    const before = await picture();
    await page.dblclick("canvas");
    await eventually(async () => expect(await picture()).not.toBe(before));
  },
);

testInBrowser(
  "an AudioWorklet, which has no atob and no TextEncoder, imports a module and passes it text",
  async () => {
    const project = createProject({
      "index.html": PAGE["index.html"],
      "sound.zpy":
        "(defun halve void samples:f32[] (set samples[0] (/ samples[0] 2)))\n(defun same char[] word:char[] (return word))",
      "processor.js": `import { halve, same } from "./sound.zpy";
      registerProcessor("halver", class extends AudioWorkletProcessor {
        constructor() {
          super();
          const samples = Float32Array.of(3);
          halve(samples);
          this.port.postMessage([typeof atob, typeof TextEncoder, samples[0], same("é🎵")].join(" "));
        }
        process() {}
      });`,
      "main.js": `import url from "./processor.js?worker&url";
      const context = new AudioContext();
      await context.audioWorklet.addModule(url);
      new AudioWorkletNode(context, "halver").port.onmessage = ({ data }) => (document.querySelector("#page").textContent = data);`,
    });
    await build(configFor(project));
    const { shows } = await visit(await preview(configFor(project)));
    await shows("#page", "undefined undefined 1.5 é🎵");
  },
);

testInCiWith("chromium", ...WASM_TOOLS)("a module over 8 MB runs in a page and in a classic worker", async () => {
  const project = createProject({
    ...largeModule(9),
    "index.html": PAGE["index.html"],
    "main.js": `import { at, fail } from "./large.zpy";
      try { fail(0); } catch ({ code }) { document.querySelector("#page").textContent = at(1) + " " + code; }
      new Worker(new URL("./worker.js", import.meta.url)).onmessage = ({ data }) => {
        document.querySelector("#worker").textContent = data;
      };`,
    "worker.js": 'import { at } from "./large.zpy";\npostMessage(at(2));',
  });
  await build(configFor(project));
  const { shows } = await visit(await preview(configFor(project)));
  await shows("#page", /^98 ZPY_DIV/);
  await shows("#worker", "99");
});

testInCiWith(...WASM_TOOLS)("a format with no top-level await is warned of a module over 8 MB", async () => {
  const project = createProject({ ...largeModule(9), "main.js": 'export { at } from "./large.zpy";' });
  const warningsFor = async (format) =>
    (await bundle("esbuild", project, { platform: "browser", format, write: false })).warnings.map(({ text }) => text);
  expect([await warningsFor("iife"), await warningsFor("esm")]).toEqual([
    [expect.stringMatching(/large\.zpy is 9 MB.*\[wasm-too-large\]/)],
    [],
  ]);
});
