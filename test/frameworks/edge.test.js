import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { bundle, configs, runners } from "../support/bundlers.js";
import { testInCiWith, WASM_TOOLS } from "../support/optional-tools.js";
import { createProject, returning } from "../support/projects.js";
import { serve, start } from "./apps.js";
import { installed } from "./tools.js";

const WORKERD = installed(
  "tools",
  `@cloudflare/workerd-${process.platform}-${process.arch.replace("x64", "64")}/bin/workerd`,
);
const testInWorkerd = testInCiWith(WORKERD, ...WASM_TOOLS);

/** Before this, workerd compiles nothing that a script holds. Since then it does so while the script starts. */
const STRICT_DATE = "2024-01-01";
const LENIENT_DATE = "2026-01-01";

const worker = () =>
  createProject({
    "value.zpy": returning("(sizeof void*)"),
    "main.js": 'import { value } from "./value.zpy";\nexport default { fetch: () => new Response("size " + value()) };',
  });
const written = (project) => readdirSync(project.path("out"), { recursive: true }).filter((name) => name.includes("."));

async function expectToServe(project, date, files = written(project)) {
  const modules = [...new Set(["bin/main.mjs", ...files])].map(
    (name) => `(name = "${name}", ${name.endsWith(".wasm") ? "wasm" : "esModule"} = embed "out/${name}")`,
  );
  const { answers } = await serve((port) => {
    project.write(
      "workerd.capnp",
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = (modules = [${modules}], compatibilityDate = "${date}"))],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
      );`,
    );
    return start(WORKERD, ["serve", "workerd.capnp"], project.root);
  });
  await answers("/", "size 4");
}

const EDGE_BUILDS = {
  vite: (config) => ({ ...config, ssr: { target: "webworker" } }),
  esbuild: (config) => ({ ...config, platform: "neutral", conditions: ["workerd"] }),
  rolldown: (config) => ({ ...config, resolve: { conditionNames: ["workerd"] } }),
  webpack: (config) => ({
    ...config,
    target: "es2022",
    resolve: { conditionNames: ["workerd"] },
    output: { ...config.output, library: { type: "module" } },
  }),
};

for (const [name, forEdge] of Object.entries(EDGE_BUILDS)) {
  testInWorkerd(`${name} notices an edge runtime, and its output runs where compiling is refused`, async () => {
    const project = worker();
    await runners[name](forEdge(await configs[name](project)));
    expect(written(project).join()).not.toContain(".node");
    await expectToServe(project, STRICT_DATE);
  });
}

testInWorkerd("where compiling is allowed, the script alone is enough", async () => {
  const project = worker();
  await bundle("rollup", project, { options: { runtime: "edge" } });
  await expectToServe(project, LENIENT_DATE, []);
});

testInWorkerd('with `addon: "file"`, the script holds no copy', async () => {
  const project = worker();
  await bundle("rollup", project, { options: { runtime: "edge", addon: "file" } });
  expect(project.read("out/bin/main.mjs")).not.toContain("AGFzbQ");
  await expectToServe(project, STRICT_DATE);
});
