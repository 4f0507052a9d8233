import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PNG } from "pngjs";
import { expect } from "vitest";
import { buildModule, compileFile, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { commandProject } from "../support/commands.js";
import { testInCiWith, testWithWasm } from "../support/optional-tools.js";
import { expectedFaults, expectedOutput } from "../support/programs.js";
import { repository, sharedCache } from "../support/projects.js";
import { STRICT_FLAGS } from "./modules.js";

const root = join(repository, "test/stdlib");
const [source, portable] = ["everywhere.zpy", "portable.zpy"].map((name) => readFileSync(join(root, name), "utf8"));

function expectDisc(project) {
  const { data } = PNG.sync.read(readFileSync(project.path("disc.png")));
  expect([data.readUInt32BE(0), data.readUInt32BE(40 * 4)]).toEqual([0, 0xff0000ff]);
}

async function expectToWork([compiler, ...flags], runner = [], env = {}) {
  const { c } = compileFile(join(root, "everywhere.zpy"), { root, output: "executable" }).program;
  const project = commandProject({ "program.c": c, "input.txt": "one\r\n\nthree\nfour" });
  const built = await project.exec(compiler, [...STRICT_FLAGS, ...flags, "program.c", "-o", "program.exe", "-lm"]);
  expect(built).toMatchObject({ all: "", exitCode: 0 });

  // Files, not pipes, because Wine's server would hold a pipe open.
  const command = ['"$@" <input.txt >output.txt 2>errors.txt', "sh", ...runner, "./program.exe", "é😀", "two words"];
  const ran = await project.exec("sh", ["-c", ...command], { env: { ZIPPY_NOTE: "naïve", ...env } });
  const [{ line }] = expectedFaults(source);
  expect(project.read("output.txt").replaceAll("\r\n", "\n")).toBe(expectedOutput(source + portable));
  expect(project.read("errors.txt")).toContain(`everywhere.zpy:${line}: ZPY_ERROR: cannot open "missing.txt": No such`);
  expect(ran.exitCode).toBe(70);
  expectDisc(project);
}

testInCiWith("gcc")("every module works in an executable, under the sanitizers", () =>
  expectToWork(["gcc", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]),
);

testInCiWith("clang")("every module works with Clang", () => expectToWork(["clang"]));

testInCiWith("aarch64-linux-gnu-gcc", "qemu-aarch64")("every module works on arm64, which could fuse arithmetic", () =>
  expectToWork(["aarch64-linux-gnu-gcc", "-O2"], ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]),
);

testInCiWith("x86_64-w64-mingw32-gcc", "wine")("every module works on Windows", () =>
  expectToWork(["x86_64-w64-mingw32-gcc", "-static"], ["wine"], {
    WINEPREFIX: join(tmpdir(), "zippy-wine"),
    WINEDEBUG: "-all",
    LC_ALL: "C.UTF-8",
  }),
);

testWithWasm("the modules that need no operating system work in WebAssembly", async () => {
  const settings = resolveSettings(root, { cacheDir: sharedCache, dts: false, runtime: "wasm" });
  const project = commandProject({
    "portable.js": moduleCode(await buildModule(join(root, "portable.zpy"), settings)),
    "main.js": `import { writeFileSync } from "node:fs";
      import { compute } from "./portable.js";
      writeFileSync("disc.png", compute());`,
  });
  const ran = await project.node(["main.js"], { stripFinalNewline: false });
  expect(ran).toMatchObject({ all: expectedOutput(portable), exitCode: 0 });
  expectDisc(project);
});
