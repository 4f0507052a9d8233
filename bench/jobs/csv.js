import assert from "node:assert/strict";
import { inferSchema, initParser } from "udsv";
import { asRead, drawingFrom, randomSource, vocabulary } from "./samples.js";

const ROWS = 10_000;
const random = randomSource();
const word = drawingFrom(vocabulary(5000, random), random);
const tableOf = (heading, rowOf) => asRead([heading, ...Array.from({ length: ROWS }, (_, i) => rowOf(i))].join("\n"));

const remark = () => (random() < 0.1 ? `"${word()}, ${word()} ""${word()}"""` : `${word()} ${word()} ${word()}`);
const people = tableOf("id,first,last,email,city,joined,balance,remark", (i) => [
  i,
  word(),
  word(),
  `${word()}@${word()}.example`,
  word(),
  new Date(1.6e12 + random() * 1e11).toISOString().slice(0, 10),
  (random() * 1e4).toFixed(2),
  remark(),
]);
const readings = tableOf("id,x,y,z,weight,count", (i) => [
  i,
  ...[180, 90, 1e4].map((most) => ((2 * random() - 1) * most).toFixed(4)),
  random().toFixed(6),
  Math.floor(random() * 1000),
]);

export default ({ rows, columns }) => {
  // The rival has its schema and its generated code before the race starts.
  const [strings, numbers] = [{ ...inferSchema(people), skip: 0 }, inferSchema(readings)].map(initParser);
  return [
    {
      title: "CSV to rows of strings, 10,000 × 8",
      rival: "udsv",
      limit: 1.3,
      cause:
        "Making the 80,000 strings and collecting them is most of the time on both sides. Zippy also encodes the text, builds its own rows, and maps each field back to its place in the string.",
      ours: () => rows(people),
      theirs: () => strings.stringArrs(people),
    },
    {
      title: "CSV to numbers, 10,000 × 6",
      rival: "udsv",
      limit: 0.3,
      cause: "Each field is read twice: once to find its end, and once by `text.parsefloat`, which rounds exactly.",
      ours: () => columns(readings),
      theirs: () => numbers.typedCols(readings),
      check: (ours, theirs) =>
        assert.deepEqual(
          ours,
          theirs.map((column) => Float64Array.from(column)),
        ),
    },
  ];
};
