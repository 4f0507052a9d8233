import { expect, test } from "vitest";
import { testInCiWith } from "../support/optional-tools.js";
import { createProject } from "../support/projects.js";

/** Runs a script that has the module as `zippy`, and gives what it printed. */
async function printedBy(source, script) {
  const project = createProject({
    "module.zpy": source,
    "main.js": `import zippy from "./module.zpy";\n${script}`,
  });
  const { stdout, stderr, signal, exitCode } = await project.run();
  expect({ signal, exitCode }, stderr).toEqual({ signal: undefined, exitCode: 0 });
  return stdout;
}

test("a guard does not follow a pointer that the loop never follows, where C's memory may hold anything", async () => {
  const source = `
(struct Shape (def hasParts:bool) (def parts:Shape*) (def sizes:int[]))
(defun _unset Shape*
	(let shape:Shape* (malloc (sizeof Shape)))
	(memset shape 0x55 (sizeof Shape))
	(set shape->hasParts false)
	(return shape))
(defun underCondition int n:int
	(let shape (_unset))
	(let total 1)
	(for i:int 0 (< i n) 1
		(if shape->hasParts (set total (+ total shape->parts->sizes[i]))))
	(free shape)
	(return total))
(defun inNoRound int xs:int[] at:int
	(let shape (_unset))
	(let total 2)
	(for i:int 0 (< i (len xs)) 1
		(set total (+ total xs[(+ i shape->sizes[at])])))
	(free shape)
	(return total))`;
  const script = "console.log(zippy.underCondition(3), zippy.inNoRound([], 1));";
  expect(await printedBy(source, script)).toBe("1 2");
});

test("a loop sees its own stores through a view of another type on the same buffer", async () => {
  const source = `
(defun throughArray int limits:int[] bytes:u8[] out:f64[]
	(let rounds 0)
	(for i:int 0 (< i limits[0]) 1
		(set bytes[0] 2)
		(set out[i] 1)
		(set rounds (+ rounds 1)))
	(return rounds))
(defun throughPointer int limit:int* bytes:u8* out:f64[]
	(let rounds 0)
	(for i:int 0 (< i *limit) 1
		(set *bytes 2)
		(set out[i] 1)
		(set rounds (+ rounds 1)))
	(return rounds))`;
  const script = `
for (const count of [zippy.throughArray, zippy.throughPointer]) {
  const limits = Int32Array.of(5);
  console.log(count(limits, new Uint8Array(limits.buffer), new Float64Array(5)));
}`;
  expect(await printedBy(source, script)).toBe("2\n2");
});

testInCiWith("clang", "clang++")("clang does not delete a loop that never ends", async () => {
  const project = createProject({
    "spin.zpy": "(defun spin int (let i 1) (while (!= i 0) (set i (| i 1))) (return 5))",
    "main.js": `
import { setTimeout } from "node:timers/promises";
import { spin } from "./spin.zpy";
console.log(await Promise.race([spin.async(), setTimeout(300, "still running")]));
process.kill(process.pid, "SIGKILL");`,
  });
  const { stdout } = await project.run("main.js", { env: { CC: "clang", CXX: "clang++" } });
  expect(stdout).toBe("still running");
});

test("a second counter is still checked when the first one wraps", async () => {
  const source = `
(defun pastTheTop void xs:int[] last:int
	(let j 0)
	(for i:int (- last 1) (<= i last) 1
		(set xs[j] 7)
		(set j (+ j 1))
		(if (= j 5) (break))))
(defun belowZero void xs:int[] first:u32
	(let j 0)
	(let i first)
	(while (>= i 0)
		(set xs[j] 7)
		(set j (+ j 1))
		(set i (- i 1))
		(if (= j 5) (break))))`;
  const script = `
for (const [fill, operand] of [[zippy.pastTheTop, 2 ** 31 - 1], [zippy.belowZero, 1]]) {
  const whole = new Int32Array(5);
  try {
    fill(whole.subarray(0, 3), operand);
  } catch (error) {
    console.log(error.code);
  }
  console.log(whole.join(""));
}`;
  expect(await printedBy(source, script)).toBe("ZPY_OUT_OF_BOUNDS\n77700\nZPY_OUT_OF_BOUNDS\n77700");
});
