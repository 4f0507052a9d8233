// A program can set any field of the library's structs. Whatever it sets, their methods stay within their memory.
import { beforeAll, expect, test } from "vitest";
import { load } from "./modules.js";

const STRING_USES = [
  "(s.appendchar 'x')",
  '(s.insert (String "x") 0)',
  '((String "x").insert s 0)',
  "(s.replacechar 'a' 'b')",
  "(s.countchar 'a')",
  '(s.cmp (String "x"))',
  '((String "x").cmp s)',
  "(s.tocstring)",
  "(s.print)",
  "(s.split ',')",
  "(return s)",
];

const OTHER_USES = [
  '(def m:Map<char[],int>) (m.set "a" 1) (set m._table.used n) (m.set "b" 2)',
  '(def m:StringMap) (m.set "a" 1) (set m._table.pooled n) (set m._table.used n) (m.clear)',
  "(def m:Set<int>) (set m._table.size n) (m.has 1)",
  "(let d (Deque<int> (array int 4) 0 n)) (set d._ring (array int 0)) (d.popback)",
  "(let c (Canvas.init 2 2)) (set c.width n) (c.setpixel 1 1 0)",
  "(let c (Canvas 2 2 (array u8 16) 0 0 n 2)) (c.clear 0)",
  "(let g (Graph.init 2 true)) (g.addedge 0 1 1) (set g._edges[0].to n) (g.bfs 0)",
];

const arms = (uses) => uses.map((use, index) => `(${index} ${use})`).join("\n");

let zippy;
beforeAll(async () => {
  zippy = await load(`(import collections) (import gfx) (import graph)
(defun usestring string* use:int length:int
	(let s (String "a,b"))
	(set s._len length)
	(match use ${arms(STRING_USES)})
	(return NULL))

(defun useother void use:int n:int (match use ${arms(OTHER_USES)}))

(defun repointed string* length:int
	(let s (String "long enough"))
	(set s._str (concat "hi"))
	(set s._len length)
	(return s))

(defun fromzeroes string* suffix:string*
	(let s (new string))
	(assert (= (+ (s.countchar 'x') (strlen (s.tocstring)) (s.cmp (String ""))) 0))
	(s.insert suffix 0)
	(return s))`);
});

const outOfBounds = expect.objectContaining({ code: "ZPY_OUT_OF_BOUNDS" });

test.each(STRING_USES)("%s faults on a string whose length is wrong", (use) => {
  for (const length of [-1, 1_000_000]) {
    // There is no place 0 in a string of length -1, which `insert` reports by its result.
    if (length < 0 && use.startsWith("(s.insert")) continue;
    expect(() => zippy.usestring(STRING_USES.indexOf(use), length)).toThrow(outOfBounds);
  }
});

test("a string may be all zeroes, or point at other text, which must be as long as it says", () => {
  expect([zippy.fromzeroes("a\0é"), zippy.repointed(2), zippy.repointed(1)]).toEqual(["a\0é", "hi", "h"]);
  for (const length of [-1, 3, 1_000_000]) expect(() => zippy.repointed(length)).toThrow(outOfBounds);
});

test.each(OTHER_USES)("%s faults", (use) => {
  expect(() => zippy.useother(OTHER_USES.indexOf(use), 1_000_000)).toThrow(outOfBounds);
});
