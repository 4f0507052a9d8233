// npm run bench [-- [--write] [kernels] [calls] [boundary] [library] [forms] [compiler] [editor] [builds]]
// With --write, a run of every part also rewrites the tables and the chart of docs/performance.md.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.js";
import { measureDevLoop } from "./dev-loop.js";
import { benchFile } from "./measure.js";
import {
  buildTable,
  callTable,
  compilerTable,
  duelTable,
  editorTable,
  formTable,
  goalTable,
  kernelTable,
} from "./tables.js";

const inOwnProcess = (script) => () =>
  JSON.parse(execFileSync(process.execPath, [benchFile(script)], { stdio: ["ignore", "pipe", "inherit"] }));

const PARTS = {
  calls: { measure: inOwnProcess("calls.js"), show: callTable },
  boundary: { measure: inOwnProcess("calls/boundary.js"), show: buildTable },
  kernels: { measure: inOwnProcess("kernels.js"), show: kernelTable },
  library: { measure: inOwnProcess("library.js"), show: duelTable },
  forms: { measure: inOwnProcess("forms.js"), show: formTable },
  compiler: { measure: inOwnProcess("compiler.js"), show: compilerTable },
  editor: { measure: inOwnProcess("editor.js"), show: editorTable },
  builds: { measure: measureDevLoop, show: buildTable },
};

const { values, positionals } = parseArgs({ allowPositionals: true, options: { write: { type: "boolean" } } });
if (positionals.some((name) => !(name in PARTS)) || (values.write && positionals.length > 0)) {
  console.error(`The parts are ${Object.keys(PARTS).join(", ")}. --write needs them all, so it takes none.`);
  process.exit(2);
}

const gcc = execFileSync("gcc", ["-dumpfullversion"], { encoding: "utf8" }).trim();
const sections = {
  machine: `${cpus().length} cores of ${cpus()[0].model}, ${process.platform}-${process.arch}, Node ${process.versions.node}, gcc ${gcc}.`,
};
console.log(`${sections.machine}\nIn parentheses: Zippy's time as a fraction of the other's.`);

const results = {};
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
  results[name] = await PARTS[name].measure();
  sections[name] = PARTS[name].show(results[name]);
  console.log(`\n${sections[name]}`);
}
sections.goals = goalTable(results);
console.log(`\n${sections.goals}`);

if (values.write) {
  const page = benchFile("../docs/performance.md");
  const fill = (_, name) => `<!-- ${name} -->\n${sections[name]}\n<!-- end -->`;
  writeFileSync(page, readFileSync(page, "utf8").replace(/<!-- (\w+) -->\n[\s\S]*?<!-- end -->/g, fill));
  writeFileSync(benchFile("../docs/images/kernels.svg"), drawChart(results.kernels));
  // The linter wants the columns of a table aligned.
  execFileSync(process.execPath, [benchFile("../node_modules/@biomejs/biome/bin/biome"), "format", "--write", page]);
}
