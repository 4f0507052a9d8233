import assert from "node:assert/strict";
import { compressSync, uncompressSync } from "lz4-napi";
import { randomFractions } from "../duel.js";

/** A server's log: fixed phrases, numbers, and words of which a few are common. */
function logOf(length) {
  const fractions = randomFractions(200_000).values();
  const below = (limit, skew = 1) => Math.floor(limit * fractions.next().value ** skew);
  const words = Array.from({ length: 3000 }, () => below(36 ** (3 + below(7))).toString(36));
  const phrase = (count, separator) => Array.from({ length: count }, () => words[below(3000, 4)]).join(separator);
  let log = "";
  for (let time = 1.7e12; log.length < length; time += below(900))
    log += `{"time":${time},"path":"/${phrase(2, "/")}","bytes":${below(90_000, 3)},"note":"${phrase(2 + below(8), " ")}"}\n`;
  return Buffer.from(log.slice(0, length));
}

const log = logOf(1_000_000);
const packed = compressSync(log);

export default ({ compress, decompress }) => [
  {
    title: "LZ4, compressing 1 MB of log",
    rival: "lz4-napi",
    limit: 1.1,
    cause: "The result is copied twice on its way to JavaScript, where the rival hands over its own memory.",
    ours: () => compress(log),
    theirs: () => compressSync(log),
    check: (ours, theirs) => {
      assert(uncompressSync(ours).equals(log));
      assert(ours.length <= 1.01 * theirs.length, `${ours.length} bytes against ${theirs.length}`);
    },
  },
  {
    title: "LZ4, decompressing it",
    rival: "lz4-napi",
    limit: 1.2,
    ours: () => decompress(packed),
    theirs: () => uncompressSync(packed),
    check: (ours, theirs) => assert(theirs.equals(ours)),
  },
];
