import { linkSync, lstatSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { commandProject, printed } from "../support/commands.js";
import { findTool, testWith } from "../support/optional-tools.js";
import { eventually, folderOfTools, listen, repository, scratchFolder, wrappedCompiler } from "../support/projects.js";

const HELLO = '(defun main int (printstr "hello\\n"))\n';
const { version } = JSON.parse(readFileSync(`${repository}/package.json`, "utf8"));

describe("usage", () => {
  test.each(["zpy", "zpypkg"])("%s has help and a version", async (name) => {
    const command = commandProject()[name];
    expect(await command(["--version"])).toMatchObject(printed(`${version}\n`));
    expect(await command(["--help"])).toMatchObject(printed(expect.stringContaining(`Usage: ${name} `)));
    expect(await command([])).toMatchObject({ exitCode: 2, stdout: "", stderr: expect.stringContaining("Usage:") });
  });

  test.each([
    [["--fast", "main.zpy"], "unknown option '--fast'"],
    [["main.zpy", "-o"], "argument missing"],
    [["main.zpy", "-o", ""], "-o needs a file's name"],
    [["main.zpy", "other.zpy"], "too many arguments"],
    [["chek"], "Did you mean 'check'?"],
    [["rnu", "main.zpy"], "Did you mean 'run'?"],
    [["-i", "zlib.h", "run", "main.zpy"], "options go after 'run'"],
    [["run"], "missing required argument 'source'"],
  ])("%j is refused with status 2", async (args, message) => {
    const { zpy, files } = commandProject({ "main.zpy": HELLO });
    expect(await zpy(args)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
    expect(files()).toEqual(["main.zpy"]);
  });
});

describe("building", () => {
  test("names the executable after the source, whatever is in that name", async () => {
    const name = "-a $(touch x) `b`; 'c' \"d\" é%s\\";
    const { zpy, exec, files, path } = commandProject({ [`src/${name}.zpy`]: HELLO });
    expect(await zpy([`src/${name}.zpy`])).toMatchObject(printed(""));
    expect(await exec(path(name))).toMatchObject(printed("hello\n"));
    expect(files()).toEqual([name, "src"]);
  });

  test("-i and -f repeat, in any order, and each -f is one word", async () => {
    const { zpy, exec } = commandProject({
      "src/main.zpy": '(defun main int (printf "%s %d %d\\n" GREETING (+ ONE TWO) (triple 2)))',
      "one.h": "#define ONE 1\nint triple(int);\n",
      "more headers/two.h": "#define TWO 2\n",
      "triple.c": "int triple(int n) { return 3 * n; }\n",
    });
    const flags = ["-f", '-DGREETING="a; $b"', "-i", "two.h", "-o", "out", "-f", "-Imore headers", "-f", "-lm"];
    expect(await zpy(["-i", "one.h", "src/main.zpy", ...flags, "-f", "triple.c"])).toMatchObject(printed(""));
    expect(await exec("./out")).toMatchObject(printed("a; $b 3 6\n"));
  });

  test("an undeclared call is an error, but with -c or -f only a warning", async () => {
    const { zpy, exec } = commandProject({
      "main.zpy": "(defun main int (return (triple 2)))",
      "triple.c": "int triple(int n) { return 3 * n; }\n",
    });
    const warned = { exitCode: 0, stderr: expect.stringContaining("warning[undeclared-call]") };
    expect(await zpy(["main.zpy"])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("unknown-name") });
    expect(await zpy(["main.zpy", "-c"])).toMatchObject({ ...warned, stdout: expect.stringMatching(/^\/\* Gen/) });
    expect(await zpy(["main.zpy", "-f", "triple.c"])).toMatchObject(warned);
    expect((await exec("./main")).exitCode).toBe(6);
  });

  test.each([
    ["unknown-name", "(defun main int (return nothing))"],
    ["no-main", "(defun helper int (return 1))"],
    ["missing-header", `(include "absent.h")\n${HELLO}`],
    ["undefined-symbol", "(symbol absent int)\n(defun main int (return (absent)))"],
  ])("after %s the earlier output is as it was", async (code, source) => {
    const { zpy, read, files } = commandProject({ "main.zpy": source, main: "earlier" });
    const { exitCode, stderr } = await zpy(["main.zpy"]);
    expect(stderr).toMatch(new RegExp(`^main\\.zpy:1:\\d+: error\\[${code}\\]`, "m"));
    expect([exitCode, read("main"), files()]).toEqual([1, "earlier", ["main", "main.zpy"]]);
  });

  test("never overwrites source", async () => {
    const sources = {
      "main.zpy": `(include "main.h")\n(include "far.h")\n(link "./main.c")\n${HELLO}`,
      "main.h": "/* a header */\n",
      "include/far.h": "/* another */\n",
      "main.c": "int helper;\n",
      "extra.c": "int extra;\n",
      "unrelated.zpy": HELLO,
      bare: HELLO,
    };
    const { zpy, read, path } = commandProject(sources);
    symlinkSync("main.zpy", path("soft"));
    linkSync(path("main.zpy"), path("hard"));
    const outputs = ["./main.zpy", "main.h", "include/far.h", "main.c", "extra.c", "unrelated.zpy", "soft", "hard"];
    const command = ["main.zpy", "-c", "-f", "extra.c", "-f", "-Iinclude", "-o"];
    for (const args of [["bare"], ...outputs.map((output) => [...command, output])]) {
      expect(await zpy(args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("output-is-source") });
    }
    for (const [name, text] of Object.entries(sources)) expect(read(name)).toBe(text);
  });

  test("writes through a link or into a pipe, and replaces neither", async () => {
    const { zpy, exec, path, read } = commandProject({ "main.zpy": HELLO, "real.c": "" });
    symlinkSync("real.c", path("link.c"));
    await exec("mkfifo", ["pipe"]);
    await zpy(["-c", "main.zpy", "-o", "link.c"]);
    const [piped] = await Promise.all([readFile(path("pipe"), "utf8"), zpy(["-c", "main.zpy", "-o", "pipe"])]);
    expect(piped).toContain("int main(");
    expect(read("real.c")).toBe(piped);
    expect([lstatSync(path("link.c")).isSymbolicLink(), lstatSync(path("pipe")).isFIFO()]).toEqual([true, true]);
  });

  test.each([
    [["absent.zpy"], "absent.zpy cannot be read: no such file or directory"],
    [["folder"], "folder cannot be read: it is not a regular file"],
    [["-c", "main.zpy", "-o", "absent/main.c"], "absent/main.c cannot be written: no such file or directory"],
    [["-c", "main.zpy", "-o", "folder"], "folder cannot be written"],
    [["main.zpy", "-f", "--no-such-flag"], "--no-such-flag"],
  ])("%j says what is wrong", async (args, message) => {
    const { zpy, path, files } = commandProject({ "main.zpy": HELLO });
    mkdirSync(path("folder"));
    expect(await zpy(args)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
    expect(files()).toEqual(["folder", "main.zpy"]);
  });

  test("an interrupted build leaves nothing behind", async () => {
    const { zpy, files } = commandProject({ "main.zpy": HELLO });
    const child = zpy(["main.zpy"], { env: { CC: wrappedCompiler("touch started; sleep 20; touch finished") } });
    await eventually(() => expect(files()).toContain("started"));
    child.kill("SIGINT");
    expect((await child).exitCode).toBe(130);
    expect(files()).toEqual(["main.zpy", "started"]);
  });

  testWith("gdb")("gdb stops on a .zpy line of a debug build, and knows its variables", async () => {
    const { zpy, exec } = commandProject({
      "main.zpy":
        "(defun square int side:int)\n\t(let area:int (* side side))\n\t(return area)\n(endfun)\n(defun main int (square 7))\n",
    });
    expect(await zpy(["-g", "main.zpy"])).toMatchObject(printed(""));
    const script = ["break main.zpy:3", "run", "print area", "backtrace"].flatMap((line) => ["-ex", line]);
    const { stdout } = await exec("gdb", ["-nx", "-batch", ...script, "./main"]);
    expect(stdout).toMatch(/Breakpoint 1, \w*square \(side=7\) at .*main\.zpy:3\n3\s+\(return area\)\n\$1 = 49\n/);
    expect(stdout).toMatch(/#1 .*main .*at .*main\.zpy:5/);
  });

  testWith("gdb")("gdb stops in a helper that a release build would copy into its loop", async () => {
    const { zpy, exec } = commandProject({
      "main.zpy":
        "(defun at int xs:int[] i:int\n\t(return xs[i]))\n(defun main int (let xs[]:int 1 2) (for i 1 1 (at xs i)))\n",
    });
    expect(await zpy(["-g", "main.zpy"])).toMatchObject(printed(""));
    const { stdout } = await exec("gdb", ["-nx", "-batch", "-ex", "break main.zpy:2", "-ex", "run", "./main"]);
    expect(stdout).toMatch(/Breakpoint 1, \w*at \(xs=.*, i=1\) at .*main\.zpy:2/);
  });
});

describe("zpy run", () => {
  test("passes on arguments, input and the exit status, and leaves no file", async () => {
    const { zpy, files } = commandProject({
      "echo.zpy": `(defun main int argc:int argv:char**
        (for i 0 (- argc 1) (printf "[%s]" argv[i]))
        (return (readint)))`,
    });
    const result = await zpy(["run", "echo.zpy", "--", "-o", "$HOME *", "", "--help", "--"], { input: "42\n" });
    expect(result).toMatchObject({ stdout: "[echo][-o][$HOME *][][--help][--]", exitCode: 42 });
    expect(files()).toEqual(["echo.zpy"]);
  });

  test("a fault names its line, and a signal gives 128 and its number", async () => {
    const { zpy } = commandProject({
      "fault.zpy": "(defun main int argc:int argv:char**\n(return (/ 1 (- argc 1))))",
      "signal.zpy": "(defun main int (raise SIGTERM))",
    });
    expect(await zpy(["run", "fault.zpy"])).toMatchObject({
      exitCode: 70,
      stderr: expect.stringContaining("fault.zpy:2: ZPY_DIVIDE_BY_ZERO"),
    });
    expect(await zpy(["run", "signal.zpy"])).toMatchObject({
      exitCode: 143,
      stderr: expect.stringContaining("signal.zpy was ended by SIGTERM."),
    });
  });

  test("a signal to zpy reaches the program", async () => {
    const { zpy, files } = commandProject({
      "wait.zpy": '(defun main int (puts "waiting") (fflush stdout) (getchar))',
    });
    const child = zpy(["run", "wait.zpy"], { stdin: "pipe" });
    const heard = listen(child);
    await eventually(() => expect(heard.text).toContain("waiting"));
    child.kill("SIGHUP");
    expect((await child).exitCode).toBe(129);
    expect(files()).toEqual(["wait.zpy"]);
  });
});

describe("zpy check", () => {
  test("searches folders, reports each mistake once and writes declarations, with no tool on PATH", async () => {
    const { zpy, read, files } = commandProject({
      "good.zpy": "(defun twice int n:int (return (* n 2)))",
      "src/broken.zpy": "(defun one int (return uno))",
      "src/user.zpy": "(import ./broken.zpy)",
      "node_modules/dependency/ignored.zpy": "(",
      ".hidden/ignored.zpy": "(",
    });
    const env = { PATH: scratchFolder() };
    const { stdout, stderr, exitCode } = await zpy(["check"], { env });
    expect([stdout, exitCode]).toEqual(["Checked 3 files: 1 error, 0 warnings.\n", 1]);
    expect(stderr).toMatch(/^src\/broken\.zpy:1:24: error\[unknown-name\]/);
    expect(read("good.d.zpy.ts")).toContain("twice");
    expect(files()).toEqual([".hidden", "good.d.zpy.ts", "good.zpy", "src"]);
    expect(await zpy(["check", "good.zpy", "./good.zpy"], { env })).toMatchObject(
      printed("Checked 1 file: 0 errors, 0 warnings.\n"),
    );
    expect((await zpy(["check", "absent.zpy", "good.zpy"])).exitCode).toBe(1);
  });
});

test("where a program cannot run from the temporary folder, zpy run says what to change", async () => {
  // The system gives the same refusal for this as for a noexec mount, which only root could make.
  const CC = wrappedCompiler('cc "$@" && for output; do :; done && exec chmod a-x "$output"');
  const { stderr, exitCode } = await commandProject({ "main.zpy": HELLO }).zpy(["run", "main.zpy"], { env: { CC } });
  expect(stderr).toMatch(/permission denied\.\n.*noexec mount\. Set TMPDIR to another folder/);
  expect(exitCode).toBe(1);
});

test("zpy doctor lists every target, with the way to what is missing, and writes nothing", async () => {
  const project = commandProject();
  const PATH = folderOfTools(Object.fromEntries(["cc", "c++", "as", "ld"].map((name) => [name, findTool(name)])));
  const { stdout, exitCode } = await project.zpy(["doctor"], { env: { PATH } });
  expect(stdout).toMatch(/^\S+ \(here\) +yes +cc /m);
  expect(stdout).toMatch(/^darwin-arm64 +no .*\n +Install Zig.*@zigc\/cli$/m);
  expect(stdout.match(/^\S+.* (yes|no) /gm)).toHaveLength(9);
  expect([exitCode, project.files()]).toEqual([0, []]);
  expect((await project.zpy(["doctor"], { env: { PATH: "" } })).exitCode).toBe(1);
});

test.each([
  ["output-is-source", "zpy", ["main.zpy", "-o", "main.zpy"], { "main.zpy": HELLO }],
  ["no-sources", "zpy", ["check"], {}],
  ["cannot-start", "zpypkg", ["run"], { "zpybuild.sh": "true\n" }],
  ["project-exists", "zpypkg", ["init"], { "main.zpy": HELLO }],
  ["no-project", "zpypkg", ["build"], {}],
])("the message for %s", async (code, command, args, contents) => {
  const project = commandProject(contents);
  const { stderr, exitCode } = await project[command](args);
  expect(exitCode).toBe(1);
  await expect(stderr.replaceAll(project.root, "/project")).toMatchFileSnapshot(`messages/${code}.txt`);
});
