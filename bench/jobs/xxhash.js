import assert from "node:assert/strict";
import { xxh64 } from "@node-rs/xxhash";
import { randomBytes } from "./bytes.js";

const bytes = randomBytes(1_000_000);

export default ({ hash }) => {
  for (let length = 0; length < 100; length++)
    assert.equal(hash(bytes.subarray(1, length)), xxh64(bytes.subarray(1, length)));
  return [
    {
      title: "xxHash64, 1 MB",
      rival: "@node-rs/xxhash",
      limit: 1.05,
      ours: () => hash(bytes),
      theirs: () => xxh64(bytes),
    },
  ];
};
