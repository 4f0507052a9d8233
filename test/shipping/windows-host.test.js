// The driver itself, on node.exe under Wine. No compiler for Windows can be installed here, so `gcc.exe` is a relay to
// Debian's MinGW.
import {
  copyFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, win32 } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished } from "vitest";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject, repository, returning, scratchFolder } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { WINE_TEMP, windows } from "./machines.js";

const toWindows = (path) => `Z:${path.replaceAll("/", "\\")}`;
const toLinux = (word) =>
  word
    .replace(/Z:(?=\\)/g, "")
    .replace(/C:\\windows\\temp/gi, WINE_TEMP)
    .replaceAll("\\", "/");

async function answer(request, [cwd, program, ...args]) {
  const tool = `x86_64-w64-mingw32-${win32.basename(program, ".exe")}`;
  const ran = await execa(tool, args.map(toLinux), { cwd: toLinux(cwd), env: { LC_ALL: "C" }, reject: false });
  writeFileSync(request, Buffer.concat([Buffer.of(ran.exitCode ?? 1), Buffer.from(`${ran.stdout}\0${ran.stderr}\n`)]));
  renameSync(request, request.replace(/request$/, "reply"));
}

/** Gives the environment in which Wine finds the relay, and the arguments of each call so far. */
async function startRelay() {
  const [folder, spool] = [scratchFolder(), scratchFolder()];
  const source = join(repository, "fixtures/c/hosts/relay.c");
  await execa("x86_64-w64-mingw32-gcc", ["-municode", source, "-o", join(folder, "gcc.exe")]);
  copyFileSync(join(folder, "gcc.exe"), join(folder, "g++.exe"));
  const calls = new Map();
  const timer = setInterval(() => {
    for (const name of readdirSync(spool).filter((name) => name.endsWith(".request") && !calls.has(name))) {
      const words = readFileSync(join(spool, name), "utf16le").split("\0").slice(0, -1);
      if (words.pop() !== "END") continue;
      calls.set(name, words.slice(2));
      answer(join(spool, name), words);
    }
  }, 20);
  onTestFinished(() => clearInterval(timer));
  return { env: { SPOOL: toWindows(spool), COMPILERS: toWindows(folder) }, calls };
}

/** Starts Node as Explorer would: the variable is `Path`, and the temporary folder is under the user's name. */
const LAUNCHER = `const { spawnSync } = require("node:child_process");
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(path|te?mp)$/i.test(name)));
Object.assign(env, { Path: '"' + env.COMPILERS + '"', TEMP: process.cwd() + "\\\\José" });
process.exitCode = spawnSync(process.execPath, process.argv.slice(2), { env, stdio: "inherit" }).status;`;

testInCiWith(...windows.needs, tools.windowsNode22)(
  "on Windows, under a name outside ASCII, the loader and zpy build, and explain C's errors",
  async () => {
    const project = createProject({
      "launch.cjs": LAUNCHER,
      "José/.keep": "",
      "one.c": "int one(void) { return 1; }\n",
      "value.zpy": `(symbol one int "./one.c")\n${returning("(+ (one) 41)")}`,
      "main.js": 'import { value } from "./value.zpy";\nconsole.log(value());',
      "wrong.zpy": '(include "stdio.h")\n(defun main int\n\t(return (absent 1)))\n',
      "threads.zpy": readFileSync(join(repository, "fixtures/c/threads/main.zpy"), "utf8"),
    });
    const installed = project.path("node_modules/unplugin-zippy");
    rmSync(installed);
    for (const name of ["package.json", "CMakeLists.txt", "dist", "addon-template"])
      cpSync(join(repository, name), join(installed, name), { recursive: true });
    symlinkSync(join(repository, "node_modules"), join(installed, "node_modules"));

    const { env, calls } = await startRelay();
    const options = { cwd: project.root, env, reject: false, binary: tools.windowsNode22 };
    const node = (...args) => windows.node(["launch.cjs", ...args], options);
    const zpy = (...args) => node("node_modules/unplugin-zippy/dist/cli/zpy.js", ...args);

    const imported = await node("--import", "unplugin-zippy/register", "main.js");
    expect(imported.stdout, imported.stderr).toBe("42");
    const ran = await zpy("run", "threads.zpy");
    expect(ran.stdout, ran.stderr).toMatch(/^2000 7\s+1 1\s+1\s*$/);
    expect((await zpy("run", "wrong.zpy")).stderr).toMatch(/wrong\.zpy:3:11: error\[unknown-foreign-name\]/);

    const paths = [...calls.values()].flat().filter((word) => !word.startsWith("-ffile-prefix-map"));
    expect(paths).toContain("-shared");
    expect(paths.filter((word) => /[^ -~]/.test(word))).toEqual([]);
  },
  600_000,
);
