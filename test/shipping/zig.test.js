import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { commandProject, printed } from "../support/commands.js";
import { findTool, testInCiWith } from "../support/optional-tools.js";
import { expectedOutput } from "../support/programs.js";
import { folderOfTools, PRINT_VALUE, repository, returning } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { onlyNodeAndZig } from "../support/zig.js";
import { CHECKS } from "./inspections.js";
import { arm64, musl, windows } from "./machines.js";
import { EXPECTED, movedOutput } from "./portable.js";

// Zig's first link for Windows or WebAssembly takes a minute or two.
const SLOW = 900_000;
const test = (...needs) => testInCiWith(tools.zig, ...needs);
const fixture = (name) => readFileSync(join(repository, "fixtures/c", name, "main.zpy"), "utf8");

test()("with Node and Zig alone, the import, zpy and a debug build work", async () => {
  const env = { PATH: onlyNodeAndZig() };
  const project = commandProject("with-c");
  expect(await project.run("main.js", { env })).toMatchObject({ stdout: "1111", exitCode: 0 });
  project.edit("include/inner.h", "10", "20");
  expect((await project.run("main.js", { env })).stdout).toBe("1121");

  // Complex numbers need Zig's own helpers, and C11's threads are newer than glibc 2.17.
  for (const name of ["iso", "threads"]) {
    project.write("main.zpy", fixture(name));
    expect(await project.zpy(["run", "main.zpy"], { env })).toMatchObject(printed(expectedOutput(fixture(name))));
  }

  expect(await project.zpy(["addon", "-g", "total.zpy", "-o", "out"], { env })).toMatchObject(printed(""));
  project.edit("main.js", "./total.zpy", "./out/index.js");
  expect((await project.node(["main.js"])).all).toBe("1121");
});

test()(
  "with Node and Zig alone, a save reloads, natively and as WebAssembly",
  async () => {
    const project = commandProject({
      "value.zpy": returning(1),
      "main.js": `import { writeFileSync } from "node:fs";
        import { setTimeout as sleep } from "node:timers/promises";
        import zippy from "unplugin-zippy/vite";
        const { createServer } = await import(process.argv[2]);
        let value = 1;
        for (const runtime of ["native", "wasm"]) {
          const server = await createServer({ logLevel: "error", server: { middlewareMode: true, ws: false }, plugins: [zippy({ runtime })] });
          const current = async () => (await server.ssrLoadModule("/value.zpy")).value();
          console.log(await current());
          writeFileSync("value.zpy", ${JSON.stringify(returning("VALUE"))}.replace("VALUE", ++value));
          while ((await current()) !== value) await sleep(20);
          await server.close();
        }
        console.log(value);`,
    });
    // Vite waits a minute for a module, which Zig's very first build of WebAssembly may exceed.
    await project.zpy(["addon", "value.zpy", "-o", "out", "-t", "wasm"], { env: { PATH: onlyNodeAndZig() } });
    const vite = join(repository, "node_modules/vite/dist/node/index.js");
    expect(await project.node(["main.js", vite], { env: { PATH: onlyNodeAndZig() } })).toMatchObject({
      stdout: "1\n2\n3",
      stderr: printed("").stderr,
    });
  },
  SLOW,
);

test("/usr/include/zlib.h")("Zig is found in the project, and finds this machine's libraries", async () => {
  const project = commandProject({
    "main.zpy": fixture("zlib"),
    "main.js": 'import { main } from "./main.zpy";\nmain();',
  });
  symlinkSync(dirname(dirname(dirname(tools.zig))), project.path("node_modules/@zigc"));
  const options = { env: { PATH: "" }, stripFinalNewline: false };
  const expected = printed(expectedOutput(fixture("zlib")));
  expect(await project.run("main.js", options)).toMatchObject(expected);
  expect(await project.zpy(["run", "main.zpy"], options)).toMatchObject(expected);
});

test()("with no home folder, Zig keeps its libraries in the build cache", async () => {
  const project = commandProject({ "value.zpy": returning(5), "main.js": PRINT_VALUE });
  const env = { PATH: onlyNodeAndZig(), HOME: "/dev/null", XDG_CACHE_HOME: "", ZIG_GLOBAL_CACHE_DIR: undefined };
  const { stdout, all } = await project.run("main.js", { env: { ...env, ZIPPY_CACHE_DIR: project.path("cache") } });
  expect(stdout, all).toBe("5");
  expect(readdirSync(project.path("cache"))).toContain("zig");
});

test()("zpypkg's script compiles with Zig where there is no cc", async () => {
  const shell = Object.fromEntries(["sh", "mktemp", "rm", "mv"].map((name) => [name, findTool(name)]));
  const env = { PATH: folderOfTools({ ...shell, zig: tools.zig }) };
  const project = commandProject();
  await project.zpypkg(["advinit"]);
  expect(await project.zpypkg(["run"], { env })).toMatchObject({
    stdout: expect.stringMatching(/hello/i),
    exitCode: 0,
  });
});

test("clang")("auto keeps the system's compiler where it works, and doctor shows which", async () => {
  // Like Apple's, this clang has no linker for WebAssembly.
  const project = commandProject();
  const system = Object.fromEntries(["cc", "c++", "as", "ld"].map((name) => [name, findTool(name)]));
  const clang = project.path("clang");
  project.write("clang", `#!/bin/sh\nexec "${findTool("clang")}" -fuse-ld=absent "$@"\n`);
  await execa("chmod", ["+x", clang]);
  const report = async (programs, env) => {
    const { stdout, exitCode } = await project.zpy(["doctor"], { env: { PATH: folderOfTools(programs), ...env } });
    return {
      exitCode,
      ...Object.fromEntries(
        [...stdout.matchAll(/^(\S+).*? (yes|no) +(\S+)/gm)].map(([, target, ...rest]) => [target, rest.join(" ")]),
      ),
    };
  };
  expect(await report({ ...system, clang, zig: tools.zig })).toMatchObject({
    exitCode: 0,
    "linux-x64": "yes cc",
    "darwin-arm64": "yes Zig",
    wasm: "yes Zig",
  });
  expect(await report({ ...system, clang })).toMatchObject({ exitCode: 0, wasm: "no Zig," });
  expect(await report({ cc: system.cc, zig: tools.zig })).toMatchObject({ "linux-x64": "yes Zig" });
  expect(await report({ ...system, zig: tools.zig }, { CC: clang })).toMatchObject({
    exitCode: 1,
    "linux-x64": "no The",
  });
});

for (const [target, check] of Object.entries(CHECKS)) {
  test(
    "readelf",
    "llvm-readobj",
    "llvm-objdump",
    "llvm-nm",
    "musl-gcc",
  )(
    `Zig's addon for ${target} needs only the system and Node, and holds no path`,
    async () => {
      const project = commandProject("portable");
      const args = ["addon", "portable.zpy", "-o", "out", "-t", target];
      expect(await project.zpy(args, { env: { PATH: onlyNodeAndZig() } })).toMatchObject(printed(""));
      const path = project.path(`out/${readdirSync(project.path("out")).find((name) => name.endsWith(".node"))}`);
      await check(path);
      for (const place of [project.root, repository, "unplugin-zippy-"])
        expect(readFileSync(path).includes(place)).toBe(false);
    },
    SLOW,
  );
}

test(...arm64.needs, ...windows.needs, ...musl.needs)(
  "one package for every platform gives the same results on each that runs here",
  async () => {
    const project = commandProject("portable");
    const targets = [...Object.keys(CHECKS), "wasm"].flatMap((name) => ["--target", name]);
    const built = await project.zpy(["addon", "portable.zpy", "-o", "out", ...targets], {
      env: { PATH: onlyNodeAndZig() },
    });
    expect(built).toMatchObject(printed(""));
    project.write("out/use.js", project.read("use.js"));
    // Without WebAssembly to fall back on, each must find its own addon.
    project.write(
      "out/main.js",
      'import { use } from "./use.js";\ndelete globalThis.WebAssembly;\nuse(await import("./index.js"));',
    );
    const main = join(movedOutput(project), "main.js");
    for (const { node } of [project, windows, arm64, musl]) {
      expect(await node([main], { reject: false })).toMatchObject({ stdout: EXPECTED, stderr: "", exitCode: 0 });
    }
  },
  SLOW,
);

test()("for a Mac, threads compile, and a function that nothing defines fails the build", async () => {
  const project = commandProject({
    "iso.zpy": fixture("iso"),
    "value.zpy": `(symbol absent int)\n${returning("(absent)")}`,
  });
  const build = (source) =>
    project.zpy(["addon", source, "-o", "out", "-t", "darwin-arm64"], { env: { PATH: onlyNodeAndZig() } });
  expect(await build("iso.zpy")).toMatchObject(printed(""));
  expect((await build("value.zpy")).stderr).toMatch(/value\.zpy:\d+:\d+: error\[undefined-symbol\].*`absent`/);
});
