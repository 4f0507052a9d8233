import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { arm64, musl } from "../shipping/machines.js";
import { commandProject } from "../support/commands.js";
import { testInCiWith, testWith } from "../support/optional-tools.js";
import { expectedOutput } from "../support/programs.js";
import { repository } from "../support/projects.js";
import { tools } from "../support/shipping-tools.js";
import { offerZig } from "../support/zig.js";

const RIVALS = join(repository, "fixtures/c/rivals");
const EXPECTED = `${expectedOutput(readFileSync(join(RIVALS, "main.zpy"), "utf8"))}20 11`;
const SEALED = ["-Wl,-z,relro,-z,now"];

/** Writes the folder of `zpy addon`, and a script that also loads a second copy of it, as a reload does. */
async function buildRivals({ cc = "cc", libraryFlags = [], flags = [], args = [] } = {}) {
  const project = commandProject({
    "main.js": `import { main, swap } from "./out/index.js";
      main();
      const before = swap();
      console.log(before + " " + (await import("./again/index.js")).swap());`,
  });
  cpSync(RIVALS, project.root, { recursive: true });
  const beside = ["-L.", `-Wl,-rpath,${project.root}`];
  const compile = (...words) => execa(cc, ["-fPIC", ...words], { cwd: project.root });
  await compile("-shared", ...libraryFlags, "inner.c", "-o", "libinner.so");
  await compile("-shared", ...libraryFlags, "mine.c", ...beside, "-linner", "-o", "libmine.so");
  await compile("-c", "archived.c");
  await execa("ar", ["rcs", "libarchived.a", "archived.o"], { cwd: project.root });
  const words = [...beside, ...flags].flatMap((flag) => ["-f", flag]);
  const built = await project.zpy(["addon", "main.zpy", "-o", "out", ...words, ...args]);
  expect(built.exitCode, built.all).toBe(0);
  cpSync(project.path("out"), project.path("again"), { recursive: true });
  return project;
}

const expectRivalsToLose = async (running) =>
  expect(await running).toMatchObject({ stdout: EXPECTED, stderr: "", exitCode: 0 });

test.each([
  ["lazily", []],
  ["at once, and sealed", SEALED],
  ["with versions", ["-Wl,--default-symver", "-DVERSIONED"]],
])("what was linked wins over what Node exports, in libraries that bind %s", async (_, libraryFlags) => {
  await expectRivalsToLose((await buildRivals({ libraryFlags })).node(["main.js"]));
});

test("what LD_PRELOAD names still comes first", async () => {
  const project = commandProject({
    "mine.c": "int answer(void) { return 1; }",
    "first.c": "int answer(void) { return 2; }",
    "main.zpy": '(link "mine")\n(symbol answer int)\n(defun value int (return (answer)))',
    "main.js": 'console.log((await import("./out/index.js")).value());',
  });
  for (const name of ["mine", "first"])
    await project.exec("cc", ["-shared", "-fPIC", `${name}.c`, "-o", `lib${name}.so`]);
  await project.zpy(["addon", "main.zpy", "-o", "out", "-f", "-L.", "-f", "-Wl,-rpath,$ORIGIN/.."]);
  const answerWith = async (env) => (await project.node(["main.js"], { env })).all;
  expect([await answerWith({}), await answerWith({ LD_PRELOAD: "./libfirst.so" })]).toEqual(["1", "2"]);
});

testWith("/usr/include/zlib.h", "/usr/include/openssl/ssl.h")(
  "the system's zlib and OpenSSL are the ones called, and Node keeps its own",
  async () => {
    const project = commandProject({
      "versions.zpy": `(include "zlib.h")\n(include "openssl/ssl.h")\n(link "z")\n(link "ssl")\n(link "crypto")
        (defun matches bool
          (return (and (= 0 (strcmp (zlibVersion) ZLIB_VERSION)) (= (OpenSSL_version_num) OPENSSL_VERSION_NUMBER))))
        (defun connects bool
          (let context (SSL_CTX_new (TLS_client_method)))
          (let connection (SSL_new context))
          (let isready (= 1 (SSL_set_cipher_list connection "HIGH")))
          (SSL_free connection)
          (SSL_CTX_free context)
          (return isready))`,
      "main.js": `import { createHash } from "node:crypto";
        import { createSecureContext } from "node:tls";
        import { gunzipSync, gzipSync } from "node:zlib";
        import { connects, matches } from "./versions.zpy";
        createSecureContext();
        console.log(matches(), connects(), String(gunzipSync(gzipSync("abc"))), createHash("sha1").digest("hex").slice(0, 6));`,
    });
    expect(await project.run()).toMatchObject({ stdout: "true true abc da39a3", exitCode: 0 });
  },
);

const { stdout: asan } = await execa("cc", ["-print-file-name=libasan.so"], { reject: false });

testInCiWith(asan || "libasan.so")("and under the sanitizers", async () => {
  const project = await buildRivals({ flags: ["-fsanitize=address,undefined"], libraryFlags: SEALED });
  const env = { LD_PRELOAD: asan, ASAN_OPTIONS: "intercept_tls_get_addr=0" };
  await expectRivalsToLose(project.node(["main.js"], { env }));
});

testInCiWith(tools.zig)("and when Zig links", async () => {
  offerZig();
  const project = await buildRivals({ args: ["--toolchain", "zig"] });
  await expectRivalsToLose(project.node([project.path("main.js")], { cwd: "/" }));
});

for (const [{ target, needs, node }, cc] of [
  [musl, "musl-gcc"],
  [arm64, "aarch64-linux-gnu-gcc"],
]) {
  testInCiWith(tools.zig, ...needs)(`and on ${target}`, async () => {
    offerZig();
    const project = await buildRivals({ cc, libraryFlags: SEALED, args: ["--target", target] });
    await expectRivalsToLose(node([project.path("main.js")], { reject: false }));
  });
}
