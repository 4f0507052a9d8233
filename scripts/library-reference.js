// Writes docs/library.md from the `//#` comments of the standard modules. With --check it only says if that is stale.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { decodeSource } from "../dist/compiler/syntax/decode.js";
import { parseModule } from "../dist/compiler/syntax/parser.js";
import { renderDiagnostics } from "../dist/diagnostics/render.js";
import { Reporter } from "../dist/diagnostics/reporter.js";
import { textOf } from "../dist/diagnostics/source.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const page = process.argv.slice(2).find((word) => word !== "--check") ?? `${root}docs/library.md`;

const modulesIn = (folder) =>
  readdirSync(root + folder)
    .filter((name) => name.endsWith(".zpy"))
    .sort()
    .map((name) => readModule(`${folder}/${name}`));

function readModule(path) {
  const [source, reporter] = [readFileSync(root + path, "utf8"), new Reporter()];
  const statements = parseModule(decodeSource(path, source, reporter), reporter);
  if (reporter.errors > 0) throw new Error(renderDiagnostics(reporter.sorted()));
  const listed = statements.flatMap(({ kind, names }) => (kind === "export" ? names.map(({ text }) => text) : []));
  const isExported = ({ kind, keyword, name }) =>
    listed.length > 0 ? listed.includes(name?.text) : name && kind !== "symbol" && keyword !== "def" && isPublic(name);
  return {
    name: /(\w+)\.zpy$/.exec(path)[1],
    introduction: /^(\/\/#.*\n)*/.exec(source)[0].replace(/^\/\/# ?/gm, ""),
    exports: statements.filter(isExported).sort((a, b) => a.span.start - b.span.start),
  };
}

const isPublic = ({ text }) => !text.startsWith("_");

const parametersOf = ({ typeParameters }) => (typeParameters ? `<${typeParameters.map(({ text }) => text)}>` : "");

function descriptionOf({ documentation, name, span }) {
  if (!documentation) throw new Error(`${span.file.path}: \`${name.text}\` needs a //# comment.`);
  return documentation;
}

function signatureOf(name, { parameters, result }) {
  const words = parameters.map((parameter) => ` ${parameter.name.text}:${textOf(parameter.type.span)}`);
  const given = result && textOf(result.span) !== "void" ? ` → \`${textOf(result.span)}\`` : "";
  return `\`(${name}${words.join("")})\`${given}`;
}

function usageOf({ kind, keyword, definition, type }, name) {
  if (kind === "function") return signatureOf(name, definition);
  if (keyword === "defunptr") return `The function type ${signatureOf(name, type.signature)}`;
  return `\`${name}${type ? `:${textOf(type.span)}` : ""}\``;
}

/** A table cannot hold a block of code, so an example becomes inline code. */
function table(heading, statements, nameOf) {
  const cell = (text) =>
    text
      .replace(/```\n(.*?)\n```/gs, "`$1`")
      .replace(/\s+/g, " ")
      .replaceAll("|", "\\|");
  const rows = statements.map(
    (one) => `| ${usageOf(one, nameOf(one) + parametersOf(one))} | ${cell(descriptionOf(one))} |\n`,
  );
  return rows.length > 0 ? [`| ${heading} | Meaning |\n| --- | --- |\n${rows.join("")}`] : [];
}

function section(title, introduction, exports, prefix) {
  const structs = exports.filter(({ kind }) => kind === "struct");
  const others = exports.filter(({ kind }) => kind !== "struct");
  return [
    `## ${title}\n`,
    introduction,
    ...table("Name", others, ({ name }) => prefix + name.text),
    ...structs.flatMap((struct) => {
      const type = prefix + struct.name.text + parametersOf(struct);
      const members = struct.members.filter(({ name, documentation }) => documentation || isPublic(name));
      const value = struct.name.text[0].toLowerCase();
      const nameOf = ({ name }) => `${name.text === "init" ? type : value}.${name.text}`;
      return [
        `### ${type.replace("<", "\\<")}\n`,
        `${descriptionOf(struct)}\n`,
        ...table(`For \`${value}:${type}\``, members, nameOf),
      ];
    }),
  ];
}

const modules = modulesIn("stdlib");
const prelude = modulesIn("stdlib/prelude").flatMap(({ exports }) => exports);
const text = [
  "<!-- Written by `npm run docs` from the //# comments in stdlib/. Edit those, not this. -->\n",
  "# The standard library\n",
  `The modules are ${modules.map(({ name }) => `[\`${name}\`](#${name})`).join(", ")}. After \`(import text)\`,
write \`text.split\`, or plain \`split\` if no other import has that name. Only what a program reaches is compiled, and a
fault in a module is reported at the line that called it. The [prelude](#prelude) needs no import.\n`,
  ...modules.flatMap(({ name, introduction, exports }) => section(name, introduction, exports, `${name}.`)),
  ...section("Prelude", "Every program has these, unless it defines the same name itself.\n", prelude, ""),
].join("\n");

if (!process.argv.includes("--check")) writeFileSync(page, text);
else if (!existsSync(page) || readFileSync(page, "utf8") !== text) {
  console.error(`${page} is stale. Run \`npm run docs\`.`);
  process.exitCode = 1;
}
