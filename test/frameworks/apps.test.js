import { cpSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { visit } from "../support/browser.js";
import { testInCiWith, WASM_TOOLS } from "../support/optional-tools.js";
import { eventually } from "../support/projects.js";
import { addonsIn, createApp, FILE_ONLY, moveAway, NODE_24, serve, start, succeed } from "./apps.js";
import { installed } from "./tools.js";

// Each app shows `answer` and the width of a pointer: 64 where it is native, and 32 in WebAssembly.

const VITE = "node_modules/vite/bin/vite.js";
const onPort = (port) => ["--host", "127.0.0.1", "--port", port];

const next = (...flags) => ({
  kit: "next",
  node: process.execPath,
  build: ["node_modules/next/dist/bin/next", "build", ...flags],
  dev: (port) => ["node_modules/next/dist/bin/next", "dev", ...flags, "--hostname", "127.0.0.1", "--port", port],
  prepare: (app) => cpSync(app.path(".next/static"), app.path(".next/standalone/.next/static"), { recursive: true }),
  output: ".next/standalone",
  published: ".next/static",
  server: ["server.js"],
  edge: "/api/edge",
});

const APPS = {
  "Next with Turbopack": { ...next(), subscribesLate: true },
  "Next with webpack": next("--webpack"),
  Nuxt: {
    kit: "nuxt",
    build: ["node_modules/nuxt/bin/nuxt.mjs", "build"],
    dev: (port) => ["node_modules/nuxt/bin/nuxt.mjs", "dev", ...onPort(port)],
    output: ".output",
    published: "public",
    server: ["server/index.mjs"],
    prerendered: "public/prerendered/index.html",
  },
  SvelteKit: {
    kit: "sveltekit",
    build: [VITE, "build"],
    dev: (port) => [VITE, "dev", ...onPort(port)],
    output: "build",
    published: "client",
    server: ["index.js"],
  },
  Astro: {
    kit: "astro",
    build: ["node_modules/.bin/astro", "build"],
    dev: (port) => ["node_modules/.bin/astro", "dev", ...onPort(port)],
    output: "dist",
    published: "client",
    server: ["server/entry.mjs"],
    prerendered: "client/prerendered/index.html",
    needsPackages: true,
  },
  "React Router": {
    kit: "react-router",
    build: ["node_modules/.bin/react-router", "build"],
    dev: (port) => ["node_modules/.bin/react-router", "dev", ...onPort(port)],
    prepare(app) {
      cpSync(app.path("build"), app.path("deployed/build"), { recursive: true });
      app.write("deployed/package.json", app.read("package.json"));
    },
    output: "deployed",
    published: "build/client",
    server: ["node_modules/.bin/react-router-serve", "build/server/index.js"],
    needsPackages: true,
  },
};

describe.each(Object.entries(APPS))("%s", (_name, { kit, node = NODE_24, ...framework }) => {
  const testHere = testInCiWith(installed(kit), node, "chromium", ...WASM_TOOLS);

  testHere("its output runs away from the sources, natively from the addon's file, and in a page", async () => {
    const app = await createApp(kit);
    await succeed(start(node, framework.build, app.root));
    framework.prepare?.(app);
    const moved = moveAway(app, framework.output);
    expect(addonsIn(join(moved, framework.published))).toEqual([]);
    if (framework.prerendered) expect(readFileSync(join(moved, framework.prerendered), "utf8")).toContain("41 64");
    if (framework.needsPackages) symlinkSync(installed(kit), join(moved, "node_modules"));

    const { url, answers } = await serve((PORT) =>
      start(node, framework.server, moved, { PORT, HOST: "127.0.0.1", HOSTNAME: "127.0.0.1", ...FILE_ONLY }),
    );
    await answers("/api", "41 64");
    if (framework.edge) await answers(framework.edge, "41 32");
    const { shows } = await visit(url);
    await shows("#server", "41 64");
    await shows("#client", "41 32");
  });

  testHere("in dev, edits reach the server and the page, through a break and its mending", async () => {
    const app = await createApp(kit);
    const { url, heard, answers } = await serve((port) => start(node, framework.dev(port), app.root));
    await answers("/api", "41 64");
    await answers("/", "41 64");
    const { shows } = await visit(url);
    await shows("#client", "41 32");
    async function arrives(answer) {
      await answers("/api", `${answer} 64`);
      await answers("/", `${answer} 64`);
      await shows("#client", `${answer} 32`);
    }

    // Turbopack drops an edit made before the page has subscribed, which it does not announce. A rebuild outlasts that.
    if (framework.subscribesLate) {
      app.edit("base.zpy", "40", "42");
      await answers("/api", "43 64");
      await answers("/", "43 64");
      app.edit("base.zpy", "42", "40");
    }
    app.edit("answer.zpy", "(base) 1", "(base) 2");
    await arrives(42);
    app.edit("base.zpy", "40", "oops");
    await eventually(() => expect(heard.text).toMatch(/base\.zpy:1:\d+[\s\S]*`oops`|`oops`[\s\S]*base\.zpy:1:\d+/));
    app.edit("base.zpy", "oops", "50");
    await arrives(52);
    if (framework.edge) await answers(framework.edge, "52 32");
  });
});

testInCiWith(
  installed("sveltekit"),
  NODE_24,
  ...WASM_TOOLS,
)("SvelteKit's function for Vercel has the addon's file", async () => {
  const app = await createApp("sveltekit");
  await succeed(start(NODE_24, [VITE, "build"], app.root, { ADAPTER: "vercel" }));
  const functions = join(moveAway(app, ".vercel/output"), "functions");
  const folder = realpathSync(join(functions, "api.func"));
  const { handler } = JSON.parse(readFileSync(join(folder, ".vc-config.json"), "utf8"));
  const request = `const { default: server } = await import("./${handler}");
    console.log(await (await server.fetch(new Request("http://localhost/api"))).text());`;
  expect(await succeed(start(NODE_24, ["--input-type=module", "-e", request], folder, FILE_ONLY))).toBe("41 64");
});
