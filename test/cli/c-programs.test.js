import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { codeOf } from "../support/builds.js";
import { commandProject, printed } from "../support/commands.js";
import { OPTIMISED_IN_CI, testInCiWith, testWith } from "../support/optional-tools.js";
import { expectedOutput } from "../support/programs.js";
import { repository } from "../support/projects.js";

const STRICT = ["-O2", ...OPTIMISED_IN_CI, "-Wall", "-Wextra", "-Werror"];
const PROGRAMS = [
  { name: "graphics", needs: [], links: ["graphics.c"] },
  { name: "collisions", needs: [], links: [] },
  { name: "iso", needs: [], links: ["-pthread"] },
  { name: "threads", needs: [], links: ["-pthread"] },
  { name: "posix", needs: [], links: [] },
  { name: "prelude", needs: [], links: [] },
  { name: "zlib", needs: ["/usr/include/zlib.h"], links: ["-lz"] },
  { name: "sdl", needs: ["/usr/include/SDL2/SDL.h"], links: ["-lSDL2"] },
];

const folderOf = (name) => join(repository, "fixtures/c", name);

function fixture(name) {
  const project = commandProject();
  cpSync(folderOf(name), project.root, { recursive: true });
  return project;
}

describe.each(PROGRAMS)("$name", ({ name, needs, links }) => {
  const output = expectedOutput(readFileSync(join(folderOf(name), "main.zpy"), "utf8"));

  for (const cc of ["gcc", "clang"]) {
    (cc === "gcc" && name === "iso" ? testWith : testInCiWith)(cc, ...needs)(
      `runs as C that ${cc} has no warning for`,
      async () => {
        const { zpy, exec } = fixture(name);
        expect(await zpy(["-c", "main.zpy", "-o", "main.c"])).toMatchObject(printed(""));
        expect(await exec(cc, [...STRICT, "main.c", ...links, "-lm", "-o", "main"])).toMatchObject(printed(""));
        expect(await exec("./main")).toMatchObject(printed(output));
      },
    );
  }

  testWith(...needs)("runs as an addon", async () => {
    const { path, root, write, node } = fixture(name);
    write("addon.js", await codeOf(path("main.zpy"), root, { cflags: OPTIMISED_IN_CI }));
    write("main.js", 'import { main } from "./addon.js";\nmain();\n');
    expect(await node(["main.js"], { stripFinalNewline: false })).toMatchObject(printed(output));
  });
});

testWith("/usr/include/zlib.h")("what an addon compresses with zlib, Node restores, and the reverse", async () => {
  const { write, run } = fixture("zlib");
  write(
    "main.js",
    `import { deflateSync, inflateSync } from "node:zlib";
    import { restore, squeeze } from "./main.zpy";
    const text = Buffer.from("zip ".repeat(1000));
    console.log(text.equals(inflateSync(squeeze(text))), text.equals(restore(deflateSync(text))));
    try { restore(text); } catch (error) { console.log(error.code, error.message); }`,
  );
  expect((await run()).stdout).toMatch(/^true true\nZPY_ERROR .*zlib: data error/);
});

test("a null pointer from C is a fault, though only C knows its type", async () => {
  const { zpy } = commandProject({
    "main.zpy": `(include "pwd.h")
      (defun main int (let user (getpwnam ""))
        (puts user->pw_name))`,
  });
  expect(await zpy(["run", "main.zpy"])).toMatchObject({
    exitCode: 70,
    stderr: expect.stringContaining("main.zpy:3: ZPY_NULL_POINTER"),
  });
});

test("C from zpy -c links with hand-written C, and with more of its kind", async () => {
  const { zpy, exec } = fixture("linking");
  await zpy(["-c", "shapes.zpy", "-o", "shapes.c"]);
  await zpy(["-c", "caller.zpy", "-o", "generated.c"]);
  expect(await exec("cc", [...STRICT, "-c", "shapes.c"])).toMatchObject(printed(""));
  for (const [caller, output] of Object.entries({
    "caller.c": "24 square metres\n",
    "generated.c": "2 square metres 25\n",
  })) {
    expect(await exec("cc", [...STRICT, caller, "shapes.o", "-lm"])).toMatchObject(printed(""));
    expect(await exec("./a.out")).toMatchObject(printed(output));
  }
});

test("symbol and link take C files, objects and archives, relative to the source", async () => {
  const { zpy, exec } = commandProject({
    "src/main.zpy": `(symbol one int "./one.c") (symbol two int) (symbol three int)
      (link "./two.o") (link "../libthree.a")
      (defun main int (printf "%d%d%d" (one) (two) (three)))`,
    "src/one.c": "int one(void) { return 1; }",
    "two.c": "int two(void) { return 2; }",
    "three.c": "int three(void) { return 3; }",
  });
  await exec("cc", ["-c", "two.c", "-o", "src/two.o"]);
  await exec("cc", ["-c", "three.c"]);
  await exec("ar", ["rc", "libthree.a", "three.o"]);
  expect(await zpy(["run", "src/main.zpy"])).toMatchObject(printed("123"));
});

test("the read functions cope with empty lines, long lines, other line ends and the end of input", async () => {
  const { zpy, exec } = fixture("prelude");
  expect(await zpy(["read.zpy"])).toMatchObject(printed(""));
  const long = "x".repeat(300_000);
  for (const [reads, input, output] of [
    ["scif5", "", "[][-1][0][0][:0]"],
    ["ssss", "a b\n\n é\r\nlast", "[a b][][ é][last]"],
    ["ss", `${long}\nend\n`, `[${long}][end]`],
    ["iis", " \n-12\t+7  \r\nnext line\n", "[-12][7][next line]"],
    ["iiiis", "word 99999999999 -99999999999 4 rest\n", "[0][2147483647][-2147483648][4][rest]"],
    ["fff", "1.5 -2e3 0.25", "[1.5][-2000][0.25]"],
    ["ccc", "a\n", "[97][10][-1]"],
    ["33033", "abcdef\nabc\r\nskipped\n\nz\r\n", "[abc:3][abc:3][:0][:0][z:1]"],
  ]) {
    expect(await exec("./read", [reads], { input })).toMatchObject(printed(output));
  }
});

describe.each(["gcc", "clang"])("with %s, a misuse of a header is reported at its line", (cc) => {
  const MISUSES = [
    ["unknown-foreign-name", "(DrawPixl 1 2 GOLD)"],
    ["unknown-foreign-name", "(DrawPixel 1 2 SILVER)"],
    ["unknown-foreign-name", "(def a:Rectangel)"],
    ["unknown-foreign-field", "(set area.depth 1)"],
    ["foreign-argument-count", "(DrawPixel 1 2)"],
    ["foreign-mismatch", "(DrawPixel 1 2 ORIGIN)"],
    ["foreign-mismatch", "(Move area ORIGIN)"],
    ["foreign-mismatch", "(Move &area.x ORIGIN)"],
    ["foreign-mismatch", "(WindowTitle 5)"],
    ["foreign-mismatch", "(set defaultTint.r 1)"],
    ["foreign-mismatch", "(printint area)"],
    ["foreign-mismatch", "(printint (+ area 1))"],
    ["foreign-mismatch", "(printint (<< area.x 1))"],
    ["foreign-mismatch", "(printstr (GetTicks))"],
  ];

  testWith(cc)("and names nothing of the runtime's", async () => {
    const { zpy, write } = fixture("graphics");
    const functions = MISUSES.map(([, form], index) => `(defun f${index} area:Rectangle ${form})`);
    write("wrong.zpy", [...functions, '(include "graphics.h")', "(defun main int (return 0))"].join("\n"));
    const { stderr, exitCode } = await zpy(["wrong.zpy"], { env: { CC: cc } });
    const found = [...stderr.matchAll(/^wrong\.zpy:(\d+):\d+: error\[([\w-]+)\]/gm)];
    expect(found.map(([, line, code]) => `${line} ${code}`)).toEqual(
      MISUSES.map(([code], index) => `${index + 1} ${code}`),
    );
    expect(stderr).not.toMatch(/zpy_|ZPY_|__builtin|typeof/);
    expect(exitCode).toBe(1);
  });
});

test("every fixture is used", () => {
  expect(readdirSync(folderOf("")).sort()).toEqual(
    [...PROGRAMS.map(({ name }) => name), "hosts", "linking", "rivals"].sort(),
  );
});

for (const cc of ["gcc", "clang"]) {
  testWith(cc)(`${cc}: a struct's tag that is written as a type is told how to spell it`, async () => {
    const { zpy } = commandProject({
      "main.zpy": `(include "sys/stat.h") (include "sys/time.h")
(defun main int
	(def status:stat)
	(stat "." &status))
(defun other (def moment:timeval))`,
    });
    const { stderr, exitCode } = await zpy(["run", "main.zpy"], { env: { CC: cc } });
    expect(exitCode).toBe(1);
    expect(stderr.match(/error\[/g)).toHaveLength(2);
    for (const tag of ["stat", "timeval"]) expect(stderr).toContain(`\`struct.${tag}\``);
  });
}
