import { expect } from "vitest";
import { testInCiWith } from "../support/optional-tools.js";
import { scratchFolder } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { offerZig } from "../support/zig.js";
import { cases } from "../values/cases/index.js";
import { buildFixtures } from "../values/fixtures.js";
import { runCases } from "../values/outcomes.js";
import { arm64, musl, windows } from "./machines.js";

async function expectCasesToPass(options, node, without = []) {
  const folder = scratchFolder();
  const expected = cases.filter(({ needs }) => !needs.some((need) => without.includes(need)));
  await buildFixtures(folder, options, new Set(expected.map(({ fixture }) => fixture)));
  const args = without.flatMap((need) => ["--without", need]);
  const { outcomes, failures } = await runCases(folder, args, { node, timeout: 500_000 });
  expect(failures).toEqual([]);
  expect(outcomes.filter(({ status }) => status === "passed")).toHaveLength(expected.length);
}

for (const { target, needs, node } of [windows, arm64]) {
  testInCiWith(...needs)(
    `values and faults behave alike on ${target}`,
    () => expectCasesToPass({ targets: [target] }, node, ["rss"]),
    600_000,
  );
}

const BUILT_BY_ZIG = [
  { target: `${process.platform}-${process.arch}`, needs: [] },
  { target: "wasm", needs: [], without: ["threads", "borrowing", "weak"] },
  windows,
  arm64,
];

for (const { target, needs, node, without = [] } of BUILT_BY_ZIG) {
  testInCiWith(tools.zig, ...needs)(
    `values and faults behave alike when Zig builds for ${target}`,
    () => {
      offerZig();
      return expectCasesToPass({ targets: [target], toolchain: "zig" }, node, ["rss", ...without]);
    },
    900_000,
  );
}

// A few cases depend on V8's stacks or on Node's `assert`, so the measure is Bun itself, on glibc.
testInCiWith(
  tools.zig,
  tools.bun,
  ...musl.needs,
)("values and faults behave on musl as they do on glibc", async () => {
  offerZig();
  const folder = scratchFolder();
  await buildFixtures(folder, { targets: ["linux-x64", musl.target], toolchain: "zig" });
  const failedOn = async (options) => {
    const { outcomes } = await runCases(folder, ["--without", "rss"], { env: { DO_NOT_TRACK: "1" }, ...options });
    expect(outcomes).toHaveLength(cases.length);
    return outcomes.filter(({ status }) => status === "failed").map(({ title }) => title);
  };
  const failed = await failedOn({ node: musl.node });
  expect(failed).toEqual(await failedOn({ binary: tools.bun }));
  expect(failed.length).toBeLessThan(cases.length / 20);
});

// The builder makes only the host, so the cases that measure memory would add time and nothing else.
testInCiWith("python3", "make")("values and faults behave alike when node-gyp builds", () =>
  expectCasesToPass({ builder: "node-gyp" }, undefined, ["rss"]),
);
