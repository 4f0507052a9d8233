import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { buildExecutable, compileFile } from "../../dist/driver/index.js";
import { createProject, repository } from "../support/projects.js";

const AWKWARD = [
  '"',
  "'",
  "`",
  "\\",
  "*/",
  "/*",
  "??/",
  "??)",
  "$" + "{1}",
  "$&",
  "$(true)",
  ";",
  "%s%n",
  "%",
  "</script>",
  "\u2028",
  "\u2029",
  "é1",
  "\u202e",
  "\t7",
  "#line 9",
];

/** Names that mean something in C, its headers, JavaScript or TypeScript. */
const NAMES =
  `class new delete typeof await yield enum static void_ this arguments eval undefined NaN Object Symbol Error
  Promise Math process globalThis __proto__ constructor prototype toString then async length name module exports require
  register switch goto inline asm linux unix errno EOF BUFSIZ __LINE__ __attribute__ _Bool int32_t zpy zf_main any never number`.split(
    /\s+/,
  );

const quoted = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;

const TEXTS = `${AWKWARD.map(
  (text, index) => `
// ${text}
//# ${text}
(const constant${index} ${quoted(text)})
//# ${text}
(struct holder${index}
	//# ${text}
	(def field:int))
//# ${text}
(defun text${index} char[] h:holder${index} (return ${quoted(text)}))
(defun fail${index} (error ${quoted(text)}))`,
).join("")}
(defun main int ${AWKWARD.map((text) => `(puts ${quoted(text)})`).join(" ")})
(defun asserted (assert (= "*/ %s ??/" "\\\\")))
`;

const NAMED = `
(struct fields ${NAMES.map((name) => `(def ${name}:int)`).join(" ")})
(defun sum int ${NAMES.map((name) => `${name}:int`).join(" ")} (return (+ ${NAMES.join(" ")})))
(defun echo fields value:fields (return value))
${NAMES.filter((name) => name !== "then")
  .map((name, index) => `(defun ${name} int (return ${index}))`)
  .join("\n")}
(export sum echo ${NAMES.filter((name) => name !== "then").join(" ")})
`;

const MAIN = `
import texts from "./texts.zpy";
import named from "./named.zpy";
const [count, names] = JSON.parse(process.argv[2]);
const messageOf = (call) => { try { call(); } catch (error) { return error.message; } };
const each = (use) => Array.from({ length: count }, (_, index) => use(index));
console.log(JSON.stringify({
  constants: each((index) => texts["constant" + index]),
  results: each((index) => texts["text" + index]({ field: 0 })),
  faults: each((index) => messageOf(texts["fail" + index])),
  asserted: messageOf(texts.asserted),
  sum: named.sum(...names.map(() => 1)),
  fields: Object.entries(named.echo(Object.fromEntries(names.map((name, index) => [name, index])))),
  calls: names.filter((name) => name !== "then").map((name) => named[name]()),
}));`;

test("strings, comments and names stay text in an addon and its declarations", async () => {
  const project = createProject({ "texts.zpy": TEXTS, "named.zpy": NAMED, "main.js": MAIN });
  const { stdout, stderr, exitCode } = await project.node([
    "--import",
    "unplugin-zippy/register",
    "main.js",
    JSON.stringify([AWKWARD.length, NAMES]),
  ]);
  expect(exitCode, stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    constants: AWKWARD,
    results: AWKWARD,
    faults: AWKWARD,
    asserted: 'assertion failed: (= "*/ %s ??/" "\\\\")',
    sum: NAMES.length,
    fields: NAMES.map((name, index) => [name, index]),
    calls: NAMES.slice(1).map((_, index) => index),
  });

  const options = ["--noEmit", "--strict", "--target", "esnext", "--module", "nodenext", "--allowArbitraryExtensions"];
  const checked = await execa("tsc", [...options, "texts.d.zpy.ts", "named.d.zpy.ts"], {
    cwd: project.root,
    preferLocal: true,
    localDir: repository,
    reject: false,
  });
  expect([checked.stdout, checked.exitCode]).toEqual(["", 0]);
});

test("they stay text in an executable, with trigraphs on", async () => {
  const { root, path } = createProject({ "texts.zpy": TEXTS });
  await buildExecutable(compileFile(path("texts.zpy"), { root, output: "executable" }), join(root, "main"), {
    cflags: ["-trigraphs"],
  });
  expect((await execa(path("main"))).stdout.split("\n")).toEqual(AWKWARD);
});
