import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { testInCiWith, testWith } from "../support/optional-tools.js";
import { createProject, repository, returning } from "../support/projects.js";

/** Each part means something to CMake, gyp, Make, Ninja or a shell. Those that would run a command create `ran`. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: it is CMake's syntax
const AWKWARD = "a b'\"; ${x} $(touch ran) `touch ran` <!(touch ran) $<1:y> %s #[*]?,:&é";

// A debug build, because that one also tells the builder where the package is.
for (const [builder, test] of [
  ["cmake-js", testWith("cmake")],
  ["node-gyp", testInCiWith("python3", "make")],
]) {
  test(`${builder} takes any name for a source, a project, the package and the temporary folder`, async () => {
    const source = `\\${AWKWARD}=.zpy`;
    const project = createProject({ [`${AWKWARD}/package.json`]: "{}", [`${AWKWARD}/${source}`]: returning(7) });
    const inside = (...names) => project.path(join(AWKWARD, ...names));
    const installed = inside("node_modules/unplugin-zippy");
    for (const name of ["package.json", "CMakeLists.txt", "addon-template", "dist"]) {
      cpSync(join(repository, name), join(installed, name), { recursive: true });
    }
    symlinkSync(join(repository, "node_modules"), join(installed, "node_modules"), "junction");
    mkdirSync(inside("tmp"));

    const options = {
      cwd: inside(),
      env: { ZIPPY_BUILDER: builder, ZIPPY_CACHE_DIR: undefined, TMPDIR: inside("tmp") },
    };
    const built = await project.node([join(installed, "dist/cli/zpy.js"), "addon", "-g", source, "-o", "out"], options);
    expect(built.exitCode, built.all).toBe(0);
    const ran = await project.node(["-e", 'import("./out/index.js").then((m) => console.log(m.value()))'], options);
    expect(ran.all).toBe("7");
    const addon = readdirSync(inside("out")).find((name) => name.endsWith(".node"));
    expect(readFileSync(inside("out", addon)).includes(join(installed, "addon-template"))).toBe(true);
    expect([...readdirSync(inside()), ...readdirSync(project.root)]).not.toContain("ran");
  });
}
