import { join } from "node:path";
import { execa } from "execa";
import headers from "node-api-headers";
import { expect, test } from "vitest";
import { buildModule, resolveSettings } from "../../dist/driver/index.js";
import { testWith } from "../support/optional-tools.js";
import { createProject, repository, returning, sharedCache } from "../support/projects.js";

testWith("nm")("the host uses only stable Node-API 8, and no external buffers", async () => {
  const settings = resolveSettings(repository, { dts: false });
  const { addons } = await buildModule(join(repository, "fixtures/values/live.zpy"), settings);
  const { stdout } = await execa("nm", ["-D", "--undefined-only", "-j", addons[0].path]);
  const used = stdout.split("\n").filter((name) => /^(napi|node_api|uv)_|2v8|4node/.test(name));
  const stable = Object.values(headers.symbols.v8).flat();
  expect(used).toContain("napi_adjust_external_memory");
  expect(used.filter((name) => !stable.includes(name) || name.startsWith("napi_create_external"))).toEqual([]);
});

test("a fault in a top-level value is thrown by the import", async () => {
  const project = createProject({
    "bad.zpy": "(let zero 0)\n(const RATIO:int (/ 1 zero))\n",
    "main.js": 'await import("./bad.zpy").catch(({ code, file, line }) => console.log(code, file, line));',
  });
  expect((await project.run()).stdout).toBe("ZPY_DIVIDE_BY_ZERO bad.zpy 2");
});

test("a worker may be terminated while it loads an addon", async () => {
  const project = createProject({
    "value.zpy": returning("1"),
    "main.js": `
      import { once } from "node:events";
      import { Worker, isMainThread, parentPort, workerData } from "node:worker_threads";
      if (isMainThread) {
        for (let round = 0; round < 10; round++) {
          const worker = new Worker(new URL(import.meta.url), { workerData: process.argv[2] });
          await once(worker, "message");
          console.log(await worker.terminate());
        }
      } else {
        for (let loads = 0; ; loads++) {
          process.dlopen({ exports: {} }, workerData);
          if (loads === 10) parentPort.postMessage("loading");
        }
      }`,
  });
  const settings = resolveSettings(project.root, { cacheDir: sharedCache });
  const { addons } = await buildModule(project.path("value.zpy"), settings);
  expect((await project.node(["main.js", addons[0].path])).all).toBe(Array(10).fill(1).join("\n"));
});
