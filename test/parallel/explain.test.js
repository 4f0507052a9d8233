import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { createProject, repository } from "../support/projects.js";

const PRELUDE = `(import math) (import collections)
(struct Point (def x:f64) (def y:f64))
(struct Image (def width:int) (def cells:f32[]))
(defun fib int n:int (return (? (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))
(defun at f32 image:Image x:int y:int (return image.cells[y*image.width+x]))
(defun run void out:f32[] xs:f32[] keys:int[] rows:f32[][] points:Point[] links:Point*[] image:Image n:int`;

function explain(loop) {
  const { program, diagnostics } = compile(`${PRELUDE}\n${loop})`, { explain: true });
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const { checks, lanes, cores } = program.loops[0];
  return `${checks} | ${lanes} | ${cores}`;
}

test.for([
  ["(parallel i (range n) (set out[i] 1))", /^hoisted \| yes \| yes$/],
  [
    "(parallel i (range n) (set out[i] (math.tanh (math.pow xs[i] (math.cos xs[i])))))",
    /^hoisted \| yes, if [^;]* \| yes, if .*`out\[i\]`$/,
  ],
  ["(parallel i (range n) (set out[i] (at image i 3)))", /^hoisted \| yes, if/],
  ["(parallel i (range n) (set points[i].x points[n-1-i].y))", /^hoisted \| yes \| yes$/],
  [
    "(parallel i (range n) (set out[i] xs[keys[i]]))",
    /^hoisted, but for `xs\[keys\[i\]\]` \(line 7\), whose index depends on data \| yes.*is gathered \(line 7\) \| yes/,
  ],
  [
    "(parallel i (range n) (def near[3]:f32) (each k (range 2 -1 -1) (set near[k] xs[i+k])) (set out[i] near[1]))",
    /^hoisted \| yes, if/,
  ],
  ["(parallel i (range n) (set out[i] (sinf xs[i])))", /`sinf` is a call for each lane, which `math.sin` is not/],
  ["(parallel i (range n) (set out[i] out[n]))", /and that none writes another's `out\[n\]`$/],
  ["(parallel i (range n) (set out[i] (fib i)))", /\| no: `fib` is recursive \(line 7\) \| yes$/],
  ["(parallel i (range n) (set out[i] (len (array int i))))", /\| no: it allocates \(line 7\) \| yes$/],
  [
    "(parallel i (range n) (def seen:collections.Map<int,int>) (seen.set keys[i] 1) (set out[i] (seen.size)))",
    /\| no: .* \| yes/,
  ],
  [
    "(parallel i (range n) (each k (range n) (set out[i*n+k] 0)))",
    /\| no: .*the inner loop is the one to make `parallel` \(line 7\) \| yes/,
  ],
  ["(parallel i (range n) (set rows[i][0] 0))", /\| no: `rows\[i\]` is another array .* \| yes, if/],
  ["(parallel i (range n) (+= links[i].x 1))", /\| no: .* \| yes, if/],
  ["(parallel i (range n) (+= out[i] 1) (+= out[i] xs[keys[i]]))", /\| no: this may fault after .* \| yes/],
  [
    "(parallel i (range n) (+= out[keys[i]] 1))",
    /\| no: several iterations may write `out\[keys\[i\]\]` \(line 7\) \| no: several/,
  ],
  [
    "(def grid[64][2]:int) (parallel i (range n) (let p &grid[i][0]) (+= p[keys[i]] 1))",
    /\| no: several iterations may write `p\[keys\[i\]\]` \(line 7\)$/,
  ],
  [
    "(let add (lambda p:f32* k:int void (+= p[k] 1))) (parallel i (range n) (add (slice out i (+ i 1)) keys[i]))",
    /\| no: where `p\[k\]` lies cannot be told before the loop starts \(line 7\)$/,
  ],
  [
    "(let table (array f32[][] n)) (parallel i (range n) (let mine (array f32[] 1)) (set table[i] mine) (set table[i][0] out) (+= mine[0][0] 1))",
    /\| no: where `mine\[0\]\[0\]` lies cannot be told before the loop starts \(line 7\)$/,
  ],
  ["(each i (range n) (set out[i] xs[i]))", /^hoisted \| left to the C compiler \| no: it is not `parallel`$/],
  ["(let sum 0.0) (each i (range n) (+= sum xs[i]))", /^hoisted \| no: `sum` must take its values in order/],
  [
    "(each i (range n) (set keys[i] 0) (set keys (slice keys 0 n)))",
    /^not hoisted: `keys\[i\]` \(line 7\), whose array changes in the loop \| no:/,
  ],
])("%s", ([loop, expected]) => {
  expect(explain(loop)).toMatch(expected);
});

test("an index is traced through a long chain of variables that each use the last one twice", () => {
  const chain = Array.from({ length: 60 }, (_, k) => `(let h${k + 1} (^ h${k} (>> h${k} 3)))`).join(" ");
  expect(explain(`(each h0 (range n) ${chain} (set out[h60] 0))`)).toMatch(/whose index cannot be bounded/);
});

test("zpy check --explain gives each loop at its line", async () => {
  const source =
    "(defun _steps int n:int\n\t(while (> n 9) (/= n 3))\n\t(return n))\n(defun run void out:int[]\n\t(parallel i (range (len out)) (set out[i] (_steps i))))\n";
  const { stdout } = await execa(process.execPath, [join(repository, "dist/cli/zpy.js"), "check", "--explain"], {
    cwd: createProject({ "steps.zpy": source }).root,
  });
  expect(stdout.split("\n")).toEqual([
    "steps.zpy:2:2: while",
    "  checks: none of its own",
    "  lanes: those of the `parallel` at line 5, when that calls it",
    "  cores: those of the `parallel` at line 5, when that calls it",
    "steps.zpy:5:2: parallel",
    "  checks: hoisted",
    "  lanes: yes",
    "  cores: yes",
    "Checked 1 file: 0 errors, 0 warnings.",
  ]);
});
