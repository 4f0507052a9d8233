import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { afterAll, beforeAll, expect } from "vitest";
import { testInCiWith, testWith } from "../support/optional-tools.js";
import { pack, repository, scratchFolder, sharedCache } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";

const NPM_INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

const packing = mkdtempSync(join(tmpdir(), "zippy-package-"));
let tarball;

beforeAll(async () => {
  tarball = await pack(packing);
});
afterAll(() => rmSync(packing, { recursive: true, force: true }));

/** Installs the package into an app with this command, and imports `.zpy` files there. Gives the app's folder. */
async function expectToWork([program, ...args], cache) {
  const cwd = scratchFolder();
  cpSync(join(repository, "fixtures/projects/app"), cwd, { recursive: true });
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  await execa(program, args, { cwd, env: { NODE_EXTRA_CA_CERTS: process.env.CERTIFICATES_FOR_INSTALLS } });
  expect(existsSync(join(cwd, "node_modules/vite"))).toBe(false);

  const options = { cwd, env: { ZIPPY_CACHE_DIR: cache } };
  const run = () => execa(process.execPath, ["--import", "unplugin-zippy/register", "main.js"], options);
  expect((await run()).stdout).toBe("6765 1 2");
  expect(await run()).toMatchObject({ stdout: "6765 1 2", stderr: "" });
  await execa(join(cwd, "node_modules/.bin/zpy"), ["check"], options);
  return cwd;
}

// It needs the registry.
testInCiWith()("the tarball installs, and imports a .zpy file with no configuration", async () => {
  const app = await expectToWork(["npm", ...NPM_INSTALL, tarball]);
  expect(existsSync(join(app, "node_modules/.cache/unplugin-zippy/products"))).toBe(true);
});

// With a cache of its own, so that cmake-js must find its parts in pnpm's layout.
testInCiWith(tools.pnpm)("pnpm installs it", () =>
  expectToWork([process.execPath, tools.pnpm, "add", "--prefer-offline", tarball]),
);

// npm installs every development dependency to build it, so this waits for the optional tools too.
testInCiWith("git", tools.pnpm)("npm builds and installs it from a git URL", async () => {
  const clone = join(packing, "clone");
  mkdirSync(clone);
  const { stdout } = await execa("git", ["ls-files", "-z", "--", ":!fixtures", ":!test"], { cwd: repository });
  for (const name of stdout.split("\0").filter((name) => name && existsSync(join(repository, name)))) {
    cpSync(join(repository, name), join(clone, name));
  }
  const git = (...args) =>
    execa("git", ["-c", "user.name=test", "-c", "user.email=test@localhost", ...args], { cwd: clone });
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "-m", "Copy");
  await expectToWork(["npm", ...NPM_INSTALL, `git+${pathToFileURL(clone)}`], sharedCache);
});

testWith(tools.publint)("publint finds nothing", async () => {
  const { all } = await execa(tools.publint, ["run", tarball, "--strict"], { all: true, reject: false });
  expect(all).toContain("All good!");
});

testInCiWith(tools.attw)("the types are right for every entry", async () => {
  const { all, exitCode } = await execa(tools.attw, [tarball, "--profile", "esm-only", "--no-definitely-typed"], {
    all: true,
    reject: false,
  });
  expect(exitCode, all).toBe(0);
  expect(all).toContain("unplugin-zippy/vite");
});
