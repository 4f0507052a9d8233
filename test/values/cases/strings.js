import assert from "node:assert/strict";
import { on, refuses } from "./tools.js";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** What each range of a text's UTF-8 is by itself. */
function cutsOf(text, ends) {
  const bytes = new TextEncoder().encode(text);
  return ends.flatMap((from, i) => (i % 2 ? [] : [decoder.decode(bytes.subarray(from, ends[i + 1]))]));
}

/** Ranges that start everywhere, with lengths from nothing to more than a pool takes. */
function rangesIn(length) {
  const starts = Array.from({ length: length + 1 }, (_, i) => (i * 7) % (length + 1));
  return starts.flatMap((from) =>
    [0, 1, 2, 3, 4, 13, 40, 600].flatMap((size) => [from, Math.min(from + size, length)]),
  );
}

const PLAIN = "The quick brown fox jumps over the lazy dog. ";
const TEXTS = [
  PLAIN.repeat(20),
  `${PLAIN}é${PLAIN}€€${PLAIN}😀\uFEFF\0`.repeat(6),
  "😀".repeat(70),
  `${"x".repeat(31)}😀${"y".repeat(29)}€`,
  `${PLAIN.repeat(60)}\uD800${PLAIN}\uFFFD${PLAIN}\uDC00`,
  "",
];

const labelOf = (i) => ({ text: `tëxt ${i}`, wide: `😀${i}\uD800`, initial: "€", code: `é${i % 100}`, rank: i / 2 });

export default on("copied", {
  "any slice of an argument, or of a copy, is what its bytes are by themselves"(m) {
    for (const text of TEXTS) {
      const ends = rangesIn(Buffer.byteLength(text));
      const expected = cutsOf(text, ends);
      assert.deepEqual(m.cuts(text, Int32Array.from(ends)), expected);
      assert.deepEqual(m.cuts(text, ends), expected);
      assert.deepEqual(m.copiedCuts(text, ends), expected);
    }
  },
  "a long result that is the end of an argument may start at any byte"(m) {
    for (const text of TEXTS) {
      const length = Buffer.byteLength(text);
      for (let start = 0; start <= Math.min(length, 200); start++)
        assert.equal(m.ending(text, start), cutsOf(text, [start, length])[0]);
    }
  },
  async "slices come from the right argument, in the background too"(m) {
    const ends = Int32Array.of(0, 3, 1, 2, 2, 3);
    for (const [left, right] of [
      ["one", "another"],
      ["another", "one"],
      ["éa", "aé"],
    ]) {
      const expected = [left, right].flatMap((text) => cutsOf(text, [...ends]));
      assert.deepEqual(m.cutsOfBoth(left, right, ends), expected);
      assert.deepEqual(await m.cutsOfBoth.async(left, right, ends), expected);
    }
  },
  "slices of an argument show what Zippy has written to it"(m) {
    const ends = Int32Array.of(0, 4);
    for (const write of [m.overwritten, m.filled, m.cleared]) assert.deepEqual(write("word", ends), ["#ord"]);
    assert.deepEqual(m.repushed("word", ends), ["wor#"]);
  },
  "many strings cross both ways, of every length and alphabet"(m) {
    const words = Array.from({ length: 20_000 }, (_, i) =>
      ["a", "é", "€", "😀", "a\0"][i % 5].repeat(i % 3 ? i % 11 : i % 300),
    );
    assert.deepEqual(m.sameWords(words), words);
    assert.deepEqual(m.sameWideWords(words), words);
    assert.deepEqual([m.sameWords([]), m.sameWords([""]), m.sameWideWords(["", ""])], [[], [""], ["", ""]]);
    assert.deepEqual(m.sameWords(Array(9).fill("\uD83D")), Array(9).fill("\uFFFD"));
    assert.equal(m.lengthsInC(["12345678", "1234", "", "12345"]), 17);
  },
  "a string is the same at each length around those where its way in changes"(m) {
    for (const length of [15, 16, 17, 32, 33, 128, 129, 1023, 1024, 1025, 2049, 70_000]) {
      for (const unit of ["a", "é", "€", "\uDC00"]) {
        const text = unit.repeat(length);
        assert.ok(m.greet(text) === `Hello, ${text.replaceAll("\uDC00", "\uFFFD")}!`);
        assert.ok(m.sameWide(text) === text && m.copiedWide(text) === text);
      }
    }
  },
  "long text is encoded as TextEncoder would, wherever its other characters fall"(m) {
    const others = ["é", "\u07FF\u0800", "😀", "\uD83D", "\uDE00", "\uDE00\uD83D\uD83D\uDE00", "\uFFFF\x7F\x80"];
    const middle = Array.from({ length: 2000 }, (_, i) => others[i % others.length] + "x".repeat(i % 53)).join("");
    for (const text of [
      middle,
      `${middle}\uD83D`,
      `${middle}😀`,
      "€".repeat(40_001),
      `${"€".repeat(40_000)}${PLAIN}`,
    ]) {
      const bytes = new TextEncoder().encode(text);
      assert.equal(m.byteCount(text), bytes.length);
      assert.ok(m.greet(text) === `Hello, ${decoder.decode(bytes)}!`);
    }
  },
  "an element's getter may call the module while an array is on its way in"(m) {
    const words = Array.from({ length: 3000 }, (_, i) => `word ${i}`);
    const others = words.map((word) => word.toUpperCase());
    const busy = new Proxy(words, {
      get(target, key) {
        if (key === "1500") assert.deepEqual(m.sameWords(others), others);
        return target[key];
      },
    });
    assert.deepEqual(m.sameWords(busy), words);
    refuses(() => m.sameWords([...words, 1]), TypeError, /argument words\[3000\] must be a string, but got 1$/);
    assert.deepEqual(m.sameWords(words), words);
  },
  "char16[] has JavaScript's length and indexes"(m) {
    const text = "café 😀\uD800\0!";
    assert.deepEqual(
      m.unitsOf(text),
      Uint16Array.from(text.split(""), (unit) => unit.charCodeAt(0)),
    );
    assert.deepEqual(
      [m.unitAt(text, 3), m.unitAt(text, 5), m.sameWide(""), m.copiedWide(text)],
      ["é", "\uD83D", "", text],
    );
    assert.throws(() => m.unitAt("é", 1), { code: "ZPY_OUT_OF_BOUNDS" });
    for (const whole of TEXTS) {
      const ends = rangesIn(whole.length);
      assert.deepEqual(
        m.wideCuts(whole, ends),
        ends.flatMap((from, i) => (i % 2 ? [] : [whole.slice(from, ends[i + 1])])),
      );
    }
    refuses(() => m.sameWide(Uint16Array.of(97)), TypeError, /must be a string, but got a Uint16Array$/);
    refuses(() => m.takesWidePointer("a"), TypeError, /parameter `units` is `char16\*`/);
  },
  "a char16 is a string of one unit, or its number"(m) {
    assert.deepEqual([m.nextUnit("€"), m.nextUnit(0xd7ff), m.nextUnit(0xffff)], ["₭", "\uD800", "\0"]);
    refuses(() => m.nextUnit("😀"), TypeError, /must be a string of length 1, or a UTF-16 unit as a number/);
    refuses(() => m.nextUnit(65_536), RangeError, /but got 65536$/);
  },
  "arrays of structs with text cross both ways, and go back"(m) {
    const labels = Array.from({ length: 2000 }, (_, i) => labelOf(i));
    assert.deepEqual(m.sameLabels(labels), labels);
    const [first] = labels;
    m.promote(labels);
    assert.equal(labels[0], first);
    assert.deepEqual(labels[1999], { ...labelOf(1999), rank: 1000.5 });
    refuses(
      () => m.sameLabels([{ ...first, code: "😀😀" }]),
      RangeError,
      /labels\[0\]\.code must be a string of at most 3 UTF-16/,
    );
  },
});
