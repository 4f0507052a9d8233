import assert from "node:assert/strict";
import { asRead, drawingFrom, randomSource, vocabulary } from "./samples.js";

const random = randomSource();
const word = drawingFrom(vocabulary(5000, random), random);
const several = (most, make) => Array.from({ length: random() * (most + 1) }, make);

const orderOf = (_, id) => ({
  id,
  customer: { name: `${word()} ${word()}`, email: `${word()}@${word()}.example` },
  isPaid: random() < 0.8,
  note: random() < 0.9 ? null : `${word()} "${word()}"\n${word()}\u0007`,
  tags: several(4, word),
  lines: several(4, () => ({ item: word(), count: Math.ceil(random() * 9), price: Math.round(random() * 1e4) / 100 })),
});
const source = asRead(JSON.stringify(Array.from({ length: 4400 }, orderOf)));

function plain({ kind, value = null, items, members }) {
  if (kind === "record") return Object.fromEntries(members.map(({ name, value }) => [name, plain(value)]));
  return kind === "list" ? items.map(plain) : value;
}

export default ({ Document }) => {
  let latest;
  return [
    {
      title: "JSON tree kept in a handle, 1 MB",
      rival: "`JSON.parse`",
      limit: 1,
      // Each tree lives until the next has been made, as the rival's does.
      ours() {
        const earlier = latest;
        latest = new Document(source);
        earlier?.[Symbol.dispose]();
        return latest;
      },
      theirs: () => JSON.parse(source),
      check: (ours, theirs) => assert.deepEqual(plain(ours.root), theirs),
    },
  ];
};
