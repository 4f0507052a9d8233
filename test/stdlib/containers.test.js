import { readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { commandProject } from "../support/commands.js";
import { load, randomIntegers, seeded } from "./modules.js";

let zippy;
beforeAll(async () => {
  zippy = await load(readFileSync(new URL("containers.zpy", import.meta.url), "utf8"));
});

const check = (runs, ...rest) => fc.assert(fc.property(...rest), seeded(runs));
const listOf = (element, maxLength, minLength = 0) => fc.array(element, { minLength, maxLength, size: "max" });
const word = fc.string({ unit: fc.constantFrom(..."ab\0é😀"), maxLength: 14 });
const float = fc.oneof(fc.double(), fc.constantFrom(0, -0, Number.NaN, Infinity, -Infinity, 1));
const itself = (key) => key;

/** What `_replay` does, with JavaScript's own Map and Set. */
function replay(keys, steps) {
  const [map, members, seen] = [new Map(), new Set(), []];
  for (let step = 0; step < steps.length; step += 2) {
    const [key, choice] = [keys[steps[step]], steps[step + 1]];
    seen.push(map.get(key) ?? -1);
    if (choice < 300) {
      seen.push(Number(!members.has(key)));
      map.set(key, step);
    } else if (choice < 550) seen.push(map.set(key, (map.get(key) ?? 0) + 0.5).get(key));
    else if (choice < 999) seen.push(Number(map.delete(key)));
    else map.clear();
    if (choice < 550) members.add(key);
    else if (choice < 999) members.delete(key);
    else members.clear();
    seen.push(map.size + members.size);
  }
  return [...seen, ...[...map.keys(), ...members].map((key) => map.get(key)), ...map.values()];
}

test.each([
  ["ints", fc.integer(), itself],
  ["longs", fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), itself],
  ["floats", float, itself],
  ["texts", word, itself],
  ["lists", listOf(fc.nat(2), 5), String],
  ["places", word, (name, index) => `${index % 6} ${name}`],
  ["tokens", word, (name) => (Buffer.byteLength(name) % 2 ? name : Buffer.byteLength(name))],
])("a Map and a Set of %s follow JavaScript's through random changes", (kind, key, identity) => {
  check(30, listOf(key, 400, 1), fc.nat(), (keys, seed) => {
    const random = randomIntegers(seed);
    const steps = Int32Array.from({ length: 8000 }, (_, index) => random(index % 2 ? 1000 : keys.length));
    expect(zippy[`replay${kind}`](keys, steps).join()).toBe(replay(keys.map(identity), steps).join());
  });
});

test("containers own their keys, reuse their room, and let go of what is removed", () => {
  expect(zippy.ownskeys()).toBe(true);
  for (const kept of [1, 100, 1000]) expect(Math.max(...zippy.churn(200_000, kept))).toBeLessThan(8 + 5 * kept);
  expect([zippy.leftovers(false), zippy.leftovers(true)]).toEqual([0, 0]);
});

test("a call that is stopped leaves its containers whole, and stops even in a table that was tampered with", () => {
  const interrupted = expect.objectContaining({ code: "ZPY_INTERRUPTED" });
  for (const width of [10, 5000]) {
    const window = zippy.window();
    for (let round = 0; round < 40; round++) {
      expect(() => window.with({ timeout: 1 }).slide(width)).toThrow(interrupted);
      expect(window.iswhole()).toBe(true);
    }
  }
  expect(() => zippy.searchwithoutend.with({ timeout: 1 })()).toThrow(interrupted);
});

test("a Deque follows an array", () => {
  const [deque, model, random] = [zippy.deque(), [], randomIntegers(3)];
  const methods = Object.entries({ pushback: "push", pushfront: "unshift", popback: "pop", popfront: "shift" });
  for (let step = 0; step < 3000 || model.length > 0; step++) {
    const [ours, theirs] = methods[step >= 3000 ? 2 + random(2) : random(model.length > 0 ? 7 : 2) % 4];
    if (ours.startsWith("pop")) expect(deque[ours]()).toBe(model[theirs]());
    else {
      deque[ours](`${step}`);
      const index = random(model[theirs](`${step}`));
      expect([deque.at(index), deque.size()]).toEqual([model[index], model.length]);
    }
  }
  for (const method of ["popback", "popfront"]) expect(() => deque[method]()).toThrow("the deque is empty");
  deque.pushback("only");
  for (const index of [-1, 1]) expect(() => deque.at(index)).toThrow(`there is no index ${index} in a deque of 1`);
});

test("a Heap gives its values in the order of a stable sort", () => {
  const [heap, random] = [zippy.heap(), randomIntegers(4)];
  const items = Array.from({ length: 2000 }, (_, index) => [`${index}`, random(50)]);
  for (const item of items) heap.push(...item);
  const taken = items.map(() => [heap.peekpriority(), heap.pop()].reverse());
  expect(taken).toEqual(items.toSorted(([, a], [, b]) => a - b));
  expect(() => heap.peek()).toThrow("queue is empty");
});

test.each(["Int8", "Uint16", "Uint32", "BigInt64", "BigUint64", "Float32", "Float64"])(
  "sort agrees with %sArray",
  (kind) => {
    const [Typed, random] = [globalThis[`${kind}Array`], randomIntegers(5)];
    // Few values in the high bytes make long runs that only the low bytes tell apart.
    const fillings = [() => random(256), () => 255 * random(2), (at) => (at % 8 < 3 ? random(256) : 128 * random(2))];
    for (const length of [0, 1, 2, 63, 64, 1000, 20_000])
      for (const fill of fillings) {
        const bytes = Uint8Array.from({ length: length * Typed.BYTES_PER_ELEMENT }, (_, at) => fill(at));
        const values = new Typed(bytes.buffer);
        const expected = values.toSorted();
        zippy[`sort${Typed.name}`](values);
        expect(values.findIndex((value, at) => !Object.is(value, expected[at]))).toBe(-1);
      }
  },
);

test("sortby is stable, takes fractions, and changes nothing if the comparison faults", () => {
  const row = fc.record({ score: fc.nat(9).map((tenths) => tenths / 10), name: word }, { noNullPrototype: true });
  check(100, listOf(row, 100), (rows) => {
    expect(zippy.ranked(structuredClone(rows))).toEqual(rows.toSorted((a, b) => a.score - b.score));
  });
  const values = Int32Array.of(5, 4, 3, 2, 1);
  const compare = (a, b) => (a + b === 7 ? expect.unreachable("refused") : a - b);
  expect(() => zippy.sortwith(values, compare)).toThrow("refused");
  expect([...values]).toEqual([5, 4, 3, 2, 1]);
});

test("reverse, indexof, filter, map and reduce agree with an array's methods", () => {
  check(100, listOf(fc.stringMatching(/^[ab]{0,3}$/), 9), listOf(fc.integer(), 9), (words, xs) => {
    expect(zippy.backwards([...words])).toEqual(words.toReversed());
    expect(zippy.position(words, "ab")).toBe(words.indexOf("ab"));
    expect(zippy.longwords(words, 2)).toEqual(words.filter(({ length }) => length >= 2));
    expect([...zippy.halves(xs)]).toEqual(xs.map((x) => x / 2));
    expect(zippy.horner(xs)).toBe(xs.reduce((total, digit) => total * 0.5 + digit, 0));
  });
});

test.each([
  ["(def m:Map<int*,int>) (m.set NULL 1)", "a key is a number, text, an enum"],
  ["(sort (array P 1))", "`sortby` anything"],
  ["(search (array P 1) (P))", "`indexof` anything"],
  ["(sortby (array P 1) (lambda a:P b:P bool (return (< a.x b.x))))", "a comparison gives a number"],
])("%s is refused at its own line", (body, reason) => {
  const { diagnostics } = compile(`(import collections) (struct P (def x:int))\n(defun f void ${body})`);
  expect(diagnostics.map(({ code }) => code)).toEqual(["unsupported-type"]);
  expect(renderDiagnostics(diagnostics)).toContain(reason);
  expect(renderDiagnostics(diagnostics)).toMatch(/\.zpy:2:/);
});

test("the generic names give way to those of another module, a header and the program", async () => {
  const project = commandProject({
    "mine.zpy": `(struct Map (let size 1)) (struct Set (let size 2)) (const reduce 3)
      (defun sort int (return 4)) (defun reverse int x:int (return (- x)))`,
    "search.zpy": "(defun first int (return 5))",
    "theirs.h": `typedef struct { int size; } Heap;\n#define indexof 7
      static int filter(int x) { return x + 1; }\n#define sortby(x) (x * 2)\n`,
    "main.zpy": `(import collections) (import ./mine.zpy) (import ./search.zpy) (include "theirs.h")
      (struct Deque (let size 6))
      (defun main int
        (def m:Map) (def s:Set) (def d:Deque) (def h:Heap) (let map 11)
        (printf "%d %d %d %d %d %d " m.size s.size reduce (sort) (search.first) d.size)
        (printf "%d %d %d %d %d %d" indexof (filter 7) (reverse -9) (sortby 5) map h.size))`,
  });
  expect(await project.zpy(["run", "main.zpy"])).toMatchObject({
    stderr: expect.not.stringMatching(/error|warning/),
    stdout: "1 2 3 4 5 6 7 8 9 10 11 0",
  });
});
