// The frameworks and tools that only test/frameworks and test/editor need. `node test/frameworks/tools.js` installs them.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";

/** What these depend on is taken as it stood on this day, so that every install is the same. */
const AS_OF = "2026-12-20";

const REACT = ["react@19.3.1", "react-dom@19.3.1"];

/** Each kit has a node_modules of its own, as an app would. */
const KITS = {
  next: ["next@16.5.2", ...REACT],
  nuxt: ["nuxt@4.7.1"],
  sveltekit: [
    "@sveltejs/kit@3.5.3",
    "@sveltejs/adapter-node@6.0.6",
    "@sveltejs/adapter-vercel@7.0.5",
    "@sveltejs/vite-plugin-svelte@7.3.3",
    "svelte@5.61.1",
    "vite@8.4.4",
  ],
  astro: ["astro@7.5.1", "@astrojs/node@11.1.13"],
  "react-router": [
    "react-router@8.5.5",
    "@react-router/dev@8.5.5",
    "@react-router/node@8.5.5",
    "@react-router/serve@8.5.5",
    "isbot@5.2.5",
    "vite@8.4.4",
    ...REACT,
  ],
  vsce: ["@vscode/vsce@3.9.2"],
  vscode: ["vscode-languageclient@11.0.0"],
  tools: [
    "@vercel/ncc@0.45.0",
    "@vercel/nft@1.11.23",
    "@yarnpkg/cli-dist@4.18.1",
    "jest@30.5.2",
    "jest-environment-jsdom@30.5.2",
    "postject@1.0.0-alpha.6",
    "tsup@9.0.0",
    "typescript@5.9.3",
    "tsx@4.23.16",
    "vitest@4.1.12",
    "@vitest/coverage-istanbul@4.1.12",
    "workerd@1.20261211.1",
  ],
};

const folderOf = (kit) => join(homedir(), ".cache/unplugin-zippy-tests/frameworks", kit);

/** A path in a kit's node_modules. */
export const installed = (kit, path = "") => join(folderOf(kit), "node_modules", path);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [kit, packages] of Object.entries(KITS)) {
    const receipt = installed(kit, ".installed");
    const wanted = [AS_OF, ...packages].join();
    if (existsSync(receipt) && readFileSync(receipt, "utf8") === wanted) continue;
    rmSync(folderOf(kit), { recursive: true, force: true });
    mkdirSync(folderOf(kit), { recursive: true });
    const flags = [
      "--no-save",
      "--no-package-lock",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
      `--before=${AS_OF}`,
    ];
    await execa("npm", ["install", ...flags, "--prefix", folderOf(kit), ...packages], { stdio: "inherit" });
    writeFileSync(receipt, wanted);
  }
}
