import { chmodSync, chownSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commandProject, printed } from "../support/commands.js";

const UNTIDY = "// café\n(defun f int\n(return  1)\n)";
const TIDY = "// café\n(defun f int\n\t(return 1))\n";

test("zpy fmt rewrites the files that need it, and --check only names them", async () => {
  const { zpy, read, path, files } = commandProject({
    "a.zpy": TIDY,
    "src/b.zpy": UNTIDY,
    "node_modules/c/c.zpy": "(",
  });
  const written = statSync(path("a.zpy")).mtimeMs;
  expect(await zpy(["fmt", "--check"])).toMatchObject({
    stdout: "src/b.zpy\nWould change 1 of 2 files.\n",
    exitCode: 1,
  });
  expect(read("src/b.zpy")).toBe(UNTIDY);
  expect(await zpy(["fmt"])).toMatchObject(printed("src/b.zpy\nChanged 1 of 2 files.\n"));
  expect(read("src/b.zpy")).toBe(TIDY);
  expect(await zpy(["fmt", "--check"])).toMatchObject(printed("Would change 0 of 2 files.\n"));
  expect(statSync(path("a.zpy")).mtimeMs).toBe(written);
  expect(files()).toEqual(["a.zpy", "src"]);
});

test("a file with a syntax error is left as it is, and the others are formatted", async () => {
  const broken = "(defun f)\n(if  a)\n(endfun)\n";
  const { zpy, read } = commandProject({ "a.zpy": broken, "b.zpy": UNTIDY });
  const { stderr, exitCode } = await zpy(["fmt", "a.zpy", "absent.zpy", "b.zpy"]);
  expect(stderr).toMatch(/a\.zpy:\d.*error\[unclosed-block\].*error\[unreadable-source\].*absent\.zpy/s);
  expect([exitCode, read("a.zpy"), read("b.zpy")]).toEqual([1, broken, TIDY]);
});

test("a file keeps its encoding, its line ends, its mode, its owner and the links to it", async () => {
  const encodings = {
    crlf: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
    cr: (text) => Buffer.from(text.replaceAll("\n", "\r")),
    marked: (text) => Buffer.from(`\uFEFF${text}`),
    little: (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    unmarked: (text) => Buffer.from(text, "utf16le"),
    big: (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    latin: (text) => Buffer.from(text, "latin1"),
  };
  const { zpy, path } = commandProject();
  for (const [name, encode] of Object.entries(encodings)) writeFileSync(path(`${name}.zpy`), encode(UNTIDY));
  chmodSync(path("cr.zpy"), 0o777);
  // Only root can give a file away.
  if (process.getuid?.() === 0) chownSync(path("cr.zpy"), 1234, 5678);
  const { uid, gid } = statSync(path("cr.zpy"));
  symlinkSync("big.zpy", path("a-link.zpy"));
  expect((await zpy(["fmt"])).exitCode).toBe(0);
  for (const [name, encode] of Object.entries(encodings))
    expect(readFileSync(path(`${name}.zpy`)), name).toEqual(encode(TIDY));
  expect(statSync(path("cr.zpy")).mode & 0o777).toBe(0o777);
  expect(statSync(path("cr.zpy"))).toMatchObject({ uid, gid });
  expect(lstatSync(path("a-link.zpy")).isSymbolicLink()).toBe(true);
});
