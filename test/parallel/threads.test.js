import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { afterAll, beforeAll, expect, test } from "vitest";
import { buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { testInCiWith, testWith, WASM_TOOLS } from "../support/optional-tools.js";
import { createProject, repository, scratchFolder } from "../support/projects.js";
import { buildFixtures } from "../values/fixtures.js";
import { runCases } from "../values/outcomes.js";

const folder = mkdtempSync(join(tmpdir(), "zippy-threads-"));
const url = JSON.stringify(pathToFileURL(join(folder, "parallel.mjs")).href);
const onLinux = testWith("/proc/self/task", "taskset");

beforeAll(() => buildFixtures(folder, {}, ["parallel"]));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Runs a module's body, in which `helpers()` counts the threads that have come since the addon was loaded. */
async function observe(body, { before = [], env } = {}) {
  const code = `import { readdirSync } from "node:fs";
    import { setTimeout as sleep } from "node:timers/promises";
    const m = await import(${url});
    await m.words.async(0);
    const count = () => readdirSync("/proc/self/task").length, first = count(), helpers = () => count() - first;
    const work = () => m.nested(400, 20000);
    /** The helpers linger only for a moment, which a busy machine may sleep through. */
    const mostAfter = (run) => Math.max(...Array.from({ length: 5 }, () => (run(), helpers())));
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  const [command, ...args] = [...before, process.execPath, "--input-type=module", "-e", code];
  return JSON.parse((await execa(command, args, { env })).stdout);
}

test.for([{ ZIPPY_THREADS: "1" }, { ZIPPY_SIMD: "avx2" }, { ZIPPY_SIMD: "baseline" }])(
  "reductions keep their bits with %o",
  async (env) => {
    const { outcomes, failures } = await runCases(folder, ["--only", "stated order"], { env });
    expect(failures).toEqual([]);
    expect(outcomes).toHaveLength(2);
  },
);

// A module with no pointers otherwise gets a runtime with only its faults.
testInCiWith(...WASM_TOOLS)(
  "an unoptimised WebAssembly module of only numbers has the runtime for its loop",
  async () => {
    const { root, path, write } = createProject({
      "only.zpy": "(defun run n:int (parallel i (range n) (let _ (/ 1 (- i 50)))))",
    });
    const settings = resolveSettings(root, { dts: false, runtime: "wasm", debug: true });
    write("only.mjs", moduleCode(await buildModule(path("only.zpy"), settings)));
    const { run } = await import(pathToFileURL(path("only.mjs")).href);
    expect(() => run(100)).toThrow("division by zero");
  },
);

onLinux("the pool starts with the first long loop, and ends once it is idle", async () => {
  const [short, long, later] = await observe(`
    const short = mostAfter(() => m.totals(new Float32Array(100))), long = mostAfter(work);
    for (let waited = 0; helpers() > 0 && waited < 200; waited++) await sleep(50);
    return [short, long, helpers()];`);
  expect([short, later]).toEqual([0, 0]);
  expect(long).toBeLessThan(availableParallelism());
  expect(long).toBeGreaterThanOrEqual(Math.min(1, availableParallelism() - 1));
});

onLinux("ZIPPY_THREADS and the process's affinity limit the pool", async () => {
  const [processor] = /(?<=Cpus_allowed_list:\s*)\d+/.exec(readFileSync("/proc/self/status", "utf8"));
  expect(await observe("return mostAfter(work);", { env: { ZIPPY_THREADS: "1" } })).toBe(0);
  expect(await observe("return mostAfter(work);", { before: ["taskset", "-c", processor] })).toBe(0);
});

onLinux("nested loops in calls that run at once share one pool", async () => {
  const most = await observe(`
    let most = 0;
    const timer = setInterval(() => (most = Math.max(most, helpers())), 1);
    await Promise.all(Array.from({ length: 12 }, () => m.nested.async(400, 20000)));
    clearInterval(timer);
    return most;`);
  expect(most).toBeLessThan(availableParallelism());
});

test("a worker that was the addon's only user can end while the pool lingers", async () => {
  const work = `import(${url}).then((m) => require("node:worker_threads").parentPort.postMessage(m.nested(400, 20000) > 0))`;
  const code = `import { once } from "node:events"; import { Worker } from "node:worker_threads";
    for (let round = 0; round < 5; round++) {
      const worker = new Worker(${JSON.stringify(work)}, { eval: true, execArgv: [] });
      console.log(...(await Promise.all([once(worker, "message"), once(worker, "exit")])).flat());
    }
    await new Promise((resolve) => setTimeout(resolve, 300));`;
  const { stdout } = await execa(process.execPath, ["--input-type=module", "-e", code]);
  expect(stdout.split("\n")).toEqual(Array(5).fill("true 0"));
});

onLinux("a container's quota limits the pool", async () => {
  const root = scratchFolder();
  const template = join(repository, "addon-template");
  const program = join(root, "limit");
  // The system's own answer is replaced, so that there is something to lower on any machine.
  writeFileSync(
    `${program}.c`,
    `#include "runtime/processors.c"
     int sched_getaffinity(pid_t process, size_t bytes, cpu_set_t *set) { memset(set, 0, bytes); memset(set, 0xFF, 2); return 0; }
     int main(void) { printf("%d", zpy_thread_limit()); }`,
  );
  await execa("cc", [
    `-I${template}`,
    `-I${template}/include`,
    `-DZPY_SYSTEM_ROOT="system"`,
    `${program}.c`,
    "-o",
    program,
  ]);
  const limitWith = async (files, env) => {
    rmSync(join(root, "system"), { recursive: true, force: true });
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, "system", path)), { recursive: true });
      writeFileSync(join(root, "system", path), `${text}\n`);
    }
    return Number((await execa(program, { cwd: root, env })).stdout);
  };
  const second = { "proc/self/cgroup": "0::/pod/app", "sys/fs/cgroup/pod/app/cpu.max": "max 100000" };
  const first = {
    "proc/self/cgroup": "5:cpuset:/\n4:cpu,cpuacct:/docker/abc",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": 100000,
  };
  expect(await limitWith({})).toBe(16);
  expect(await limitWith(second)).toBe(16);
  expect(await limitWith({ ...second, "sys/fs/cgroup/pod/cpu.max": "250000 100000" })).toBe(3);
  expect(await limitWith({ ...second, "sys/fs/cgroup/cpu.max": "10000 100000" })).toBe(1);
  expect(await limitWith({ ...first, "sys/fs/cgroup/cpu/cpu.cfs_quota_us": -1 })).toBe(16);
  expect(await limitWith({ ...first, "sys/fs/cgroup/cpu/cpu.cfs_quota_us": 400000 })).toBe(4);
  expect(await limitWith({}, { ZIPPY_THREADS: "5" })).toBe(5);
  expect(await limitWith({}, { ZIPPY_THREADS: "many" })).toBe(16);
});
