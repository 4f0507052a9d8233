import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import zippy from "../../dist/plugin/esbuild.js";
import { codeOf } from "../support/builds.js";
import { findTool, testInCiWith, testWithWasm, WASM_TOOLS } from "../support/optional-tools.js";
import { programs } from "../support/programs.js";
import { createProject, folderOfTools, returning, scratchFolder, sharedCache } from "../support/projects.js";
import { cases } from "../values/cases/index.js";
import { buildFixtures } from "../values/fixtures.js";
import { runCases } from "../values/outcomes.js";

const FIB = "(defun fib int n:int (if (< n 2) (return n)) (return (+ (fib (- n 1)) (fib (- n 2)))))\n";
const LACKING = ["threads", "borrowing", "rss", "weak"];

for (const { name, folder, file, output, fault } of programs.filter(({ needs }) => !needs.includes("stdin"))) {
  testInCiWith(...WASM_TOOLS)(`the program ${name} gives the same in WebAssembly`, async () => {
    const project = createProject({
      "main.js": await codeOf(file, folder, { runtime: "wasm" }),
      "run.js": `import { main } from "./main.js";
        try { main(); } catch ({ code, line, exitCode }) { console.error(JSON.stringify({ code, line, exitCode })); }`,
    });
    const { stdout, stderr } = await project.node(["run.js"], { stripFinalNewline: false });
    expect(stdout, stderr).toBe(output);
    expect(JSON.parse(/^\{.*\}$/m.exec(stderr)?.[0] ?? "null")).toEqual(fault ?? null);
  });
}

testInCiWith(...WASM_TOOLS)("values and faults cross as they do in an addon", async () => {
  const runnable = cases.filter(({ needs }) => !needs.some((need) => LACKING.includes(need)));
  const folder = scratchFolder();
  await buildFixtures(folder, { runtime: "wasm" }, new Set(runnable.map(({ fixture }) => fixture)));
  const { outcomes, failures } = await runCases(
    folder,
    LACKING.flatMap((need) => ["--without", need]),
  );
  expect(failures).toEqual([]);
  expect(outcomes.filter(({ status }) => status === "passed")).toHaveLength(runnable.length);
  // WebAssembly never gives memory back, but this case asks only that it take no more.
  const { outcomes: flat } = await runCases(folder, ["--only", "stays flat within its call"]);
  expect(flat).toEqual([{ title: expect.any(String), status: "passed" }]);
});

testWithWasm("overlapping views alias, only written ones are copied back, and faults wear nothing out", async () => {
  const project = createProject({
    "views.zpy": `(defun shift void from:i32[] to:i32[] (for i:int 0 (< i (len from)) 1 (set to[i] from[i])))
      (defunptr hook void)
      (defun peek int xs:i32[] during:hook (during) (return xs[0]))
      (defun deep int n:int (def room[100]:int) (set room[(% n 100)] n) (return (+ room[0] (deep (+ n 1)))))
      (defun wild int (let p (cast int* 0xFFFFFFF0)) (return p[0]))`,
  });
  project.write("views.js", await codeOf(project.path("views.zpy"), project.root, { runtime: "wasm" }));
  project.write(
    "run.js",
    `import { shift, peek, deep, wild } from "./views.js";
    const codes = new Set();
    for (let i = 0; i < 20000; i++) try { i % 100 ? shift(new Int32Array(9), new Int32Array(1)) : i % 200 ? wild() : deep(0); } catch (error) { codes.add(error.code); }
    const xs = Int32Array.of(7, 0, 0, 0);
    shift(xs.subarray(0, 3), xs.subarray(1));
    const kept = Int32Array.of(1);
    peek(kept, () => { kept[0] = 2; });
    console.log(JSON.stringify([[...codes].sort(), [...xs], kept[0]]));`,
  );
  expect((await project.node(["run.js"])).all).toBe(
    JSON.stringify([["ZPY_ERROR", "ZPY_OUT_OF_BOUNDS", "ZPY_STACK_OVERFLOW"], [7, 7, 7, 7], 2]),
  );
});

testWithWasm("a module needs no more than the language itself and a console, as in an AudioWorklet", async () => {
  const project = createProject({
    "bare.zpy": `(struct Tag (def name[4]:char))
      (defun shout char[] tag:Tag text:char[]
        (printf "%s\\n" text)
        (fprintf stderr "%s\\n" tag.name)
        (return (concat text "!")))`,
  });
  const settings = resolveSettings(project.root, { cacheDir: sharedCache, dts: false, runtime: "wasm" });
  const code = moduleCode(await buildModule(project.path("bare.zpy"), settings), { format: "cjs" });
  const [module, lines] = [{}, []];
  const console = { log: (line) => lines.push(line), error: (line) => lines.push(line) };
  runInNewContext(code, { module, console, atob });
  expect(await module.exports.shout.async({ name: "né" }, "ü😀")).toBe("ü😀!");
  expect(lines.sort()).toEqual(["né", "ü😀"]);
  expect(() => module.exports.shout({ name: "néé" }, "")).toThrow("at most 3 bytes");
});

testWithWasm("large handles that are dropped are collected unasked", async () => {
  const project = createProject({
    "large.zpy": "(struct Large (def bytes:u8[]) (defun init void (set self.bytes (array u8 (<< 64 20)))))",
    "run.js": `import { Large } from "./large.js";
      let [alive, most] = [0, 0];
      const registry = new FinalizationRegistry(() => alive--);
      for (let turn = 0; turn < 100; turn++) {
        registry.register(new Large());
        most = Math.max(most, ++alive);
        await new Promise(setImmediate);
      }
      console.log(most);`,
  });
  project.write("large.js", await codeOf(project.path("large.zpy"), project.root, { runtime: "wasm" }));
  expect(Number((await project.node(["run.js"])).all)).toBeLessThan(12);
});

testWithWasm("fib, with its JavaScript, is under 10 KB gzipped", async () => {
  const project = createProject({ "fib.zpy": FIB });
  const { outputFiles } = await build({
    absWorkingDir: project.root,
    entryPoints: ["fib.zpy"],
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    plugins: [zippy({ cacheDir: sharedCache })],
  });
  expect(outputFiles).toHaveLength(1);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(10_000);
  project.write("fib.js", outputFiles[0].text);
  project.write("run.js", 'import { fib } from "./fib.js"; console.log(fib(20), await fib.async(21));');
  expect((await project.node(["run.js"])).all).toBe("6765 10946");
});

testWithWasm("as a target, it is the fallback for a platform that has no addon", async () => {
  const project = createProject({ "value.zpy": returning("(sizeof void*)") });
  const targets = [`${process.platform}-${process.arch}`, "wasm"];
  project.write("value.js", await codeOf(project.path("value.zpy"), project.root, { targets }));
  project.write(
    "run.js",
    `if (process.argv[2]) Object.defineProperty(process, "arch", { value: process.argv[2] });
    console.log((await import("./value.js")).value());`,
  );
  expect((await project.node(["run.js"])).all).toBe("8");
  expect((await project.node(["run.js", "riscv64"])).all).toBe("4");
});

test("what cannot work there is an error at the line that uses it", () => {
  const source = '(link "z")\n(defun ok int (return 1))\n(defun load void\n\t(fclose (fopen "a" "r")))\n';
  const { diagnostics } = compile(source, { file: "load.zpy", output: "wasm" });
  expect(renderDiagnostics(diagnostics)).toMatchInlineSnapshot(`
    "load.zpy:1:7: error[native-only]: The library \`z\` cannot work in WebAssembly, which has no files, sockets, processes or native libraries.
      1 | (link "z")
        |       ^^^
      hint: Move it to a file that only server code imports, or do this part in JavaScript.

    load.zpy:4:10: error[native-only]: \`fopen\` cannot work in WebAssembly, which has no files, sockets, processes or native libraries.
      4 |     (fclose (fopen "a" "r")))
        |             ^^^^^^^^^^^^^^^
      hint: Move it to a file that only server code imports, or do this part in JavaScript."
  `);
  expect(compile(source).diagnostics).toEqual([]);
});

test("a missing clang is named, with its install command", async () => {
  const project = createProject({
    "value.zpy": returning(1),
    "build.js": `import { build } from ${JSON.stringify(import.meta.resolve("esbuild"))};
      import zippy from "unplugin-zippy/esbuild";
      await build({ entryPoints: ["value.zpy"], bundle: true, plugins: [zippy()] }).catch(() => {});`,
  });
  const PATH = folderOfTools({ cc: findTool("cc"), node: process.execPath });
  const { all } = await project.node(["build.js"], { env: { PATH, WASI_SDK_PATH: undefined } });
  expect(all).toMatch(/clang for WebAssembly.*not found[\s\S]*Install it with: .*(wasi-libc|WASI SDK)/);
});
