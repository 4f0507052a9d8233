import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { buildModule, moduleCode, resolveSettings } from "../../dist/driver/index.js";
import { testWithWasm } from "../support/optional-tools.js";
import { createProject, sharedCache } from "../support/projects.js";

const MODULE = `(defunptr hook int n:int)
(let tidied 0)
(defun divide int a:int b:int (return (/ a b)))
(defun tidyings int (return tidied))

(defun codeOf char[] callback:hook
	(try (callback 1) (callback 2))
	(catch problem (return (format "%s %d" problem.code (callback 3))))
	(return "none"))

(defun passOn int callback:hook
	(defer (+= tidied 1))
	(try (return (callback 1)))
	(catch problem (error problem)))

(defun touch void xs:u8[] callback:hook
	(defer (set xs[0] 1) (+= tidied 1))
	(try (callback 0))
	(catch (set xs[0] 2)))

(defun stopped void
	(def stop:Problem)
	(set stop.code "ZPY_INTERRUPTED")
	(defer (+= tidied 1))
	(try (error stop))
	(catch (+= tidied 100)))

(defun _spill void (let large (array u8 1000000)) (each i (range 0 (len large) 4096) (set large[i] 1)) (error "%d" large[0]))

(defun spills int rounds:int
	(let caught 0)
	(each i (range rounds) (try (_spill)) (catch problem (if (= problem.message "1") (+= caught 1))))
	(return caught))

(defun dive int depth:int
	(try (return (dive (+ depth 1))))
	(catch (return depth)))
`;

const SCRIPT = `import * as native from "./module.js";
const thrownBy = (run) => { try { run(); } catch (error) { return error; } };
const mine = new RangeError("mine");
const throwing = (n) => { if (n < 3) throw mine; return n; };
const seen = {
  thrown: native.codeOf(throwing),
  isSameValue: thrownBy(() => native.passOn(throwing)) === mine,
  // The inner call's fault must reach the callback, and not jump to the try around it.
  inner: native.codeOf((n) => (thrownBy(() => native.divide(n, 0)).code === "ZPY_DIVIDE_BY_ZERO" ? n : throwing(0))),
  nested: native.codeOf((n) => native.codeOf(throwing).length),
  tidied: native.tidyings(),
};
const bytes = new Uint8Array(100000);
const detach = () => (structuredClone(bytes.buffer, { transfer: [bytes.buffer] }), 0);
seen.lost = [thrownBy(() => native.touch(bytes, detach)).name, native.tidyings()];
const more = new Uint8Array(100000);
const detachAndThrow = () => (structuredClone(more.buffer, { transfer: [more.buffer] }), throwing(0));
seen.lostAndThrown = [thrownBy(() => native.touch(more, detachAndThrow)) !== undefined, native.tidyings()];
seen.stopped = [thrownBy(native.stopped).code, native.tidyings()];
const before = process.memoryUsage.rss();
seen.spills = [native.spills(500), await native.spills.async(500)];
seen.isFreed = process.memoryUsage.rss() - before < 200e6;
const nearlyFull = (run) => { try { return nearlyFull(run); } catch { return run(); } };
seen.isDeep = [native.dive(0), await native.dive.async(0)].map((depth) => depth > 100);
seen.afterFullStack = [nearlyFull(() => native.dive(0)) >= 0, thrownBy(() => native.divide(1, 0)).code];
console.log(JSON.stringify(seen));`;

async function expectCatching(runtime) {
  const project = createProject({ "module.zpy": MODULE, "run.js": SCRIPT });
  if (runtime === "wasm") {
    const settings = resolveSettings(project.root, { cacheDir: sharedCache, dts: false, runtime });
    project.write("module.js", moduleCode(await buildModule(project.path("module.zpy"), settings)));
  } else project.write("module.js", 'export * from "./module.zpy";');
  const { stdout, stderr } = await project.run("run.js");
  expect(JSON.parse(stdout || "null"), stderr).toEqual({
    thrown: "ZPY_THROWN 3",
    isSameValue: true,
    inner: "none",
    nested: "none",
    tidied: 1,
    lost: ["TypeError", 1],
    lostAndThrown: [true, 1],
    stopped: ["ZPY_INTERRUPTED", 2],
    spills: [500, 500],
    isFreed: true,
    isDeep: [true, true],
    afterFullStack: [true, "ZPY_DIVIDE_BY_ZERO"],
  });
}

test("an addon catches what callbacks throw, and frees what a fault leaves", () => expectCatching("native"));
testWithWasm("so does WebAssembly", () => expectCatching("wasm"));

test("a function that formats a message only to fail opens no region", () => {
  const opensRegion = (failure) =>
    compile(`(defun half int n:int (if (% n 2) ${failure}) (return (/ n 2)))`).program.c.includes("&zpy_scratch");
  expect(opensRegion('(error "%d is odd" n)')).toBe(false);
  expect(opensRegion('(error (concat "it is " "odd"))')).toBe(true);
});
