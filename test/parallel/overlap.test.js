import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { scratchFolder } from "../support/projects.js";

// A loop that runs in order gives the right result too, so these look at what the test before it decides.
const PRELUDE = `(import collections)
(struct Point (def x:int) (def y:int))
(struct Grid (def width:int) (def cells:int[]) (def fixed[64]:int)
  (defun put void x:int y:int (set self.cells[y*self.width+x] 1)))
(defun put void xs:int[] at:int (set xs[at] 1))
(defun clear void p:int* count:int (each k (range count) (set p[k] 0)))
(defun run void xs:int[] ys:int[] same:int[] next:int[] n:int grid:Grid* points:Point[] rows:int[][] twice:int[][] wide:int[][] links:Point*[] loops:Point*[]`;
const MAIN = `(defun main int
  (let xs (array int 10000)) (let points (array Point 40))
  (let rows (array int[] 40)) (let twice (array int[] 40)) (let wide (array int[] 40)) (let links (array Point* 40)) (let loops (array Point* 40))
  (each i (range 40)
    (set rows[i] (slice xs (* (- 40 i) 50) (* (- 41 i) 50))) (set twice[i] rows[(min i 38)])
    (set wide[i] (slice xs (* i 40) (+ (* i 40) 50))) (set links[i] &points[(% (* i 7) 40)]) (set loops[i] &points[(% i 39)]))
  (run xs (array int 10000) xs (slice xs 1 10000) 40 (new Grid 40 xs) points rows twice wide links loops))`;

const AT_ONCE = [
  "(set xs[i] ys[ys[i]])",
  "(set xs[i] same[i])",
  "(set xs[i] same[i+n])",
  "(set xs[2*i] next[2*i])",
  "(set xs[n-i] xs[n-i])",
  "(each k (range n) (+= xs[i*n+k] 1))",
  "(each k (range n) (+= xs[k*n+i] 1))",
  "(each k (range n) (each c (range 3) (+= xs[(k*n+i)*3+c] 1)))",
  "(each k (range i) (set xs[i*n+k] 1))",
  "(for k 0 (- n 1) (put xs (+ (* i n) k)))",
  "(each k (range (- n 1) -1 -1) (set xs[i*n+k] 1))",
  "(parallel k (range (* i n) (* (+ i 1) n)) (set xs[k] 1))",
  "(each k (range (* i 8) (min 300 (+ (* i 8) 8))) (set xs[k] 1))",
  "(let at (* i n 2)) (each _ (range n) (set xs[at] 1) (set xs[at+1] 2) (+= at 2))",
  "(let row (slice xs (* i n) (* (+ i 1) n))) (+= row[ys[i]] 1)",
  "(collections.sort (slice xs (* i n) (* (+ i 1) n)))",
  "(clear &xs[i*n] n)",
  "(store u32 (view u8 xs) (* 4 i) xs[i])",
  "(grid.put 3 i)",
  "(set grid.fixed[i] grid.width)",
  "(+= rows[i][ys[0]] ys[i])",
  "(each k (range n) (+= rows[k][i] 1))",
  "(set ys[i] twice[i][0])",
  "(+= links[i].x links[n-1-i].y)",
  "(let p &points[i].x) (set *p points[n-1-i].y)",
  "(let p &points[i].x) (set p[1] points[i].y)",
];

const IN_ORDER = [
  "(set xs[i] next[i])",
  "(set next[i] xs[i])",
  "(set xs[i] same[i+n-1])",
  "(set xs[i] same[0])",
  "(set xs[i] same[ys[i]])",
  "(set xs[2*i] same[i])",
  "(set xs[i*ys[n]] 1)",
  "(set xs[(cast u8 (* i 16))] 1)",
  "(each k (range (+ n 1)) (+= xs[i*n+k] 1))",
  "(each k (range n) (+= xs[k*(n-1)+i] 1))",
  "(for k 0 n (put xs (+ (* i n) k)))",
  "(let at (* i n)) (each _ (range n) (+= at 1) (set xs[at] xs[i*n]))",
  "(let row (slice xs (* i n) (+ (* (+ i 1) n) 1))) (+= row[ys[i]] 1)",
  "(clear &xs[i*n] (+ n 1))",
  "(store u32 (view u8 xs) (* 3 i) 1)",
  "(set xs[i] (view u8 same)[i])",
  "(grid.put i 0) (grid.put 0 i)",
  "(+= twice[i][0] 1)",
  "(each k (range n) (+= rows[k][i] rows[k][0]))",
  "(set xs[100+i] rows[i][0])",
  "(set rows[i][0] twice[i][0])",
  "(+= loops[i].x 1)",
  "(set links[i].x points[i].x)",
  "(set (view u8 wide[i])[199] 1)",
  "(let p &points[i].x) (set p[1] points[n-1-i].y)",
  "(memset &points[i].x 0 8) (set ys[i] points[n-1-i].y)",
];

test("the test before a loop lets it run at once just where its iterations keep apart", async () => {
  const bodies = [...AT_ONCE, ...IN_ORDER];
  const loops = bodies.map((body) => `(printf "\\n") (parallel i (range n) ${body})`);
  const { program, diagnostics } = compile(`${PRELUDE}\n${loops.join("\n")})\n${MAIN}`, {
    output: "executable",
    debug: true,
  });
  expect(diagnostics).toEqual([]);
  const executable = join(scratchFolder(), "program");
  writeFileSync(`${executable}.c`, program.c.replaceAll("zpy_run_loop(zpy, &zp_", 'printf("%d", zpy_free); $&'));
  await execa("cc", [`${executable}.c`, "-o", executable, "-lm", "-pthread"]);
  const verdicts = (await execa(executable)).stdout.split("\n").slice(1);
  expect(verdicts).toHaveLength(bodies.length);
  expect(bodies.filter((_, index) => verdicts[index][0] !== "0")).toEqual(AT_ONCE);
});
