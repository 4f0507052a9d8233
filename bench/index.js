// npm run bench [-- [--write] [PART[:CASE,…] …]], as in `npm run bench -- calls jobs:base64`.
//
// A part NAME is two files. NAME.js measures it and calls `report`. NAME/table.js exports functions of that result:
//   sections  Markdown, by the name of the `<!-- name -->` … `<!-- end -->` that --write fills with it
//   goals     rows for `goalTable`, which are printed and never written (optional)
//   images    the text of files in docs/images, by their names (optional)
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { benchFile, measureApart } from "./measure.js";
import { goalTable } from "./tables.js";

const PARTS = readdirSync(benchFile(".")).filter((name) => existsSync(benchFile(`${name}/table.js`)));
const PAGES = ["../README.md", "../docs/performance.md"].map(benchFile);

function refuse(reason) {
  console.error(reason);
  process.exit(2);
}

function chooseParts(words, isWriting) {
  return (words.length > 0 ? words : PARTS).map((word) => {
    const [name, cases] = word.split(":");
    if (!PARTS.includes(name)) refuse(`There is no part "${name}". The parts are ${PARTS.join(", ")}.`);
    if (cases && isWriting) refuse(`--write needs all of a part: give "${name}", not "${word}".`);
    return { name, cases: cases ? cases.split(",") : [] };
  });
}

function describeMachine() {
  const gcc = execFileSync("gcc", ["-dumpfullversion"], { encoding: "utf8" }).trim();
  const system = `${process.platform}-${process.arch}`;
  return `${cpus().length} cores of ${cpus()[0].model}, ${system}, Node ${process.versions.node}, gcc ${gcc}.`;
}

function writeSection(name, markdown) {
  const place = new RegExp(`(<!-- ${name} -->\n)[\\s\\S]*?(<!-- end -->)`, "g");
  const pages = PAGES.filter((page) => readFileSync(page, "utf8").match(place));
  if (pages.length === 0) throw new Error(`No page has a <!-- ${name} --> to fill.`);
  for (const page of pages) {
    const filled = readFileSync(page, "utf8").replace(place, (_, start, end) => `${start}${markdown}\n${end}`);
    writeFileSync(page, filled);
  }
}

function write(sections, images) {
  for (const [name, markdown] of Object.entries(sections)) writeSection(name, markdown);
  for (const [name, text] of Object.entries(images)) writeFileSync(benchFile(`../docs/images/${name}`), text);
  // The linter wants the columns of a table aligned.
  execFileSync(process.execPath, [
    benchFile("../node_modules/@biomejs/biome/bin/biome"),
    "format",
    "--write",
    ...PAGES,
  ]);
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { write: { type: "boolean" } } });
const chosen = chooseParts(positionals, values.write);
const machine = describeMachine();
console.log(`${machine}\nIn parentheses: Zippy's time as a fraction of the other's.`);

const goals = [];
for (const { name, cases } of chosen) {
  // One part's failure should not cost the others' measurements.
  try {
    const part = await import(`./${name}/table.js`);
    const result = measureApart(`${name}.js`, cases);
    const sections = part.sections(result);
    for (const markdown of Object.values(sections)) console.log(`\n${markdown}`);
    goals.push(...(part.goals?.(result) ?? []));
    if (values.write) write({ machine, ...sections }, part.images?.(result) ?? {});
  } catch (error) {
    console.error(`\nThe part "${name}" failed: ${error.message}`);
    process.exitCode = 1;
  }
}
if (goals.length > 0) console.log(`\n${goalTable(goals)}`);
