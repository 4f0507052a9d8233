import assert from "node:assert/strict";
import { randomFractions } from "../duel.js";

const text = Buffer.from(Uint8Array.from(randomFractions(48), (fraction) => 256 * fraction)).toString("base64");

export default ({ decode }) => [
  {
    title: "Base64 of 48 bytes, decoded",
    rival: "`Buffer.from`",
    limit: 1.5,
    ours: () => decode(text),
    theirs: () => Buffer.from(text, "base64"),
    check: (ours, theirs) => assert.deepEqual([...ours], [...theirs]),
  },
];
