import { expect } from "vitest";
import { testInCiWith } from "../support/optional-tools.js";
import { runBatch } from "./batch.js";
import { generateBatch } from "./programs.js";

const test = testInCiWith("clang", "clang++");

for (const [seed, output] of ["executable", "addon"].entries()) {
  test(`careless programs in an ${output} only return or fault`, async () => {
    const { failures, counts } = await runBatch(generateBatch(seed, 80, output));
    expect(failures.join("\n\n")).toBe("");
    expect(Math.min(counts.returned, counts.faulted)).toBeGreaterThan(100);
  });

  test(`a program that corrupts memory in an ${output} is reported, and the next one still runs`, async () => {
    const programs = ["(let p:int* (malloc 4)) (free p) (set *p n)", "(+= sink n)"].map((body, id) => ({
      id,
      source: `(defun entry${id} void n:int ${body})\n(defun drive${id} void n:int (entry${id} n))\n`,
      calls: [{ operands: [1], takesLast: [] }],
    }));
    const { failures, counts } = await runBatch({ seed, output, programs, failures: [] });
    expect(failures).toEqual([expect.stringMatching(/heap-use-after-free.*defun entry0/s)]);
    expect(counts.returned).toBeGreaterThan(0);
  });
}
