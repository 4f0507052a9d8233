// What was written for the released commit must work on today's code. The archive is never edited. It came from:
// git archive -9 -o released.tar.gz ee36bac fixtures templates test/values/cases test/values/run-cases.js \
//   ':(glob)examples/**/*.zpy' ':(glob)examples/**/*.[ch]' ':(glob)bench/**/*.zpy' ':(glob)test/stdlib/*.zpy'
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { buildModule, compileFile, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { commandProject, printed } from "../support/commands.js";
import { testInCiWith } from "../support/optional-tools.js";
import { expectedFaults, expectedOutput } from "../support/programs.js";
import { repository, sharedCache } from "../support/projects.js";
import { runCases } from "../values/outcomes.js";

const released = realpathSync(mkdtempSync(join(tmpdir(), "zippy-released-")));
execFileSync("tar", ["-xzf", fileURLToPath(new URL("released.tar.gz", import.meta.url)), "-C", released]);
writeFileSync(join(released, "package.json"), '{ "type": "module" }');
afterAll(() => rmSync(released, { recursive: true, force: true }));

const path = (...parts) => join(released, ...parts);
const read = (...parts) => readFileSync(path(...parts), "utf8");
const slowTest = testInCiWith("tar");

/** `undefined` was refused where `null` was taken, and now means `null`. These are all the checks that said so. */
const RELAXED = {
  "test/values/cases/text.js": /refuses\(\(\) => m\.sameCString\(\), .*/,
  "test/values/cases/handles.js": /(?<=of \[)undefined, (?=1, \[\], new Int32Array)/,
};

function projectOf(folder) {
  const project = commandProject();
  cpSync(path(folder), project.root, { recursive: true });
  return project;
}

test("every released source that compiled still does", () => {
  const wasRefused = (file) => {
    const messages = file.replace(/zpy$/, "txt");
    return file.startsWith("fixtures/errors") && (!existsSync(path(messages)) || /\berror\[/.test(read(messages)));
  };
  const files = readdirSync(released, { recursive: true }).filter((file) => file.endsWith(".zpy") && !wasRefused(file));
  expect(files.length).toBeGreaterThan(70);
  for (const file of files) {
    const options = JSON.parse(/^\/\/ options: (.*)/.exec(read(file))?.[1] ?? "{}");
    expect.soft(() => compileFile(path(file), { root: released, ...options }), file).not.toThrow();
  }
});

slowTest("the released cases of values and faults pass", async () => {
  for (const [file, check] of Object.entries(RELAXED)) {
    expect(read(file)).toMatch(check);
    writeFileSync(path(file), read(file).replace(check, ""));
  }
  const settings = resolveSettings(released, { dts: false, cacheDir: sharedCache });
  for (const name of ["copied", "escapes", "faults", "live", "names"]) {
    const built = await buildModule(path(`fixtures/values/${name}.zpy`), settings);
    writeFileSync(path(`${name}.mjs`), moduleCode(built));
  }
  const node = ([, ...args], options) => execa(process.execPath, [path("test/values/run-cases.js"), ...args], options);
  const { outcomes, failures } = await runCases(released, [], { node });
  expect(failures).toEqual([]);
  expect(outcomes.filter(({ status }) => status === "passed").length).toBeGreaterThan(90);
});

slowTest("the released uses of the declarations are still right, and the wrong ones still wrong", async () => {
  const { write, node } = projectOf("fixtures/values");
  const compilerOptions = { strict: true, noEmit: true, module: "nodenext", lib: ["es2023"], types: [] };
  write("tsconfig.json", JSON.stringify({ compilerOptions }));
  for (const name of ["copied", "live", "names"])
    write(`${name}.d.mts`, compileFile(path(`fixtures/values/${name}.zpy`)).program.declarations);
  expect(await node([join(repository, "node_modules/typescript/bin/tsc")])).toMatchObject({ all: "", exitCode: 0 });
});

slowTest("each released way to fault gives its code and its line", async () => {
  const source = read("fixtures/faults.zpy");
  const { run } = commandProject({
    "faults.zpy": source,
    "main.js": `import functions from "./faults.zpy";
      for (const call of Object.values(functions))
        try { call(0); } catch ({ code, line, exitCode }) { console.log(JSON.stringify({ code, line, exitCode })); }`,
  });
  expect((await run()).stdout.split("\n").map((line) => JSON.parse(line))).toEqual(expectedFaults(source));
});

const C_NEEDS = { sdl: ["/usr/include/SDL2/SDL.h"], zlib: ["/usr/include/zlib.h"] };
const programs = ["fixtures/programs", "fixtures/c"]
  .flatMap((parent) => readdirSync(path(parent)).map((name) => [name, join(parent, name)]))
  .filter(([, folder]) => existsSync(path(folder, "main.zpy")));

for (const [name, folder] of programs) {
  testInCiWith("tar", ...(C_NEEDS[name] ?? []))(`the released program ${name} prints what it did`, async () => {
    const { zpy, write, run } = projectOf(folder);
    const source = read(folder, "main.zpy");
    const input = existsSync(path(folder, "stdin.txt")) ? read(folder, "stdin.txt") : "";
    const [fault] = expectedFaults(source);
    write(
      "run.js",
      'import { main } from "./main.zpy";\ntry { main(); } catch (error) { console.error(error.code, error.line); }',
    );
    const [alone, hosted] = [
      await zpy(["run", "main.zpy"], { input }),
      await run("run.js", { input, stripFinalNewline: false }),
    ];
    expect([alone.stdout, hosted.stdout], alone.stderr).toEqual(Array(2).fill(expectedOutput(source)));
    expect([alone.exitCode, hosted.exitCode]).toEqual([fault ? (fault.exitCode ?? 70) : 0, 0]);
    if (fault) expect(hosted.stderr).toContain(`${fault.code} ${fault.line}`);
  });
}

slowTest("the released project of classes, callbacks and arrays prints what it did", async () => {
  const { run, read } = projectOf("fixtures/projects/portable");
  expect((await run()).stdout).toBe(read("expected.txt").trimEnd());
});

for (const template of ["plain", "with-c"]) {
  slowTest(`the released ${template} zpybuild.sh builds`, async () => {
    expect(await projectOf(`templates/${template}`).zpypkg(["run"])).toMatchObject(printed("hello world\n"));
  });
}
