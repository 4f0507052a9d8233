import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { afterAll, expect } from "vitest";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import { testInCiWith } from "../support/optional-tools.js";
import { programs } from "../support/programs.js";
import { buildFixtures } from "./fixtures.js";
import { runCases } from "./outcomes.js";

// Unoptimised code builds fastest, and keeps every access. Collecting at every chance shows up a missing root.
const options = {
  debug: true,
  cflags: ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all", "-DZPY_COLLECTS_ALWAYS"],
};
const { stdout: library } = await execa(process.env.CC ?? "cc", ["-print-file-name=libasan.so"], { reject: false });
const test = testInCiWith(library || "libasan.so");
// Up to GCC 13, the sanitizer misreads an addon's thread-local block that happens to lie 16 bytes into a page, and the
// leak check then crashes. With `intercept_tls_get_addr=0` it does not guess at such blocks.
const env = { ASAN_OPTIONS: "detect_leaks=1:allocator_may_return_null=1:intercept_tls_get_addr=0" };
// Node itself is not built with the sanitizer, whose runtime must be loaded before all else.
const inNode = { env: { ...env, LD_PRELOAD: library } };

const folder = mkdtempSync(join(tmpdir(), "zippy-sanitized-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the cases of values and faults are clean under the sanitizers", async () => {
  await buildFixtures(folder, options);
  const { outcomes, failures } = await runCases(folder, ["--without", "rss"], inNode);
  expect(failures).toEqual([]);
  expect(outcomes.filter(({ status }) => status === "passed").length).toBeGreaterThan(90);
});

const MISTAKES = [
  ["a read of a freed region", "m.readFreedRegion()", "AddressSanitizer: use-after-poison"],
  [
    "a read of a collected object",
    "const address = m.hideOnHeap(); m.readAt(address); console.log('alive'); m.collect(); m.readAt(address)",
    /alive.*AddressSanitizer: use-after-poison/s,
  ],
  ["a read past an allocation", "m.readPastEnd(4)", "AddressSanitizer: use-after-poison"],
  ["a misaligned read", "m.readMisaligned(1)", "runtime error: load of misaligned address"],
  ["a leak", "m.leak()", "LeakSanitizer: detected memory leaks"],
];

for (const [mistake, code, report] of MISTAKES) {
  test(`the sanitizers catch ${mistake}`, async () => {
    await buildFixtures(folder, options, ["mistakes"]);
    const script = `import(${JSON.stringify(pathToFileURL(join(folder, "mistakes.mjs")))}).then((m) => { ${code} })`;
    const ran = await execa(process.execPath, ["-e", script], { ...inNode, reject: false, all: true });
    expect(ran.all).toMatch(report);
    expect(ran.exitCode).not.toBe(0);
  });
}

for (const { name, folder: root, file, input = "", output, fault } of programs) {
  test(`the program ${name} is clean under the sanitizers`, async () => {
    const executable = join(folder, name);
    await buildExecutable(compileFile(file, { root, output: "executable" }), executable, options);
    const { stdout, stderr } = await execa(executable, { input, env, reject: false, stripFinalNewline: false });
    expect(stderr).toMatch(fault && fault.code !== "ZPY_EXIT" ? new RegExp(`^.*${fault.code}.*\n$`) : /^$/);
    expect(stdout).toBe(output);
  });
}
