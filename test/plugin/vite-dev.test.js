import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createLogger, createServer, createServerModuleRunner } from "vite";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import zippy from "../../dist/plugin/vite.js";
import { testInCiWith } from "../support/optional-tools.js";
import {
  createProject,
  eventually,
  returning,
  scratchFolder,
  sharedCache,
  wrappedCompiler,
} from "../support/projects.js";

/** A dev server, with what it says to the terminal and to pages. */
async function serve(project, options) {
  const terminal = [];
  const record = (message) => terminal.push(message);
  const server = await createServer({
    root: project.root,
    configFile: false,
    customLogger: { ...createLogger("silent"), error: record, warn: record },
    server: { host: "127.0.0.1", port: 0 },
    plugins: [zippy({ cacheDir: sharedCache, ...options })],
  });
  onTestFinished(() => server.close());
  await server.listen();
  await eventually(() => expect(server.watcher.getWatched()[project.root]).toContain("package.json"));
  const send = vi.spyOn(server.ws, "send");
  return { server, terminal, sent: () => send.mock.calls.map(([payload]) => payload) };
}

const importers = {
  ssrLoadModule: (server) => (url) => server.ssrLoadModule(url),
  "the module runner": (server) => {
    const runner = createServerModuleRunner(server.environments.ssr, { hmr: { logger: false } });
    onTestFinished(() => runner.close());
    return (url) => runner.import(url);
  },
};

describe.each(Object.entries(importers))("through %s", (_name, createImporter) => {
  async function start(prepare) {
    const project = createProject("with-c");
    project.write(
      "entry.js",
      'import { total } from "./total.zpy";\nexport const result = total();\nexport { total };',
    );
    prepare?.(project);
    const served = await serve(project);
    const importUrl = createImporter(served.server);
    const load = () => importUrl("/entry.js");
    const becomes = (total) => eventually(async () => expect((await load()).result).toBe(total));
    return { ...served, project, load, becomes };
  }

  test("an edit to any file of a module reaches its importers, and old functions stay valid", async () => {
    const { project, load, becomes } = await start();
    const old = await load();
    expect(old.result).toBe(1111);
    const { total } = old;
    project.edit("total.zpy", "1000", "2000");
    await becomes(2111);
    project.edit("util.zpy", "100", "200");
    await becomes(2211);
    project.edit("include/inner.h", "10", "20");
    await becomes(2221);
    project.edit("native/helper.c", "1", "2");
    await becomes(2222);
    expect(total()).toBe(1111);
  });

  test("an error shows in the terminal and the overlay, and the next good save recovers", async () => {
    const { project, load, becomes, terminal, sent } = await start();
    await becomes(1111);
    project.edit("total.zpy", "1000", "oops");
    await eventually(() => expect(terminal.join()).toMatch(/total\.zpy:8:\d+: error.*`oops`/));
    expect(sent().find(({ type }) => type === "error").err).toMatchObject({
      loc: { file: project.path("total.zpy"), line: 8 },
      frame: expect.stringContaining("(+ oops"),
    });
    await expect(load()).rejects.toThrow("`oops`");
    const before = sent().length;
    project.edit("total.zpy", "oops", "3000");
    await becomes(3111);
    expect(sent().slice(before)).toContainEqual({ type: "full-reload" });
  });

  test("a module that has never built recovers when its header is mended", async () => {
    const { project, load, becomes } = await start((project) => project.write("include/inner.h", "broken;;(\n"));
    await expect(load()).rejects.toThrow("does not compile");
    project.write("include/inner.h", "#define TENS 30\n");
    await becomes(1131);
  });

  test("of rapid saves the last wins, and saving by rename works", async () => {
    const { project, becomes } = await start();
    await becomes(1111);
    const source = project.read("total.zpy");
    for (const [index, pause] of [0, 10, 60, 20, 90, 5, 0].entries()) {
      project.write("total.zpy", source.replace("1000", `${index + 2}000`));
      await sleep(pause);
    }
    await becomes(8111);

    project.write("total.zpy.tmp", source.replace("1000", "9000"));
    renameSync(project.path("total.zpy.tmp"), project.path("total.zpy"));
    await becomes(9111);
    renameSync(project.path("total.zpy"), project.path("total.zpy.old"));
    await sleep(300);
    project.write("total.zpy", source);
    await becomes(1111);
  });
});

test("a stale build is cancelled, and the request that waited for it gets the new code", async () => {
  const project = createProject({ "value.zpy": returning(987654) });
  const pidFile = join(scratchFolder(), "pid");
  // Compiling the first version never ends.
  const stall = `for word; do case "$word" in *program.c) grep -q 987654 "$word" && echo $$ > "${pidFile}" && sleep 600;; esac; done`;
  vi.stubEnv("CC", wrappedCompiler(stall));
  onTestFinished(() => vi.unstubAllEnvs());
  const { server } = await serve(project, { cacheDir: "node_modules/cache" });
  const waiting = server.ssrLoadModule("/value.zpy");
  await eventually(() => expect(readFileSync(pidFile, "utf8")).toMatch(/\d\n/));
  project.write("value.zpy", returning(2));
  expect((await waiting).value()).toBe(2);
  expect(() => process.kill(Number(readFileSync(pidFile, "utf8")), 0)).toThrow("ESRCH");

  // The server also outlives its cache.
  rmSync(project.path("node_modules/cache"), { recursive: true });
  project.write("value.zpy", returning(3));
  await eventually(async () => expect((await server.ssrLoadModule("/value.zpy")).value()).toBe(3));
});

test("outside Vitest, the server's shorter build gives the same results and faults", async () => {
  vi.stubEnv("VITEST", "");
  onTestFinished(() => vi.unstubAllEnvs());
  const project = createProject({ "pick.zpy": "(defun pick int xs:int[] at:int\n\t(return xs[at]))" });
  const { server } = await serve(project);
  const { pick } = await server.ssrLoadModule("/pick.zpy");
  expect([pick([4, 5], 1), await pick.async([4, 5], 0)]).toEqual([5, 4]);
  expect(() => pick([4, 5], 2)).toThrow(
    expect.objectContaining({ code: "ZPY_OUT_OF_BOUNDS", stack: expect.stringMatching(/^.*\n +at pick\.zpy:2:1\n/) }),
  );
  expect((await server.transformRequest("/pick.zpy", { ssr: true })).code).toContain("new Function(");
});

test("a handle and a running async call outlive the reload of their module", async () => {
  const source = `(struct Counter
	(def count:int)
	(defun init start:int (set self.count start))
	(defun next int (set self.count (+ self.count 1)) (return self.count)))
(include "gate.h")
(defun blocked int gate:int[] (pass gate) (return 1000))
`;
  const project = createProject({
    "live.zpy": source,
    "gate.h": "#include <unistd.h>\nstatic inline void pass(volatile int *gate) { while (!*gate) usleep(1000); }\n",
  });
  const { server } = await serve(project);
  const { Counter, blocked } = await server.ssrLoadModule("/live.zpy");
  const counter = new Counter(5);
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const running = blocked.async(gate);
  try {
    project.write("live.zpy", source.replace("self.count 1", "self.count 10").replace("1000", "2000"));
    await eventually(async () => expect(new (await server.ssrLoadModule("/live.zpy")).Counter(5).next()).toBe(15));
  } finally {
    Atomics.store(gate, 0, 1);
  }
  expect([await running, counter.next()]).toEqual([1000, 6]);
});

testInCiWith("/proc/self/task")("the threads of a parallel loop do not pile up over reloads", async () => {
  const reloads = 12;
  const source = (version) => `(defun sum i64 n:int
	(let total:i64 ${version})
	(parallel i (range n) (+= total (% i 7)))
	(return total))
${returning(version)}`;
  const project = createProject({ "sum.zpy": source(0) });
  const { server } = await serve(project);
  const threads = () => readdirSync("/proc/self/task").length;
  const sums = [(await server.ssrLoadModule("/sum.zpy")).sum];
  const before = threads();
  for (let version = 1; version <= reloads; version++) {
    project.write("sum.zpy", source(version));
    await eventually(async () => expect((await server.ssrLoadModule("/sum.zpy")).value()).toBe(version));
    const { sum } = await server.ssrLoadModule("/sum.zpy");
    expect(await sum.async(7e6)).toBe(BigInt(21e6 + version));
    sums.push(sum);
  }
  // Node and Vite may start a few of their own meanwhile.
  await eventually(() => expect(threads()).toBeLessThan(before + reloads / 2));
  expect(sums.map((sum) => Number(sum(7e6)) - 21e6)).toEqual([...sums.keys()]);
});

test("writing the declarations causes no further reload", async () => {
  const project = createProject({ "value.zpy": returning(1) });
  const { server } = await serve(project);
  await server.ssrLoadModule("/value.zpy");
  project.write("value.zpy", returning(2).replace("value", "renamed"));
  await eventually(async () => expect(await server.ssrLoadModule("/value.zpy")).toHaveProperty("renamed"));
  await sleep(300);
  const { renamed } = await server.ssrLoadModule("/value.zpy");
  expect(project.read("value.d.zpy.ts")).toContain("renamed");
  await sleep(300);
  expect((await server.ssrLoadModule("/value.zpy")).renamed).toBe(renamed);
});

test("a header outside the root is watched", async () => {
  const outside = scratchFolder();
  writeFileSync(join(outside, "far.h"), "static inline int far(void) { return 1; }\n");
  const project = createProject({ "value.zpy": `(include "far.h")\n${returning("(far)")}` });
  const { server } = await serve(project, { includeDirs: [relative(project.root, outside)] });
  expect((await server.ssrLoadModule("/value.zpy")).value()).toBe(1);
  await eventually(() => expect(server.watcher.getWatched()[outside]).toContain("far.h"));
  writeFileSync(join(outside, "far.h"), "static inline int far(void) { return 2; }\n");
  await eventually(async () => expect((await server.ssrLoadModule("/value.zpy")).value()).toBe(2));
});

test("a header that appears in front of the one in use takes its place", async () => {
  const project = createProject({ "value.zpy": `(include "n.h")\n${returning("N")}`, "include/n.h": "#define N 1\n" });
  const { server } = await serve(project, { includeDirs: ["include"] });
  expect((await server.ssrLoadModule("/value.zpy")).value()).toBe(1);
  await eventually(() => expect(server.watcher.getWatched()[project.root]).toContain("value.zpy"));
  project.write("n.h", "#define N 2\n");
  await eventually(async () => expect((await server.ssrLoadModule("/value.zpy")).value()).toBe(2));
});

test("a page may read the source with ?raw", async () => {
  const project = createProject({ "value.zpy": returning(1) });
  const { client } = (await serve(project)).server.environments;
  expect((await client.transformRequest("/value.zpy?raw")).code).toContain("(defun value int)");
  expect(existsSync(project.path("value.d.zpy.ts"))).toBe(false);
});

/** Gives a function that imports with-c's module afresh, and calls it. */
async function serveTotal(project, plugins) {
  const server = await createServer({
    root: project.root,
    configFile: false,
    logLevel: "silent",
    server: { middlewareMode: true, ws: false },
    plugins,
  });
  onTestFinished(() => server.close());
  await eventually(() => expect(server.watcher.getWatched()[project.path("include")]).toContain("inner.h"));
  return async () => (await server.ssrLoadModule("/total.zpy")).total();
}

test("one plugin serves two servers, and each follows edits", async () => {
  const plugins = [zippy({ cacheDir: sharedCache })];
  const projects = [createProject("with-c"), createProject("with-c")];
  const totals = [await serveTotal(projects[0], plugins), await serveTotal(projects[1], plugins)];
  for (const [index, total] of totals.entries()) {
    expect(await total()).toBe(1111);
    projects[index].edit("include/inner.h", "10", "20");
    await eventually(async () => expect(await total()).toBe(1121));
  }
});

test("a module that another plugin loads as the server starts follows edits too", async () => {
  const project = createProject("with-c");
  const eager = { name: "eager", configureServer: async (server) => void (await server.ssrLoadModule("/total.zpy")) };
  const total = await serveTotal(project, [eager, zippy({ cacheDir: sharedCache })]);
  project.edit("include/inner.h", "10", "20");
  await eventually(async () => expect(await total()).toBe(1121));
});
