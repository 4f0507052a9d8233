// What JavaScript has for each function of text.zpy. Each race is `[function, input, rival]`.
import { isUtf8 } from "node:buffer";
import { randomFractions } from "../duel.js";

const fractions = randomFractions(20_000);
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** V8 joins strings lazily, and keeps a slice as a view. This gives one that is flat, as if read from a file. */
const flat = (text) => Buffer.from(text).toString();

function proseOf(vocabulary) {
  const known = vocabulary.split(" ");
  // Few enough that V8 does not map new memory for each result, and numbered, so that no cache holds them all.
  const items = Array.from(
    fractions.subarray(0, 5000),
    (fraction, i) => known[Math.floor(fraction * known.length)] + (i % 3 ? "" : i),
  );
  return { whole: items.map((word, i) => word + (i % 12 === 11 ? "\n" : " ")).join(""), items };
}

const english = proseOf("The river and the other boats went under A bridge there in September with no further Noise");
const numbered = (make) => {
  const numbers = Array.from(fractions, make);
  return { numbers, items: numbers.map(String) };
};

const INPUTS = {
  ASCII: english,
  French: proseOf("Le fleuve et les autres bateaux passèrent sous un pont là-bas en Été sans plus de Bruit"),
  Russian: proseOf("Река и другие лодки прошли под Мостом там в сентябре без лишнего Шума"),
  Chinese: proseOf("河流 和 其他 船只 在 九月 从 那里 的 一座桥 下 经过 没有 更多 噪音"),
  "a missing word": { ...english, items: ["thermal"] },
  "a missing phrase": { ...english, items: ["the other boats went over a bridge"] },
  "padded words": { items: english.items.map((word) => `  ${word} `) },
  integers: numbered((fraction) => Math.floor((fraction - 0.2) * 1e7)),
  prices: numbered((fraction) => Math.floor(fraction * 1e6) / 100),
  "17 digits": numbered((fraction) => fraction * 1000),
};

export function inputNamed(name) {
  const { whole = "", items, numbers = [] } = INPUTS[name];
  const points = Array.from(whole, (character) => character.codePointAt(0));
  const bytes = encoder.encode(whole);
  return { whole: flat(whole), items: items.map(flat), numbers, points, bytes, isChecked: false };
}

function weigh({ isChecked }, result) {
  if (!isChecked) return result.charCodeAt(result.length - 1) | 0;
  let hash = 0;
  for (const character of result) hash = (Math.imul(hash, 31) + character.codePointAt(0)) | 0;
  return hash;
}

const weighAll = (input, results) => (input.isChecked ? weigh(input, results.join("|")) : results.length);

/** A loop of its own for each job, so that V8 inlines it. */
const looped = (list, term) => (job) =>
  new Function(
    "job",
    "weigh",
    `return (input) => {
      let total = 0;
      for (const item of input.${list}) total = (total + ${term}) | 0;
      return total;
    } /* ${job} */`,
  )(job, weigh);
const sum = looped("items", "job(item)");
const sumTexts = looped("items", "weigh(input, job(item))");
const sumNumbers = looped("numbers", "weigh(input, job(item))");

function countThe({ whole }) {
  let count = 0;
  for (let at = whole.indexOf("the"); at >= 0; at = whole.indexOf("the", at + 1)) count++;
  return count;
}

function sumPoints({ whole }) {
  let total = 0;
  for (let at = 0, point = 0; at < whole.length; at += point > 0xffff ? 2 : 1) {
    point = whole.codePointAt(at);
    total += point;
  }
  return total;
}

function countPoints({ whole }) {
  let count = 0;
  for (const _ of whole) count++;
  return count;
}

function listPoints({ whole }) {
  const points = [];
  for (const character of whole) points.push(character.codePointAt(0));
  return points.length + points.at(-1);
}

function joinPoints(input) {
  let joined = "";
  for (let at = 0; at < input.points.length; at += 8192)
    joined += String.fromCodePoint.apply(null, input.points.slice(at, at + 8192));
  return weigh(input, joined);
}

function encode(input) {
  const bytes = encoder.encode(input.whole);
  return input.isChecked ? weigh(input, decoder.decode(bytes)) : bytes.at(-1);
}

const on = (inputs, name, rival) => inputs.map((input) => [name, input, rival]);
const [MISSING, LANGUAGES] = [
  ["a missing word", "a missing phrase"],
  ["ASCII", "French", "Russian", "Chinese"],
];

export const races = [
  ...on(MISSING, "find", ({ whole, items }) => whole.indexOf(items[0])),
  ...on(MISSING, "findlast", ({ whole, items }) => whole.lastIndexOf(items[0])),
  ["findfrom", "ASCII", countThe],
  ["contains", "ASCII", sum((item) => item.includes("er"))],
  ["startswith", "ASCII", sum((item) => item.startsWith("th"))],
  ["endswith", "ASCII", sum((item) => item.endsWith("er"))],
  ["compare", "ASCII", sum((item) => (item < "mother" ? -1 : item === "mother" ? 0 : 1))],
  ["split", "ASCII", (input) => weighAll(input, input.whole.split(" "))],
  ["splitpoints", "ASCII", (input) => weighAll(input, input.whole.split(""))],
  ["lines", "ASCII", (input) => weighAll(input, input.whole.split("\n"))],
  ...on(LANGUAGES, "words", (input) => weighAll(input, input.whole.trim().split(/\s+/))),
  ["join", "ASCII", (input) => weigh(input, input.items.join(", "))],
  ["replace", "ASCII", (input) => weigh(input, input.whole.replaceAll("the", "a"))],
  ["repeat", "ASCII", (input) => weigh(input, input.items[0].repeat(5000))],
  ["padstart", "ASCII", sumTexts((item) => item.padStart(12, "."))],
  ["padend", "ASCII", sumTexts((item) => item.padEnd(12, "."))],
  ["trim", "padded words", sumTexts((item) => item.trim())],
  ["trimstart", "padded words", sumTexts((item) => item.trimStart())],
  ["trimend", "padded words", sumTexts((item) => item.trimEnd())],
  ...on(LANGUAGES, "upper", (input) => weigh(input, input.whole.toUpperCase())),
  ...on(LANGUAGES, "lower", (input) => weigh(input, input.whole.toLowerCase())),
  ["lowereach", "ASCII", sumTexts((item) => item.toLowerCase())],
  ["isint", "integers", sum((item) => Number.isInteger(Number(item)))],
  ["parseint", "integers", sum((item) => Number.parseInt(item, 10))],
  ["isradix", "integers", sum((item) => !Number.isNaN(Number.parseInt(item, 16)))],
  ["parseradix", "integers", sum((item) => Number.parseInt(item, 16))],
  ["isfloat", "prices", sum((item) => !Number.isNaN(Number(item)))],
  ...on(
    ["prices", "17 digits"],
    "parsefloat",
    sum((item) => Math.trunc(1000 * Number(item))),
  ),
  ["fromint", "integers", sumNumbers((number) => String(number))],
  ["fromradix", "integers", sumNumbers((number) => number.toString(16))],
  ...on(
    ["prices", "17 digits"],
    "fromfloat",
    sumNumbers((number) => String(number)),
  ),
  ...on(LANGUAGES, "isutf8", ({ bytes }) => Number(isUtf8(bytes))),
  ...on(LANGUAGES, "codepointat", sumPoints),
  ...on(LANGUAGES, "countcodepoints", countPoints),
  ...on(LANGUAGES, "codepoints", listPoints),
  ...on(LANGUAGES, "fromcodepoints", joinPoints),
  ["tobytes", "ASCII", encode],
  ["frombytes", "ASCII", (input) => weigh(input, decoder.decode(input.bytes))],
];
