import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { buildModule, resolveSettings } from "../../dist/driver/index.js";
import { bundle } from "../support/bundlers.js";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, repository, sharedCache } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { arm64, windows } from "./machines.js";
import { EXPECTED, movedOutput } from "./portable.js";

const ENTRY_POINTS = ["napi_register_module_v1", "node_api_module_get_api_version_v1"];
const { symbols } = createRequire(import.meta.url)("node-api-headers");
const output = async (program, ...args) => (await execa(program, args)).stdout;

async function addonOf(project, target, options) {
  const settings = resolveSettings(project.root, { cacheDir: sharedCache, targets: [target], ...options });
  return (await buildModule(project.path("portable.zpy"), settings)).addons[0].path;
}

testInCiWith(...arm64.needs, ...windows.needs)("one bundle gives the same results on three platforms", async () => {
  const project = createProject("portable");
  await bundle("vite", project, { options: { targets: ["linux-x64", arm64.target, windows.target] } });
  const main = join(movedOutput(project), "bin/main.mjs");
  for (const { node } of [project, windows, arm64]) {
    expect(await node([main], { reject: false })).toMatchObject({ stdout: EXPECTED, stderr: "", exitCode: 0 });
  }
});

for (const [name, args] of Object.entries({ bun: [], deno: ["run", "--allow-all"] })) {
  testInCiWith(tools[name])(`${name} runs a bundle, as a module and as CommonJS`, async () => {
    for (const [format, file] of Object.entries({ esm: "main.mjs", cjs: "main.cjs" })) {
      const project = createProject("portable");
      await bundle("esbuild", project, { format });
      const env = { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: project.path("deno"), DO_NOT_TRACK: "1" };
      const ran = await execa(tools[name], [...args, `bin/${file}`], { cwd: movedOutput(project), env, reject: false });
      expect(ran).toMatchObject({ stdout: EXPECTED, stderr: "", exitCode: 0 });
    }
  });
}

for (const [target, ...needs] of [
  ["linux-x64", "readelf"],
  [arm64.target, "readelf", "aarch64-linux-gnu-g++"],
]) {
  testInCiWith(...needs)(`an addon for ${target} needs only an old C library and stable Node-API`, async () => {
    const path = await addonOf(createProject("portable"), target);
    const needed = (await output("readelf", "-d", path)).match(/(?<=Shared library: \[)[^\]]+/g);
    expect(needed.filter((name) => !/^(libc|libm|ld-linux.*)\.so/.test(name))).toEqual([]);
    expect(await output("readelf", "-S", path)).not.toMatch(/\.symtab|\.debug/);

    const table = await output("readelf", "-W", "--dyn-syms", path);
    expect(table.match(/(?<=(?:GLOBAL|WEAK) +\w+ +\d+ )\S+/g).sort()).toEqual(ENTRY_POINTS);
    const imports = table.match(/(?<= UND )\S+/g);
    const fromNode = imports.filter((name) => !/@GLIBC_|^_ITM_|^__gmon_start__$/.test(name));
    expect(fromNode).toContain("napi_create_arraybuffer");
    expect([...symbols.v8.js_native_api_symbols, ...symbols.v8.node_api_symbols]).toEqual(
      expect.arrayContaining(fromNode),
    );
    expect(fromNode.filter((name) => name.includes("create_external"))).toEqual([]);
    // The program calls these itself. docs/shipping.md names them.
    const recent = imports.filter((name) => Number(/@GLIBC_2\.(\d+)/.exec(name)?.[1]) > 17);
    expect(recent.filter((name) => !/^(exp|log|pow)f?@GLIBC_2\.2[79]$/.test(name))).toEqual([]);
  });
}

testInCiWith("x86_64-w64-mingw32-g++")(
  "an addon for Windows needs only the system's DLLs, and has SIMD versions",
  async () => {
    const path = await addonOf(createProject("portable"), windows.target);
    const objdump = (flag) => output("x86_64-w64-mingw32-objdump", flag, path);
    const headers = await objdump("-p");
    expect(headers.match(/(?<=DLL Name: ).+/g).filter((name) => !/^(kernel32|msvcrt|api-ms-win-)/i.test(name))).toEqual(
      [],
    );
    expect(headers.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0].match(/\w+$/gm).sort()).toEqual(
      ENTRY_POINTS,
    );
    expect(await objdump("-t")).toContain("no symbols");
    expect(readFileSync(path).includes("napi_create_arraybuffer")).toBe(true);
    expect(readFileSync(path).includes("create_external")).toBe(false);

    const code = await objdump("-d");
    expect(code).toMatch(/vmulps .*%ymm/);
    expect(code).not.toMatch(/vmov(aps|apd|dqa\d*) .*%[yz]mm/);
  },
);

// test/build has the same for ELF.
testInCiWith("x86_64-w64-mingw32-g++")(
  "an addon for Windows has the same bytes from any folder and cache",
  async () => {
    const [one, other] = [createProject("portable"), createProject("portable")];
    const paths = await Promise.all([
      addonOf(one, windows.target),
      addonOf(other, windows.target, { cacheDir: "own cache" }),
    ]);
    expect(paths[1]).toContain(other.path("own cache"));
    const [first, second] = paths.map((path) => readFileSync(path));
    expect(first.equals(second)).toBe(true);
    for (const place of [other.root, repository, "unplugin-zippy-"]) expect(second.includes(place)).toBe(false);
  },
);
