import assert from "node:assert/strict";
import { on, refuses } from "./tools.js";

export default on("copied", {
  "text crosses as UTF-8, at every length"(m) {
    for (const unit of ["a", "é", "€", "😀", "\uFEFF"]) {
      for (let count = 0; count < 70; count++) {
        for (const text of [unit.repeat(count), "x".repeat(count) + unit]) {
          assert.deepEqual([m.sameText(text), m.sameCString(text), m.sameString(text)], [text, text, text]);
          assert.deepEqual([m.byteCount(text), m.cLength(text)], Array(2).fill(Buffer.byteLength(text)));
        }
      }
    }
  },
  "null is NULL for the pointers only"(m) {
    assert.deepEqual([m.sameCString(null), m.sameString(null)], [null, null]);
    refuses(() => m.sameText(null), TypeError, "sameText: argument text must be a string, but got null");
    assert.deepEqual([m.sameCString(), m.sameString(undefined)], [null, null]);
    refuses(() => m.sameCString(0), TypeError, "sameCString: argument text must be a string or null, but got 0");
    refuses(() => m.sameText(Uint8Array.of(97)), TypeError, /must be a string, but got a Uint8Array$/);
  },
  "an embedded NUL is refused for char*, and kept by the others"(m) {
    const message = 'cLength: argument text must be a string without a NUL character, but got the string "a\\u0000b"';
    refuses(() => m.cLength("a\0b"), TypeError, message);
    assert.deepEqual([m.sameText("a\0b"), m.sameString("a\0b")], ["a\0b", "a\0b"]);
  },
  "what is not Unicode becomes the replacement character"(m) {
    assert.equal(m.sameText("a\uD800b"), "a\uFFFDb");
    const [words, label] = [["a", "b", "\uD83D"], { text: "\uD83D", wide: "", initial: 0, code: "", rank: 0 }];
    m.swapWords(words);
    m.promote([label]);
    assert.deepEqual([words, label.text], [["b", "a", "\uD83D"], "\uD83D"]);
    assert.equal(m.firstBytes("aé", 2), "a\uFFFD");
  },
  "text is a copy that Zippy may change and extend"(m) {
    assert.deepEqual([m.greet("Zoë"), m.exclaim("hi"), m.capitalise("word")], ["Hello, Zoë!", "hi!", "Word"]);
  },
  "strings of many megabytes cross both ways"(m) {
    for (const text of ["x".repeat(24 << 20), "aé€😀".repeat(2 << 20)]) {
      assert.ok(m.greet(text) === `Hello, ${text}!`);
      assert.ok(m.sameCString(text) === text);
    }
    assert.equal(m.greet("again"), "Hello, again!");
  },
  "arrays of strings are copied in and back"(m) {
    const words = ["one", "twö", ""];
    m.swapWords(words);
    assert.deepEqual(words, ["twö", "one", ""]);
    assert.equal(m.joinAll(words), "twöone");
    refuses(() => m.joinAll(["a", 1]), TypeError, "joinAll: argument parts[1] must be a string, but got 1");
  },
});
