// The differential tests show that guards are right. These show that they are there.
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";

const HELPERS = `
(defun _at int xs:int[] width:int x:int y:int (return xs[y*width+x]))
(defun _swap xs:int[] i:int j:int (let held xs[i]) (set xs[i] xs[j]) (set xs[j] held))
(defun _least int a:int b:int (if (< a b) (return a)) (return b))
(defun _inside bool i:int n:int (return (and (>= i 0) (< i n))))
(struct _Row (def cells:int[]) (defun put i:int value:int (set self.cells[i] value)))`;

const LOOPS = {
  "a stencil": "(for y 1 n (for x 1 n (set a[y*n+x] (+ b[(y-1)*n+x] b[y*n+x+1]))))",
  "a descending while": "(let i n) (while (> i 0) (set i (- i 1)) (set a[i] 0))",
  "a second counter": "(let j 0) (for i:int 0 (< i n) 3 (set a[j] b[i]) (set j (+ j 4)))",
  "an offset in the condition": "(for i:int 0 (< (+ i 2) (len a)) 3 (set a[i] a[i+2]))",
  "two counters that approach": "(let i 0) (while (< i n) (set a[i] a[n]) (set i (+ i 1)) (set n (- n 1)))",
  "a bound from another array": "(for c:int n (>= c b[0]) -1 (set a[c] a[c-b[0]]))",
  "a pair that is skipped": "(for i 0 n (for j 0 n (if (!= i j) (set a[i] b[j]))))",
  "a centre that is skipped": "(for y -1 1 (for x -1 1 (if (or (!= x 0) (!= y 0)) (set a[0] b[(y+1)*n+x+1]))))",
  "a helper that reads": "(for x 1 n (set b[x] (_at a n (- x 1) 2)))",
  "a helper that writes": "(for i 0 n (_swap a i (- n i)))",
  "a helper in the bound": "(for i:int 0 (< i (_least (+ n 8) (len a))) 1 (set a[i] 0))",
  "a helper in a condition": "(for i -1 n (if (_inside i n) (set a[i] 0)))",
  "a method": "(def row:_Row) (set row.cells a) (for i 0 n (row.put i i))",
  "a second name for an array": "(for i 0 n (let same a) (set same[i] 0))",
};

test.each(Object.entries(LOOPS))("range checks leave a loop with %s", (_, loop) => {
  const { program, diagnostics } = compile(`${HELPERS}\n(defun kernel a:int[] b:int[] n:int\n${loop})`);
  expect(diagnostics).toEqual([]);
  const kernel = /zf_kernel\w*\([^\n]*\{\n.*?\n\}/s.exec(program.c)[0];
  const [, , fast, checked] = /^( *)[^\n]*if \(ZPY_LIKELY\(zpy_in_bounds(.*?)\n\1(?: {2})?\} else \{(.*)/ms.exec(
    kernel,
  );
  expect(fast).toContain(".data[");
  expect(fast).not.toContain("zpy_index(");
  expect(checked).toContain("zpy_index(");
});

test("the rows of a table of pointers are looked up before the loop", () => {
  const { program } = compile(`(defun _kernel f64 a:f64** b:f64** n:int
    (let sum 0.0) (each i (range n) (each k (range n) (+= sum (* a[i][k] b[k][i])))) (return sum))
    (defun run f64 n:int (return (_kernel (alloc 64) (alloc 64) n)))`);
  const [, fast] = /zpy_rows_in_bounds[^\n]*\n(.*?)\} else \{/s.exec(program.c);
  expect(fast).toContain("a[i][k] * b[k][i]");
});

test("a helper that takes a large struct stays a call, so that the loop allocates nothing", () => {
  const { program } = compile(`(struct Large (def cells[2048]:int))
    (defun _cell int large:Large i:int (return large.cells[i]))
    (defun kernel int large:Large* (let i 0) (while (_cell *large i) (set i (+ i 1))) (return i))`);
  expect(program.c).not.toContain("zpy_alloc(");
});

test("a loop that writes to many arrays does not test each pair of them", () => {
  const each = (write) => Array.from({ length: 30 }, (_, index) => write(index)).join(" ");
  const { program } = compile(`(defun kernel n:int ${each((k) => `to${k}:int[] from${k}:int[]`)}
    (for i 0 n ${each((k) => `(set to${k}[from${k}[0]+i] i)`)}))`);
  expect(program.c).not.toContain("ZPY_APART");
});

/** The C of `kernel`, without the copies of its statements that run only to fault. */
function usualPath(body, options) {
  const { program, diagnostics } = compile(
    `(defun kernel i64 a:u8[] b:u8[] i:int n:int\n${body}\n(return 0))`,
    options,
  );
  expect(diagnostics).toEqual([]);
  const [kernel] = /zf_kernel\w*\([^\n]*\{\n.*?\n\}/s.exec(program.c);
  return kernel.replace(/if \(ZPY_UNLIKELY\(!\(zpy_has_run.*?zpy_fault_missed/gs, "");
}

const IDIOMS = {
  "bytes joined by shifts": ["(if (= n (| a[i] (<< a[i+1] 8))) (return 1))", "zpy_load_u16("],
  "bytes joined the other way": ["(return (+ (<< a[i] 24) (* a[i+1] 65536) (<< a[i+2] 8) a[i+3]))", "zpy_bswap_u32("],
  "neighbouring stores": ["(set a[i] n) (+= i 1) (set a[i] 2) (store u16 a (+ i 1) 3)", "window[1]"],
  "a short loop": ["(each c (range 4) (set a[4*i+c] b[n*n+c]))", "window[c]"],
  "words in a loop": ["(for k 0 n (store u32 a (* 4 k) (load u16 b k)))", "zpy_load_u16(b.data + k)"],
};

test.each(Object.entries(IDIOMS))("one check covers %s", (name, [body, sign]) => {
  const [usual] = usualPath(body).split(name.endsWith("in a loop") ? "} else {" : "\0");
  expect(usual).toContain(sign);
  expect(usual).not.toMatch(/zpy_(word_)?index/);
});

test.each([
  [
    "(def sums[16]:f32) (for at:int 0 (< at n) 16 (each k (range 16) (+= sums[k] a[at+k]))) (return sums[i])",
    "ZPY_LANE_LOOP(",
  ],
  ["(each k (range 4) (set a[i+k] (* b[n+k] 0.5f)))", "ZPY_CHANNEL_LOOP"],
  ["(each k (range 16 64) (set a[k] (^ a[k-2] a[k-7])))", "ZPY_UNROLLED(48)"],
  [
    "(let x 1L) (let y 1L) (each c a (set x (* (+ x c) 31)) (set y (* (^ y c) 33))) (return (+ x y))",
    "ZPY_KEEP_SCALAR(x)",
  ],
])("%s gets its hint", (body, sign) => expect(usualPath(body)).toContain(sign));

test("a loop that holds a sum of floats is never told to vectorise", () => {
  const loop = "(let sum 0.0f) (each k (range 4) (+= sum b[k]) (set a[k] sum))";
  expect(usualPath(loop)).not.toContain("ZPY_CHANNEL_LOOP");
});

test.each([
  ["(for k 0 n (set a[i+k] b[k]))", "zpy_copy_forwards("],
  ["(while (> n 0) (set a[i] a[i-3]) (+= i 1) (-= n 1))", "zpy_copy_forwards("],
  ["(while (and (< i n) (= a[i] b[i+1])) (+= i 1))", "zpy_mismatch("],
])("%s is done in bulk, but not for a debugger", (body, sign) => {
  expect(usualPath(body)).toContain(sign);
  expect(usualPath(body, { debug: true })).not.toContain(sign);
});
