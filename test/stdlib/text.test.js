import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { fault, load, passingOn, seeded } from "./modules.js";

let text;
beforeAll(async () => {
  text = await load(`${passingOn("text")}
(import collections)
(defun bytesareutf8 bool bytes:u8[] (return (text.isutf8 (cast char[] bytes))))
(defun pointsofbytes int[] bytes:u8[] (return (text.codepoints (cast char[] bytes))))
(defun upperbytes u8[] bytes:u8[] (return (text.tobytes (text.upper (cast char[] bytes)))))
(defun countbytes int bytes:u8[] (return (text.countcodepoints (cast char[] bytes))))
(defun widened char16[] whole:char[] (return (text.toutf16 whole)))
(defun widenedbytes char16[] bytes:u8[] (return (text.toutf16 bytes)))
(defun narrowed u8[] units:char16[] (return (text.tobytes (text.fromutf16 units))))
(defun sorted char16[][] words:char16[][] (let own (concat words)) (collections.sort own) (return own))
(defun placeof int words:char16[][] word:char16[] (return (collections.search words word)))
(defun trimbytes u8[] bytes:u8[] (return (text.tobytes (text.trim (cast char[] bytes)))))
`);
});

const from = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength, size: "max" });
const mixed = from([..."aab,, \t\r\n\0é€😀\u00a0\u2003\u3000\u0085\u200b"], 30);
const part = from([..."ab,é😀"], 3);
const check = (runs, ...rest) => fc.assert(fc.property(...rest), seeded(runs));
const pointsOf = (string) => Array.from(string, (character) => character.codePointAt(0));

function expectSearches(whole, sought, start) {
  const bytes = Buffer.from(whole);
  expect(text.find(whole, sought)).toBe(bytes.indexOf(sought));
  expect(text.findlast(whole, sought)).toBe(bytes.lastIndexOf(sought));
  expect(text.findfrom(whole, sought, start)).toBe(
    start > bytes.length ? -1 : bytes.indexOf(sought, Math.max(start, 0)),
  );
  expect(text.contains(whole, sought)).toBe(whole.includes(sought));
  expect(text.startswith(whole, sought)).toBe(whole.startsWith(sought));
  expect(text.endswith(whole, sought)).toBe(whole.endsWith(sought));
}

test("searches agree with Buffer's", () => {
  check(1000, mixed, part, fc.integer({ min: -2, max: 50 }), expectSearches);
  check(1000, from("aaaab", 200), fc.nat(150), fc.integer({ min: 14, max: 30 }), fc.nat(60), (whole, at, size, start) =>
    expectSearches(whole, whole.slice(at, at + size).padEnd(size, "a"), start),
  );
  for (let at = 0; at < 600; at++) expectSearches(`a${"x".repeat(at)}abc${"x".repeat(at % 20)}`, "abc", at % 3);
});

test("a search that would be quadratic finishes", () => {
  const [whole, sought] = ["a".repeat(4_000_000), `${"a".repeat(2_000_000)}b`];
  expect([text.find(whole, sought), text.findlast(whole, sought)]).toEqual([-1, -1]);
  expect(text.find(`${whole}b`, sought)).toBe(2_000_000);
  // Here the first and the last byte match at every place.
  const hidden = `${"a".repeat(1_000_000)}b${"a".repeat(1_000_000)}`;
  expect([text.find(whole, hidden), text.findlast(whole, hidden)]).toEqual([-1, -1]);
  const around = `${whole}b${whole}`;
  expect([text.find(around, hidden), text.findlast(around, hidden)]).toEqual([3_000_000, 3_000_000]);
});

test("splitting, joining, trimming and padding agree with JavaScript's", () => {
  check(1500, mixed, part, part, fc.nat(12), (whole, separator, other, count) => {
    const parts = separator ? whole.split(separator) : [...whole];
    expect(text.split(whole, separator)).toEqual(parts);
    expect(text.join(parts, other)).toBe(parts.join(other));
    if (separator) expect(text.replace(whole, separator, other)).toBe(whole.replaceAll(separator, other));
    expect(text.lines(whole)).toEqual((whole.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line) => line.replace(/\r?\n/, "")));
    expect(text.words(whole)).toEqual(whole.match(/\S+/g) ?? []);
    expect([text.trim(whole), text.trimstart(whole), text.trimend(whole)]).toEqual([
      whole.trim(),
      whole.trimStart(),
      whole.trimEnd(),
    ]);
    expect(text.repeat(other, count)).toBe(other.repeat(count));
    const padding = ".".repeat(Math.max(count - [...whole].length, 0));
    expect([text.padstart(whole, count, "."), text.padend(whole, count, ".")]).toEqual([
      padding + whole,
      whole + padding,
    ]);
    expect(text.compare(separator, other)).toBe(Buffer.compare(Buffer.from(separator), Buffer.from(other)));
  });
});

test("every code point is encoded, decoded, classed and cased as in JavaScript", () => {
  const points = Int32Array.from({ length: 0x110000 - 0x800 }, (_, index) => (index < 0xd800 ? index : index + 0x800));
  const characters = Array.from(points, (point) => String.fromCodePoint(point));
  const all = characters.join("");
  expect(text.fromcodepoints(points) === all).toBe(true);
  expect(Buffer.from(text.codepoints(all).buffer).equals(Buffer.from(points.buffer))).toBe(true);
  expect([text.countcodepoints(all), text.isutf8(all)]).toEqual([points.length, true]);
  expect(text.words(all).map((word) => word.length)).toEqual(all.match(/\S+/g).map((word) => word.length));

  // Another version of Unicode has other letters, but the Latin, Greek and Cyrillic of old keep their cases.
  const tables = readFileSync(new URL("../../stdlib/text/case_tables.h", import.meta.url), "utf8");
  const cased = tables.includes(`Unicode ${process.versions.unicode}.`)
    ? characters
    : [...characters.slice(0, 0x180), ...characters.slice(0x386, 0x460)];
  const [upper, lower] = [text.upper, text.lower].map((change) => change(cased.join("\0\0")).slice(3).split("\0\0"));
  const differing = cased
    .slice(1)
    .filter((character, index) => upper[index] !== character.toUpperCase() || lower[index] !== character.toLowerCase());
  expect(differing).toEqual([]);
});

test("letters of every size change case amid others, also where their size changes", () => {
  const letters = [..."aZ@[`{ éÉяЯßıİΐﬃⱥȺḁḀ€河ꙀＡ𐐀𐐨"];
  check(3000, fc.oneof(from(letters, 60), from(letters, 5), from("aAzZ@[`{", 20)), (whole) => {
    expect([text.upper(whole), text.lower(whole)]).toEqual([whole.toUpperCase(), whole.toLowerCase()]);
  });
});

test("malformed UTF-8 is read as TextDecoder reads it, and left as it is", () => {
  const edges = [0x20, 0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xe0, 0xe1, 0xed, 0xf0, 0xf4, 0xf5, 0xff];
  // Long texts are judged in blocks of 4,096 bytes.
  const filler = fc.constantFrom("", "", "a", "é".repeat(15), "€".repeat(20), "a".repeat(4093), "a".repeat(4097));
  const middle = fc.oneof(
    fc.array(fc.constantFrom(...edges), { maxLength: 8 }),
    fc.tuple(...[edges.slice(8), edges, edges.slice(0, 4), edges.slice(0, 4)].map((some) => fc.constantFrom(...some))),
  );
  check(4000, filler, middle, filler, (before, list, after) => {
    const bytes = Buffer.concat([before, list, after].map((piece) => Buffer.from(piece)));
    const decode = (encoded) => new TextDecoder().decode(encoded);
    expect(text.bytesareutf8(bytes)).toBe(isUtf8(bytes));
    const points = Int32Array.from(pointsOf(decode(bytes)));
    expect(Buffer.compare(...[text.pointsofbytes(bytes), points].map(({ buffer }) => Buffer.from(buffer)))).toBe(0);
    expect(text.countbytes(bytes)).toBe(points.length);
    expect(decode(text.upperbytes(bytes))).toBe(decode(bytes).toUpperCase());
    expect(decode(text.trimbytes(bytes))).toBe(decode(bytes).trim());
  });
  expect([...text.upperbytes([0x61, 0xe2, 0x82, 0x62, 0xff])]).toEqual([0x41, 0xe2, 0x82, 0x42, 0xff]);
  expect([text.codepointat("a€", 1), text.codepointsize("a€", 1)]).toEqual([0x20ac, 3]);
  expect(text.frombytes(text.tobytes("a\0é"))).toBe("a\0é");
});

test("UTF-16 converts both ways, and sorts as in JavaScript", () => {
  const units = from([..."aé€😀\uffff\u{10ffff}", "\ud83d", "\ude00"], 6);
  check(1000, mixed, fc.array(units, { minLength: 1 }), (whole, words) => {
    expect(text.widened(whole)).toBe(whole);
    expect(Buffer.from(text.narrowed(words[0]))).toEqual(Buffer.from(words[0]));
    const sorted = words.toSorted();
    expect(text.sorted(words)).toEqual(sorted);
    expect(text.placeof(sorted, words[0])).toBe(sorted.indexOf(words[0]));
  });
  expect(text.widenedbytes([0x61, 0xe2, 0x82])).toBe("a\ufffd");
});

test("integers are written and read as BigInt does it", () => {
  check(2000, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), fc.integer({ min: 2, max: 36 }), (n, radix) => {
    expect([text.fromint(n), text.fromradix(n, radix)]).toEqual([`${n}`, n.toString(radix)]);
    expect([text.parseint(`${n}`), text.parseradix(n.toString(radix).toUpperCase(), radix)]).toEqual([n, n]);
  });
  const nearLimits = fc.bigInt({ min: -40n, max: 40n }).chain((offset) => {
    const limits = [2n ** 63n, -(2n ** 63n), 2n ** 64n, 10n * 2n ** 63n];
    return fc.constantFrom(...limits.map((limit) => `${limit + offset}`));
  });
  check(2000, fc.oneof(nearLimits, from("0019+- a.", 5)), (spelling) => {
    const isInteger = /^[+-]?\d+$/.test(spelling) && BigInt.asIntN(64, BigInt(spelling)) === BigInt(spelling);
    expect(text.isint(spelling)).toBe(isInteger);
  });
});

test("floats are written as String does it, and read as Number does", () => {
  const expectBothWays = (number) => {
    expect(text.fromfloat(number)).toBe(String(number));
    expect(text.parsefloat(String(number))).toBe(number === 0 ? 0 : number);
  };
  for (let exponent = -1074; exponent < 1024; exponent++) expectBothWays(2 ** exponent);
  for (let exponent = -30; exponent < 30; exponent++) for (const n of [1, -1.25]) expectBothWays(+`${n}e${exponent}`);
  check(5000, fc.double(), expectBothWays);
  check(5000, fc.double({ min: 1e-10, max: 1e14 }), expectBothWays);
  check(2000, fc.nat(), fc.nat(40), (whole, shift) => expectBothWays((whole * 1025) / 2 ** shift));
  check(5000, fc.integer(), fc.nat(12), (digits, decimals) => expectBothWays(digits / 10 ** decimals));
  const decimal = fc.tuple(from("0123456789", 20), from("0123456789", 20), fc.integer({ min: -340, max: 320 }));
  const spellings = fc.oneof(
    from("00159..eE+-x ", 7),
    decimal.map(([whole, fraction, exponent]) => `${whole}.${fraction}e${exponent}`),
    fc.constantFrom("1e99999999999999999999", "-1e-99999999999999999999", "+Infinity", "inf", "-NaN", "-0"),
  );
  check(5000, spellings, (spelling) => {
    const isNumber = /^[^ x]+$/.test(spelling) && !Number.isNaN(Number(spelling));
    expect(text.isfloat(spelling)).toBe(isNumber);
    if (isNumber) expect(text.parsefloat(spelling)).toBe(Number(spelling));
  });
});

test("bad input is a fault that names it", () => {
  expect(() => text.parseint("12px")).toThrow(fault('"12px" is not a 64-bit integer in base 10'));
  expect(() => text.parsefloat("é".repeat(99))).toThrow(fault(`"${"é".repeat(20)}…" is not a number`));
  expect(() => text.fromradix(1, 37)).toThrow(fault("the radix, 37, is not from 2 to 36"));
  expect(() => text.replace("a", "", "b")).toThrow(fault("the text to replace is empty"));
  expect(() => text.repeat("a", -1)).toThrow(fault("is negative"));
  expect(() => text.repeat("abc", 2 ** 31 - 1)).toThrow(expect.objectContaining({ code: "ZPY_OUT_OF_MEMORY" }));
  expect(() => text.codepointat("a", 1)).toThrow(expect.objectContaining({ code: "ZPY_OUT_OF_BOUNDS" }));
  for (const point of [-1, 0xd800, 0x110000]) expect(() => text.fromcodepoints([point])).toThrow(fault(`${point} is`));
});
