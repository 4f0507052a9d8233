import assert from "node:assert/strict";
import { on } from "./tools.js";

const NAMES = `delete default then __proto__ constructor class await async get eval arguments toString Symbol Promise
  run wire invoke begin finish text array pointer Handle References process undefined`.split(/\s+/);

export default on("names", {
  async "any Zippy name can be exported"(m) {
    for (const [index, name] of NAMES.entries()) {
      const exported = Object.getOwnPropertyDescriptor(m.default, name).value;
      assert.deepEqual([exported(), await exported.async(), exported.name], [index + 1, index + 1, name]);
      if (name !== "default") assert.equal(m[name], exported);
    }
    assert.equal(m.Object, 27);
    assert.equal(Object.getPrototypeOf(m.default), Object.prototype);
  },
  "any Zippy name can be a parameter, a field or a method"(m) {
    assert.equal(m.parameters(1, 10, 100, 1000, 10_000, 100_000), 654_321);
    const odd = new m.Odd();
    assert.deepEqual([odd.new(), odd.get(), m.Odd.name], [5, 6, "Odd"]);
    const copy = m.sameOdd(odd);
    assert.equal(JSON.stringify(copy), '{"__proto__":1,"constructor":2,"name":3,"static":4}');
    assert.deepEqual(m.sameOdd(copy), copy);
  },
});
