// Node for other platforms, under emulators. Each machine's `node(args, options)` acts like execa.
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { repository, scratchFolder } from "../support/projects.js";
import { tools, toolsFolder } from "../support/shipping-tools.js";

export const arm64 = {
  target: "linux-arm64",
  needs: ["aarch64-linux-gnu-g++", "qemu-aarch64", tools.arm64Node],
  node: (args, options) => execa("qemu-aarch64", ["-L", "/usr/aarch64-linux-gnu", tools.arm64Node, ...args], options),
};

const WINE = {
  WINEPREFIX: join(toolsFolder, "../wine"),
  WINEDEBUG: "-all",
  WINEDLLOVERRIDES: "mscoree,mshtml=",
  LC_ALL: "C.UTF-8",
};

/** Where Wine keeps the system's own temporary folder. */
export const WINE_TEMP = join(WINE.WINEPREFIX, "drive_c/windows/temp");

/** The program is not called node.exe, as Electron's is not. Node cannot write to a pipe under Wine, hence the files. */
async function underWine(args, { binary = tools.windowsNode, ...options } = {}) {
  const env = { ...WINE, ...options.env };
  // Node refuses the Windows 7 that Wine starts out as. Another test may be halfway through this, hence the mark.
  const mark = join(WINE.WINEPREFIX, "configured");
  if (!existsSync(mark)) {
    await execa("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore" });
    writeFileSync(mark, "");
  }
  const folder = scratchFolder();
  const program = join(folder, "Some App.exe");
  copyFileSync(binary, program);
  const script = 'exec wine "$@" </dev/null >"$0/stdout" 2>"$0/stderr"';
  const read = (name) => readFileSync(join(folder, name), "utf8").replace(/\n$/, "");
  async function run() {
    const ran = await execa("sh", ["-c", script, folder, program, ...args], { ...options, env, stdio: "ignore" });
    return { ...ran, stdout: read("stdout"), stderr: read("stderr") };
  }
  const first = await run();
  // Rarely, a start ends with 1 and no output at all, as when Wine cannot launch. Node says why it fails.
  if (first.exitCode !== 1 || first.stdout || first.stderr) return first;
  console.warn("Wine ended with 1 and no output, so it is started once more.");
  return run();
}

export const windows = {
  target: "win32-x64",
  needs: ["x86_64-w64-mingw32-g++", "wine", tools.windowsNode],
  node: underWine,
};

/**
 * npm has no Node for musl, so Bun is the program that musl's loader runs. It needs a C++ library, which is made from
 * Debian's. That library also exports some of Node's names, which Bun does not.
 */
async function underMusl(args, options = {}) {
  const folder = scratchFolder();
  const { stderr } = await execa("/lib/ld-musl-x86_64.so.1", ["--list", tools.muslBun], { reject: false });
  const wanted = stderr.match(/\S+(?=: symbol not found)/g).map((name) => `-Wl,-u,${name}`);
  const { stdout: archive } = await execa("g++", ["-print-file-name=libstdc++.a"]);
  const sources = ["glibc-names.c", "exports.c"].map((name) => join(repository, "fixtures/c/hosts", name));
  await execa("musl-gcc", ["-shared", "-fPIC", ...sources, ...wanted, archive, "-o", join(folder, "libstdc++.so.6")]);
  const env = { DO_NOT_TRACK: "1", ...options.env, LD_LIBRARY_PATH: folder };
  return execa(tools.muslBun, ["--no-install", ...args], { ...options, env });
}

export const musl = { target: "linux-x64-musl", needs: ["musl-gcc", "g++", tools.muslBun], node: underMusl };
