import assert from "node:assert/strict";
import { detach, lineOf, on } from "./tools.js";

const throwing = (value) => () => {
  throw value;
};

export default on("faults", {
  "a catch takes what a callback throws, with its message"(m) {
    const thrown = [new SyntaxError("naïve"), "text", undefined, Object.create(null), new Error("é".repeat(5000))];
    const messages = ["naïve", "text", "undefined", "a callback threw a value that has no text", "é".repeat(1000)];
    assert.deepEqual(
      thrown.map((value) => m.problemOf(throwing(value))),
      messages.map((message) => `ZPY_THROWN at ${lineOf("problem")}: ${message}`),
    );
    assert.match(
      m.problemOf(() => m.divide(1, 0)),
      /^ZPY_THROWN .*: division by zero$/,
    );
    assert.equal(m.problemOf(Math.random), "none");
  },
  "a call goes on after a callback has thrown, or given a wrong result"(m) {
    const long = "x".repeat(100_000);
    const found = m.lookUpAll((n) => [() => "a", throwing(new Error("b")), () => 1, () => long][n](), 4);
    assert.deepEqual(found, ["a", "b", "lookUpAll: argument lookup's result must be a string, but got 1", long]);
  },
  "a problem that is raised again is the very value that was thrown"(m) {
    for (const value of [new Error("mine"), { code: "ZPY_EXIT" }, undefined, 0]) {
      const isValue = (error) => error === value;
      assert.throws(() => m.raiseAgain(throwing(value), throwing(new Error("another"))), isValue);
      assert.throws(() => m.raiseAgain(() => m.raiseAgain(throwing(value), Math.random), Math.random), isValue);
    }
    let count = 0;
    assert.throws(() => m.raiseFirst(() => throwing({ nth: count++ })(), 5000), { nth: 0 });
  },
  "a callback that throws and loses a buffer passes every catch and defer"(m) {
    const marks = new Int32Array(2);
    m.markAround(marks, throwing(1));
    assert.deepEqual(marks, Int32Array.of(1, 1));
    const [lost, value] = [new Int32Array(1 << 20), new Error("mine")];
    assert.throws(
      () => m.markAround(lost, () => detach(lost) ?? throwing(value)()),
      (error) => error === value,
    );
  },
});
