import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect } from "vitest";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import { testWith } from "../support/optional-tools.js";
import { repository } from "../support/projects.js";

const source = join(repository, "fixtures/garbage.zpy");
const jobs = [...readFileSync(source, "utf8").matchAll(/^\t\t\("(.+?)" /gm)].map(([, job]) => job);
const folder = mkdtempSync(join(tmpdir(), "zippy-garbage-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let built;

async function peakKilobytes(job, rounds) {
  const executable = join(folder, "garbage");
  built ??= buildExecutable(compileFile(source, { root: repository, output: "executable" }), executable);
  await built;
  const [result, peak] = (await execa(executable, [job, String(rounds)])).stdout.split("\n").map(Number);
  expect(result).toBe(rounds);
  return peak;
}

// The longer run makes over 150 MB of garbage.
for (const job of jobs) {
  testWith("/proc/self/status")(`ten times the work takes little more memory: ${job}`, async () => {
    const [brief, long] = [await peakKilobytes(job, 100_000), await peakKilobytes(job, 1_000_000)];
    expect(long).toBeLessThan(1.5 * brief);
    expect(long).toBeLessThan(64 * 1024);
  });
}
