// What the released commands wrote must work with today's package. The archive is never edited. At ee36bac it came from
// `zpy addon portable.zpy -o portable-addon -t linux-x64 -t wasm`, in fixtures/projects/portable. The scripts of
// `zpypkg` are copies of its templates, which released.tar.gz has.
import { execFileSync } from "node:child_process";
import { readdirSync, renameSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { bundle } from "../support/bundlers.js";
import { commandPath, commandProject, printed } from "../support/commands.js";
import { testInCiWith } from "../support/optional-tools.js";
import { scratchFolder } from "../support/projects.js";

const slowTest = testInCiWith("tar");
const archive = (name) => fileURLToPath(new URL(`${name}.tar.gz`, import.meta.url));

/** Unpacks one folder of the released sources, so that its files lie at the top of the project. */
function unpack({ root }, folder) {
  const depth = folder.split("/").length;
  execFileSync("tar", ["-xzf", archive("released"), "-C", root, `--strip-components=${depth}`, folder]);
}

/** The released project, with the folder that was made from it in `portable-addon`. */
function projectWithAddon() {
  const project = commandProject();
  unpack(project, "fixtures/projects/portable");
  execFileSync("tar", ["-xzf", archive("released-addon"), "-C", project.root]);
  return { ...project, expected: project.read("expected.txt") };
}

slowTest("a released addon works beside today's build of its source, and each copies the other's handles", async () => {
  const project = projectWithAddon();
  project.write(
    "main.js",
    `import released from "portable-addon";
     import today from "./portable.zpy";
     import { use } from "./use.js";
     async function main() {
       for (const functions of [released, today, released]) await use(functions);
       for (const [one, other] of [[released, today], [today, released]]) {
         const counter = new other.Counter(40);
         console.log(one.Counter.prototype.next.call(counter), counter.next());
       }
     }
     main();`,
  );
  renameSync(project.path("portable-addon"), project.path("node_modules/portable-addon"));
  const expected = printed(`${project.expected.repeat(3)}41 42\n41 42\n`);
  expect(await project.run("main.js", { stripFinalNewline: false })).toMatchObject(expected);
  await bundle("esbuild", project, { external: ["portable-addon"] });
  expect(await project.node(["out/bin/main.mjs"], { stripFinalNewline: false })).toMatchObject(expected);
});

slowTest("zpy addon replaces a released folder, and leaves none of its old files", async () => {
  const { zpy, node, read, write, path, expected } = projectWithAddon();
  const addons = () => readdirSync(path("portable-addon")).filter((name) => name.endsWith(".node"));
  const [before, manifest] = [addons(), read("portable-addon/package.json")];
  expect(await zpy(["addon", "portable.zpy", "-o", "portable-addon"])).toMatchObject(printed(""));
  expect(addons()).toHaveLength(1);
  expect(addons()).not.toEqual(before);
  expect(read("portable-addon/package.json")).toBe(manifest);
  write("main.js", read("main.js").replace("./portable.zpy", "./portable-addon/index.js"));
  expect(await node(["main.js"], { stripFinalNewline: false })).toMatchObject(printed(expected));
});

/** It needs what the released script knew nothing of: threads, and jumps out of a fault. */
const TODAYS_PROGRAM = `(symbol triple int n:int "./triple.c")
(defun main int argc:int argv:char**
	(let total:i64 0)
	(parallel i (range 7000000) (+= total (% i 7)))
	(try (printf "%d\\n" (/ 1 (- argc 1))))
	(catch problem (printf "%ld %d %s\\n" total (triple 2) problem.code)))
`;

for (const template of ["plain", "with-c"]) {
  slowTest(
    `the released ${template} zpybuild.sh builds today's forms alone, and zpypkg knows it as its own`,
    async () => {
      const project = commandProject({ "triple.c": "int triple(int n) { return 3 * n; }\n" });
      const { zpypkg, exec, write, files } = project;
      unpack(project, `templates/${template}`);
      write("main.zpy", TODAYS_PROGRAM);
      const bin = scratchFolder();
      writeFileSync(join(bin, "zpy"), `#!/bin/sh\nexec "${process.execPath}" "${commandPath("zpy")}" "$@"\n`, {
        mode: 0o755,
      });
      const env = { PATH: [bin, process.env.PATH].join(delimiter) };
      expect(await exec("sh", ["zpybuild.sh"], { env })).toMatchObject(printed(""));
      expect(await exec("./main")).toMatchObject(printed("21000000 6 ZPY_DIVIDE_BY_ZERO\n"));
      expect(await zpypkg(["remove"])).toMatchObject(printed("Kept main.zpy, which you have changed.\n"));
      expect(files()).toEqual(["main.zpy", "triple.c"]);
    },
  );
}
