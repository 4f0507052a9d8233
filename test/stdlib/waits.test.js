// Every wait here would last for ever, so a test that ends at all shows that the call was stopped.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, writeSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { commandProject } from "../support/commands.js";
import { testWith } from "../support/optional-tools.js";
import { eventually, listen, scratchFolder } from "../support/projects.js";
import { codeOf, evaluate } from "./modules.js";

const [LOOPBACK, FOREVER] = ["127.0.0.1", -1];

const SOURCE = `(import io) (import net)
(defun listen net.socket (return (net.listen 0)))
(defun port int listener:net.socket (return (net.port listener)))
(defun accept net.socket listener:net.socket (return (net.accept listener net.FOREVER)))
(defun receive char[] connection:net.socket (return (net.receive connection net.FOREVER)))
(defun receiveline char[] connection:net.socket (return (net.receiveuntil connection "\\n" 99 net.FOREVER)))
(defun send bool connection:net.socket count:int (return (net.sendbytes connection (array u8 count) net.FOREVER)))
(defun dial net.socket port:int timeout:int (return (net.tryconnect "127.0.0.1" port timeout)))
(defun isopen bool target:net.socket (return (net.isopen target)))
(defun hangup void target:net.socket (net.close target))

(defun open io.file path:char[] mode:char[] (return (io.open path mode)))
(defun close void target:io.file (io.close target))
(defun nextline char[] source:io.file (return (io.nextline source)))
(defun fread char[] source:io.file (return (io.fread source)))
(defun atend bool source:io.file (return (io.atend source)))
(defun countlines int path:char[] (return (io.countlines (io.open path "r"))))
(defun readfile char[] path:char[] (return (io.readfile path)))
(defun writefile void path:char[] text:char[] (io.writefile path text))

(defun line char[] (return (io.read)))
(defun all char[] (return (io.readall)))
(defun ended bool (return (io.inputended)))
(defun word int (return (readint)))
(defun byte char (return (readchar)))
(defun text char* (return (readstr)))
(defun input string* (let s (String "")) (s.input 99) (return s))
(defun throughc int (return (getchar)))`;

let code;
let zippy;
beforeAll(async () => {
  code = await codeOf(SOURCE);
  zippy = evaluate(code);
});

const interrupted = expect.objectContaining({ code: "ZPY_INTERRUPTED", file: expect.stringMatching(/caller\.zpy$/) });

/** Stops the call in each way: on this thread by its timeout, and on the pool by a signal. */
async function expectToStop(name, ...values) {
  expect(() => zippy[name].with({ timeout: 15 })(...values), name).toThrow(interrupted);
  const signal = AbortSignal.timeout(15);
  await expect(zippy[name].with({ signal }).async(...values), name).rejects.toMatchObject({ name: "TimeoutError" });
}

function closedLater(socket) {
  onTestFinished(() => zippy.hangup(socket));
  return socket;
}

function pipe() {
  const path = join(scratchFolder(), "pipe");
  execFileSync("mkfifo", [path]);
  return path;
}

test("waits for a connection, for bytes and for room stop, and the sockets go on working", async () => {
  const listener = closedLater(zippy.listen());
  await expectToStop("accept", listener);
  const peer = connect(zippy.port(listener), LOOPBACK).on("error", () => {});
  onTestFinished(() => peer.destroy());
  await once(peer, "connect");
  const connection = closedLater(zippy.accept(listener));
  await expectToStop("receive", connection);
  await expectToStop("receiveline", connection);
  await expectToStop("send", connection, 64_000_000);
  peer.write("still here\n");
  expect(await zippy.receiveline.async(connection)).toBe("still here\n");
});

testWith("/proc/self/fd", "python3")("a wait to connect stops, and leaves no socket open", async () => {
  // Linux ignores callers once a listener's queue is full. Node would accept them, and `net` has a long queue.
  const script = `import socket, sys
listener = socket.create_server(("${LOOPBACK}", 0), backlog=0)
print(listener.getsockname()[1], flush=True)
sys.stdin.read()`;
  const server = commandProject().exec("python3", ["-c", script], { stdin: "pipe" });
  onTestFinished(() => server.kill());
  const port = Number(await once(server.stdout, "data"));
  while (zippy.isopen(closedLater(zippy.dial(port, 100))));
  const before = readdirSync("/proc/self/fd").length;
  await expectToStop("dial", port, FOREVER);
  expect(readdirSync("/proc/self/fd")).toHaveLength(before);
});

testWith("mkfifo")("waits to open, read and write a pipe stop, and the pipe goes on working", async () => {
  const path = pipe();
  await expectToStop("open", path, "r");
  await expectToStop("open", path, "w");
  const other = openSync(path, "r+");
  onTestFinished(() => closeSync(other));
  const file = zippy.open(path, "r");
  onTestFinished(() => zippy.close(file));
  for (const name of ["nextline", "fread", "atend"]) await expectToStop(name, file);

  const line = zippy.nextline.async(file);
  await expectToStop("atend", file);
  writeSync(other, "still here\n");
  expect(await line).toBe("still here");
  await expectToStop("writefile", path, "x".repeat(4_000_000));
});

testWith("mkfifo")("a pipe's other end may come late, and may have nothing to say", async () => {
  for (const text of ["", "0123456789".repeat(300_000)]) {
    const [from, to] = [pipe(), pipe()];
    const [read] = await Promise.all([zippy.readfile.async(from), pause(20).then(() => writeFile(from, text))]);
    const [written] = await Promise.all([pause(20).then(() => readFile(to, "utf8")), zippy.writefile.async(to, text)]);
    expect([read === text, written === text]).toEqual([true, true]);
  }
});

testWith("/dev/zero")("a search through an endless device stops", () => expectToStop("countlines", "/dev/zero"));

test.each(["blocks", "does not block"])("waits for standard input that %s stop, and lose nothing", async (kind) => {
  const project = commandProject({
    "zippy.cjs": code,
    "main.js": `import zippy from "./zippy.cjs";
      // Node makes the descriptor non-blocking when it first looks at it.
      ${kind === "blocks" ? "" : "process.stdin.unref();"}
      for (const name of ["line", "all", "ended", "word", "byte", "text", "input"])
        try { zippy[name].with({ timeout: 15 })(); } catch ({ code }) { console.log(code); }
      console.log("ready");
      console.log(zippy.word(), zippy.byte(), zippy.throughc(), zippy.ended(), zippy.line(), zippy.input());
      zippy.line.async();
      setTimeout(() => process.exit(3), 20);`,
  });
  const child = project.node(["main.js"], { stdin: "pipe" });
  const heard = listen(child);
  await eventually(() => expect(heard.text).toContain("ready"));
  child.stdin.write("12 abc\nlast\n");
  const { stdout, exitCode } = await child;
  expect([stdout.trim(), exitCode]).toEqual([`${"ZPY_INTERRUPTED\n".repeat(7)}ready\n12 a 98 false c last`, 3]);
});
