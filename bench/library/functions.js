// node bench/library/functions.js [NAME…]: each function of `text` and `collections`, against JavaScript's own.
import assert from "node:assert/strict";
import { race, report } from "../measure.js";
import { importZippy } from "../zippy.js";
import * as collections from "./collections.js";
import * as text from "./text.js";

const ROUND_MS = 1;
/** The races whose names are not those of the functions. */
const TITLES = {
  splitpoints: "`text.split` into characters",
  lowereach: "`text.lower` of each word",
  indexoftext: "`collections.indexof` of text",
  keys: "`Map.keys`",
  values: "`Map.values`",
  has: "`Map.has`",
  clear: "`Set.clear`",
  distinct: "`Set`",
  deque: "`Deque`",
  heap: "`Heap`",
};
/** Why a race is lost by more than twice, which is published for as long as it is. */
const CAUSES = {
  isutf8: "the rival is Node's `isUtf8`, which has hand-written byte shuffles",
  codepointat: "V8 holds UTF-16, so it has nothing to decode",
};
const NAMES = [...new Set(text.races.map(([name]) => name)), ...Object.keys(collections.rivals)];

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !NAMES.includes(name));
if (unknown) {
  console.error(`There is no race "${unknown}". The races are ${NAMES.join(", ")}.`);
  process.exit(2);
}
const isWanted = (name) => wanted.length === 0 || wanted.includes(name);

function timesOf(zippy, baseline) {
  const { best } = race({ baseline }, { rounds: 2 }).baseline;
  const count = Math.min(Math.ceil(ROUND_MS / best), 200);
  const kept = { result: 0 };
  const repeated = (run) => () => {
    for (let i = 0; i < count; i++) kept.result = run();
  };
  return race({ zippy: repeated(zippy), baseline: repeated(baseline) }, { rounds: 31, scale: 1 / count });
}

async function raceText() {
  const zippy = await importZippy("library/text.zpy", { unchecked: "error" });
  return text.races
    .filter(([name]) => isWanted(name))
    .map(([name, inputName, rival]) => {
      const title = `${TITLES[name] ?? `\`text.${name}\``}, ${inputName}`;
      const input = text.inputNamed(inputName);
      const held = zippy.input(input.whole, input.items, Float64Array.from(input.numbers));
      held.ischecked = true;
      assert.equal(zippy[name](held), rival({ ...input, isChecked: true }), title);
      held.ischecked = false;
      const times = timesOf(zippy[name].bind(null, held), rival.bind(null, input));
      return { title, module: "text", cause: CAUSES[name], times };
    });
}

async function raceCollections() {
  const zippy = await importZippy("library/collections.zpy", { unchecked: "error" });
  const input = collections.makeInput();
  const held = zippy.input(input.typed);
  return Object.entries(collections.rivals)
    .filter(([name]) => isWanted(name))
    .map(([name, rival]) => {
      const title = TITLES[name] ?? `\`collections.${name}\``;
      assert.equal(zippy[name](held), rival(input), title);
      return { title, module: "collections", times: timesOf(zippy[name].bind(null, held), rival.bind(null, input)) };
    });
}

report([
  ...(text.races.some(([name]) => isWanted(name)) ? await raceText() : []),
  ...(Object.keys(collections.rivals).some(isWanted) ? await raceCollections() : []),
]);
