import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createSHA256 } from "hash-wasm";
import { randomBytes } from "./bytes.js";

const bytes = randomBytes(1_000_000);
const builtIn = (input) => createHash("sha256").update(input).digest();
const check = (ours, theirs) => assert.deepEqual([...ours], [...theirs]);

export default async ({ digest }) => {
  for (let length = 0; length < 130; length++)
    check(digest(bytes.subarray(0, length)), builtIn(bytes.subarray(0, length)));
  const hasher = await createSHA256();
  const race = { title: "SHA-256, 1 MB", ours: () => digest(bytes), check };
  return [
    { ...race, rival: "hash-wasm", limit: 0.9, theirs: () => hasher.init().update(bytes).digest("binary") },
    { ...race, rival: "`node:crypto`", isAside: true, theirs: () => builtIn(bytes) },
  ];
};
