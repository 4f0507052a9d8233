import { expect } from "vitest";
import { testInCiWith, testWith, WASM_TOOLS } from "../support/optional-tools.js";
import { tools } from "../support/shipping-tools.js";
import { BACK_ENDS } from "./back-ends.js";
import { generateBatch, runBatch } from "./batch.js";

async function expectAgreement(batch, backEnd) {
  const { failures, counts } = await runBatch(batch, backEnd);
  expect(failures.map(({ report }) => report).join("\n\n")).toBe("");
  return counts;
}

testWith("clang", "clang++")(
  "programs that always collect agree with the reference, in results and in faults",
  async () => {
    const batch = generateBatch(1, 150);
    const endings = new Set(batch.calls.map(({ fault }) => fault ?? "result"));
    for (const ending of ["result", "ZPY_OUT_OF_BOUNDS", "ZPY_ERROR"]) expect(endings).toContain(ending);
    await expectAgreement(batch, "collecting");
  },
);

testInCiWith("gcc", "g++")("guards that pass, guards that fail and loop regions agree with the reference", async () => {
  const loops = await expectAgreement(generateBatch(2, 120, "loops"), "unoptimised");
  expect(loops["guards that did both"]).toBeGreaterThan(10);
  const memory = await expectAgreement(generateBatch(2, 120, "memory"), "unoptimised");
  expect(memory["loop regions that freed memory"]).toBeGreaterThan(10);
});

const NEEDS = {
  gcc: ["gcc", "g++"],
  clang: ["clang", "clang++"],
  zig: [tools.zig],
  wasm: WASM_TOOLS,
  sanitized: ["clang", "clang++"],
  backwards: ["clang", "clang++"],
};

for (const [at, [backEnd, needs]] of Object.entries(NEEDS).entries()) {
  testInCiWith(...needs)(`the back end ${backEnd} agrees with the reference`, async () => {
    await expectAgreement(generateBatch(3 + at, 60, BACK_ENDS[backEnd].theme), backEnd);
  });
}
