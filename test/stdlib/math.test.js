import { beforeAll, describe, expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { compileFile } from "../../dist/driver/index.js";
import { commandProject } from "../support/commands.js";
import { testInCiWith, testWith, WASM_TOOLS } from "../support/optional-tools.js";
import { sharedCache } from "../support/projects.js";
import { ARRAYS, codeOf, importCode, NAMES, sample } from "./math/samples.js";
import { load, STRICT_FLAGS } from "./modules.js";

const COUNT = process.env.CI === "true" ? 1_000_000 : 50_000;
const CASES = [32, 64].flatMap((width) => NAMES.map((name) => [name, width]));

const build = async (name, options) => importCode(await codeOf(name, { cacheDir: sharedCache, ...options }));

function resultsOf(module, name, width, { xs, ys }) {
  const results = new ARRAYS[width](xs.length);
  module[`each${width}`](NAMES.indexOf(name), xs, ys, results);
  return results;
}

/** The first arguments for which two builds differ in more than which NaN they give. */
function firstDifference(one, other, { xs, ys }) {
  const at = one.findIndex((result, i) => !Object.is(result, other[i]));
  return at === -1 ? undefined : { x: xs[at], y: ys[at], results: [one[at], other[at]] };
}

let native;
beforeAll(async () => {
  native = await build("functions.zpy", { cflags: STRICT_FLAGS, unchecked: "error" });
});

// Elsewhere `long double` may be no wider than `double`.
describe.runIf(process.platform === "linux")("against a wider type", () => {
  let errors;
  beforeAll(async () => {
    errors = await build("errors.zpy");
  });

  test.each(CASES)("%s of f%d is within 2 units in the last place, with IEEE's special values", (name, width) => {
    const { xs, ys } = sample(name, width, COUNT);
    const worst = errors[`worst${width}`](NAMES.indexOf(name), xs, ys, resultsOf(native, name, width, { xs, ys }));
    expect(worst.units, `at ${worst.x}, ${worst.y}`).toBeLessThanOrEqual(2);
  });

  test("the measure counts units, and forgives no wrong zero or NaN", () => {
    const unitsOf = (name, x, result) =>
      errors.worst64(NAMES.indexOf(name), ...[x, 0, result].map((value) => Float64Array.of(value))).units;
    expect(unitsOf("exp", 0, 1 + 3 * Number.EPSILON)).toBe(3);
    expect(unitsOf("sin", Number.MIN_VALUE, 4 * Number.MIN_VALUE)).toBe(3);
    expect([unitsOf("sin", -0, 0), unitsOf("log", -1, 0), unitsOf("exp", 0, Number.NaN)]).toEqual(
      Array(3).fill(Infinity),
    );
  });
});

test.each([32, 64])("a power that an f%d can hold is exact", (width) => {
  const limit = width === 32 ? 2n ** 24n : 2n ** 53n;
  const cases = [];
  for (let base = 2n; base < 3000n; base++) {
    for (let power = 0n; base ** power < limit; power++)
      cases.push([base, power, base ** power], [-base, power, (-base) ** power]);
    cases.push([base * base, 0.5, base]);
  }
  const [least, most] = width === 32 ? [-149, 127] : [-1074, 1023];
  for (let power = least, exact = Number.MIN_VALUE * 2 ** (least + 1074); power <= most; power++, exact *= 2)
    cases.push([2, power, exact]);
  for (const x of sample("log", width, 5000).xs) cases.push([x, 1, x]);
  const [xs, ys, exact] = [0, 1, 2].map((part) => ARRAYS[width].from(cases, (one) => Number(one[part])));
  expect(firstDifference(resultsOf(native, "pow", width, { xs, ys }), exact, { xs, ys })).toBeUndefined();
});

function expectSameBits(module) {
  for (const [name, width] of CASES) {
    const input = sample(name, width, COUNT);
    const [one, other] = [native, module].map((each) => resultsOf(each, name, width, input));
    expect(firstDifference(one, other, input), `${name} of f${width}`).toBeUndefined();
  }
}

test("`parallel` loops give the same bits", async () =>
  expectSameBits(await build("lanes.zpy", { cflags: STRICT_FLAGS })));

for (const file of ["functions.zpy", "lanes.zpy"]) {
  testInCiWith(...WASM_TOOLS)(`WebAssembly gives the same bits for ${file}`, async () =>
    expectSameBits(await build(file, { runtime: "wasm" })),
  );
}

test("integers give an f64, a literal adapts, and the bare names stay C's", async () => {
  const module = await load(`(import math)
    (defun _size<T> int value:T (return (sizeof T)))
    (defun sizes char[] small:f32 large:f64 count:int byte:u8
      (return (format "%d %d %d %d %d %d %d %d"
        (_size (math.exp small)) (_size (math.exp count)) (_size (math.sin byte))
        (_size (math.pow small 2.5)) (_size (math.pow 2 small)) (_size (math.pow small count))
        (_size (math.pow small large)) (_size (exp small)))))
    (defun half f64 base:int (return (math.pow base -1)))
    (defun roots f64[] small:f32 count:int (let both[]:f64 (math.sqrt small) (math.sqrt count)) (return both))
    (defunptr unary f64 x:f64)
    (defun _call f64 change:unary (return (change 1)))
    (defun passed f64 (return (_call math.tanh)))`);
  expect(module.sizes(1, 1, 1, 1)).toBe("4 8 8 4 4 4 8 8");
  expect([...module.roots(2, 2)]).toEqual([Math.fround(Math.SQRT2), Math.SQRT2]);
  expect(module.half(2)).toBe(0.5);
  expect(module.passed()).toBeCloseTo(Math.tanh(1), 14);
});

test("what is no number is refused at the caller's line", () => {
  const { diagnostics } = compile('(import math)\n(defun f void (math.pow "1" "2"))');
  expect(diagnostics).toHaveLength(1);
  expect(renderDiagnostics(diagnostics)).toMatch(/:2:.*`math` takes numbers/s);
});

test("a program's own math.zpy keeps its meaning", async () => {
  const project = commandProject({
    "math.zpy": "(defun exp int x:int (return (+ x 40)))",
    "main.zpy": '(import ./math.zpy)\n(defun main int (printf "%d %d" (math.exp 1) (exp 2)))',
  });
  expect(await project.zpy(["run", "main.zpy"])).toMatchObject({ stdout: "41 42", exitCode: 0 });
});

testWith("gcc")("`math` can be passed as a value at -O1, where gcc cannot inline through one", async () => {
  const project = commandProject({
    "main.zpy": `(import math)
      (defunptr unary f64 x:f64)
      (defun _call f64 change:unary x:f64 (return (change x)))
      (defun main int (printf "%.4f" (_call math.tanh 1)))`,
  });
  const { c } = compileFile(project.path("main.zpy"), { root: project.root, output: "executable" }).program;
  project.write("main.c", c);
  expect(await project.exec("gcc", ["-O1", "main.c", "-o", "main", "-lm"])).toMatchObject({ all: "", exitCode: 0 });
  expect(await project.exec("./main")).toMatchObject({ stdout: "0.7616" });
});
