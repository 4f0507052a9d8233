import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test, vi } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { testWith } from "../support/optional-tools.js";
import { scratchFolder } from "../support/projects.js";
import { fault, load, passingOn, seeded } from "./modules.js";

let io;
beforeAll(async () => {
  io = await load(`${passingOn("io")}
(defun record void target:io.file name:char[] count:i64 share:f64 (io.fwrite target "%s,%03d,%.1f%%\\n" name count share))

(defun triestowrite bool path:char[]
	(try (io.writefilebytes path (array u8 100000)))
	(catch (return false))
	(return true))

(defun openthenfail void path:char[]
	(io.close (io.open path "w"))
	(io.fwrite (io.open path "w") "so far")
	(io.open path "r")
	(error "on purpose"))
`);
});

const scratchFile = (contents) => {
  const path = join(scratchFolder(), "naïve 😀.txt");
  if (contents !== undefined) writeFileSync(path, contents);
  return path;
};

const isOpenHere = (path) =>
  readdirSync("/proc/self/fd").some(
    (name) => existsSync(`/proc/self/fd/${name}`) && readlinkSync(`/proc/self/fd/${name}`) === path,
  );

test("whole files are read and written as Node does it", () => {
  const path = scratchFile();
  const property = fc.property(fc.uint8Array({ maxLength: 10_000, size: "max" }), fc.string(), (bytes, text) => {
    io.writefilebytes(path, bytes);
    expect([readFileSync(path).equals(bytes), Buffer.from(io.readfilebytes(path)).equals(bytes)]).toEqual([true, true]);
    io.writefile(path, `${text}\0\r\né`);
    expect([readFileSync(path, "utf8"), io.readfile(path)]).toEqual(Array(2).fill(`${text}\0\r\né`));
  });
  fc.assert(property, seeded(50));
  expect([io.exists(path), io.exists(`${path}\0x`)]).toEqual([true, false]);
  io.deletefile(path);
  expect([io.exists(path), existsSync(path)]).toEqual([false, false]);
});

test("lines are read in turn, and by number in any order", () => {
  const path = scratchFile();
  const unit = fc.constantFrom("\n", "\n", "\r\n", "\r", "é", "\0", "x".repeat(127), "y".repeat(5000));
  const property = fc.property(fc.string({ unit, maxLength: 20 }), fc.array(fc.nat()), (text, picks) => {
    writeFileSync(path, text);
    const lines = (text.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line) => line.replace(/\r?\n/, ""));
    const file = io.open(path, "r");
    const read = [];
    while (!io.atend(file)) {
      expect(io.countlines(file)).toBe(lines.length);
      read.push(io.nextline(file));
    }
    expect([read, io.nextline(file)]).toEqual([lines, ""]);
    for (const index of lines.length > 0 ? picks.map((pick) => pick % lines.length) : [])
      expect([io.freadline(file, index + 1), io.nextline(file)]).toEqual([lines[index], lines[index + 1] ?? ""]);
    expect(() => io.freadline(file, lines.length + 1)).toThrow(fault(`in a file of ${lines.length}`));
    expect(() => io.freadline(file, 0)).toThrow(fault("lines are counted from 1"));
    io.close(file);
  });
  fc.assert(property, seeded(200));
});

test("one file is written, read, moved through and appended to", () => {
  const path = scratchFile();
  const file = io.open(path, "w+x");
  io.record(file, "ann", 7, 12.34);
  io.record(file, "bo", 2n ** 40n, 100);
  expect([io.size(file), io.tell(file), io.freadline(file, 2)]).toEqual([38n, 38n, "bo,1099511627776,100.0%"]);
  io.seek(file, 0);
  const bytes = new Uint8Array(3);
  expect([io.freadbytes(file, bytes), ...bytes]).toEqual([3, ...Buffer.from("ann")]);
  io.fwritebytes(file, Buffer.from("\n"));
  expect([io.fread(file), io.freadline(file, 2)]).toEqual(["007,12.3%\nbo,1099511627776,100.0%\n", "007,12.3%"]);
  io.seek(file, 37);
  expect([io.freadbytes(file, bytes), io.atend(file)]).toEqual([1, true]);
  appendFileSync(path, "more");
  expect(io.fread(file)).toBe("more");
  io.close(file);

  const log = io.open(path, "ab");
  io.fwritebytes(log, Buffer.from("!"));
  io.flush(log);
  expect(readFileSync(path, "utf8")).toMatch(/^ann\n.*more!$/s);
  io.close(log);
});

test("a failure names the path and the cause", () => {
  const [path, missing, folder] = [scratchFile("kept"), scratchFile(), scratchFolder()];
  expect(() => io.readfile(missing)).toThrow(fault(`cannot open "${missing}": No such file or directory`));
  expect(() => io.deletefile(missing)).toThrow(fault(`cannot delete "${missing}": No such file`));
  expect(() => io.open(folder, "r")).toThrow(fault("Is a directory"));
  expect(() => io.open(path, "wx")).toThrow(fault("File exists"));
  expect(() => io.writefile(`${path}\0.bak`, "")).toThrow(fault("the path goes on after a NUL"));
  for (const mode of ["", "rw", "wr", "x", "ax", "w++"]) expect(() => io.open(path, mode)).toThrow(fault("the mode"));
  const [reading, appending] = [io.open(path, "r"), io.open(path, "a")];
  expect(() => io.fwritebytes(reading, [1])).toThrow(fault("it is open only for reading"));
  expect(() => io.fread(appending)).toThrow(fault("it is open only for writing"));
  expect(() => io.seek(reading, -1)).toThrow(fault("the position is negative"));
  expect(io.fread(reading)).toBe("kept");
  for (const file of [reading, appending]) io.close(file);
});

testWith("/dev/full")("a full disk is a fault, which leaves nothing open even if it is caught", () => {
  expect(() => io.writefile("/dev/full", "x")).toThrow(fault("No space left on device"));
  expect([io.triestowrite("/dev/full"), isOpenHere("/dev/full")]).toEqual([false, false]);
});

test("a closed or made-up file is never taken for an open one", () => {
  const path = scratchFile("text");
  const stale = io.open(path, "r");
  io.close(stale);
  const files = Array.from({ length: 40 }, () => io.open(path, "r"));
  const { _id } = files[0];
  for (const wrong of [stale, ...[0n, 1n, -1n, _id + 1n, _id ^ (1n << 20n)].map((id) => ({ _id: id }))]) {
    expect(() => io.fread(wrong)).toThrow(fault("the file is not open"));
    io.close(wrong);
  }
  expect(files.map((file) => io.fread(file))).toEqual(Array(40).fill("text"));
  for (const file of files) io.close(file);
});

test("threads share a file, and one may close it under the others", async () => {
  const path = scratchFile();
  const file = io.open(path, "w");
  const writes = Array.from({ length: 300 }, (_, index) => io.record.async(file, "x".repeat(3000), index, 0));
  const outcomes = Promise.allSettled(writes);
  await writes[100];
  io.close(file);
  const refused = (await outcomes).filter(({ status }) => status === "rejected");
  for (const { reason } of refused) expect(reason).toEqual(fault("the file is not open"));
  expect(readFileSync(path, "utf8").match(/^x{3000},\d{3},0\.0%$/gm)).toHaveLength(300 - refused.length);
});

testWith("/proc/self/fd")("a fault closes what its call opened, and nothing else", async () => {
  const [path, other] = [scratchFile(), scratchFile("")];
  const file = io.open(other, "r");
  expect(() => io.openthenfail(path)).toThrow(fault("on purpose"));
  await expect(io.openthenfail.async(path)).rejects.toEqual(fault("on purpose"));
  expect([isOpenHere(path), isOpenHere(other), readFileSync(path, "utf8")]).toEqual([false, true, "so far"]);
  expect(execFileSync("ls", ["-l", "/proc/self/fd/"], { encoding: "utf8" })).not.toContain(".txt");
  io.close(file);
  expect(isOpenHere(other)).toBe(false);
});

testWith("mkfifo")("a pipe, which has no size, is read to its end", async () => {
  const [path, text] = [scratchFile(), "0123456789".repeat(20_000)];
  execFileSync("mkfifo", [path]);
  const [read] = await Promise.all([io.readfile.async(path), io.writefile.async(path, text)]);
  expect(read === text).toBe(true);
});

test("an addon sees process.env, and has no arguments", () => {
  vi.stubEnv("ZIPPY_SET", "é=1");
  vi.stubEnv("ZIPPY_EMPTY", "");
  const names = ["ZIPPY_SET", "ZIPPY_EMPTY", "ZIPPY_UNSET", "ZIPPY_SET=é", "ZIPPY_SET\0"];
  expect(names.map((name) => io.env(name))).toEqual(["é=1", "", "", "", ""]);
  expect(names.map((name) => io.hasenv(name))).toEqual([true, true, false, false, false]);
  expect(io.arguments()).toEqual([]);
  vi.unstubAllEnvs();
});

test("formats are checked when the program is compiled", () => {
  const calls = ['(io.write "%d" "one")', '(io.warn "%d %d" 1)', "(io.fwrite target text)"];
  const { diagnostics } = compile(`(import io)\n(defun f void target:io.file text:char[]\n${calls.join("\n")})`);
  expect(diagnostics.map(({ code }) => code)).toEqual(["type-mismatch", "bad-format", "bad-format"]);
});
