import { expect } from "vitest";
import {
  C_FUNCTIONS,
  C_OPAQUE_TYPES,
  C_STRUCTS,
  C_VALUES,
  C_WORDY_TYPES,
} from "../../dist/compiler/check/c/declarations.js";
import { CLibrary, isLibraryConstant } from "../../dist/compiler/check/c/library.js";
import { commandProject, printed } from "../support/commands.js";
import { testInCiWith, testWith } from "../support/optional-tools.js";

function entriesOf(table) {
  return Object.entries(table).flatMap(([header, text]) =>
    text.split(";").map((entry) => {
      const [, type, name, list] = /^(?:(\S+) )?(\w+)(?:\((.*)\))?$/.exec(entry.trim());
      return { header, type, name, parameters: list?.split(", ").filter(Boolean) };
    }),
  );
}

const functions = entriesOf(C_FUNCTIONS);
const values = entriesOf(C_VALUES);
const headers = new Set([C_FUNCTIONS, C_VALUES, C_OPAQUE_TYPES].flatMap(Object.keys));
const includes = (names) => [...names].map((name) => `#include <${name}>\n`).join("");
/** These take any float, so they have no one type to compare. */
const GENERIC_MACRO = /^(fpclassify|signbit|is(nan|inf|finite|normal|unordered|greater.*|less.*))$/;
/** Not in ISO C11, but in C23 and POSIX. */
const NEWER = "#define _GNU_SOURCE\n";

for (const [cc, testWithTools] of Object.entries({ gcc: testWith, clang: testInCiWith })) {
  testWithTools(cc)(`each entry has the type that its own header gives it, says ${cc}`, async () => {
    const same = (name, actual, expected) =>
      `_Static_assert(__builtin_types_compatible_p(__typeof__(${actual}), ${expected}), "${name}");`;
    const spell = (word) =>
      word
        .replace(/\w+/g, (part) => (part in C_WORDY_TYPES ? part.replaceAll("_", " ") : part))
        .replace(/\b(tm|timespec|lconv)\b/, "struct $1")
        .replace("comparer", "int (*)(const void *, const void *)")
        .replace("action", "void (*)(void)")
        .replace("?", "");
    const checks = (header) => [
      ...functions
        .filter((entry) => entry.header === header && !GENERIC_MACRO.test(entry.name) && !/^CMPLX/.test(entry.name))
        .map(({ name, type, parameters }) =>
          type
            ? same(name, name, `${spell(type)} (${parameters.map(spell).join(", ") || "void"})`)
            : `#ifndef ${name}\n(void)${name};\n#endif`,
        ),
      ...values
        .filter((entry) => entry.header === header)
        .map(({ name, type }) => (type ? same(name, `1 ? ${name} : 0`, spell(type)) : `(void)${name};`)),
      ...Object.values(C_STRUCTS)
        .filter((struct) => struct.header === header)
        .flatMap(({ spelling, fields }) =>
          fields.split(";").map((field) => {
            const [type, name] = field.trim().split(" ");
            return same(name, `((${spelling} *)0)->${name}`, spell(type));
          }),
        ),
    ];
    const files = [...headers].map((header) => [
      header.replace(".h", ".c"),
      `${NEWER}${includes([header, ...(header === "inttypes.h" ? ["stddef.h"] : []), ...(header === "wchar.h" ? ["stdio.h"] : [])])}void check(void) {\n${checks(header).join("\n")}\n}\n`,
    ]);
    const { exec } = commandProject(Object.fromEntries(files));
    expect(await exec(cc, ["-fsyntax-only", ...files.map(([name]) => name)])).toMatchObject(printed(""));
  });
}

testWith("gcc")("no function of ISO C is missing", async () => {
  const { exec, read } = commandProject({ "all.c": includes([...headers, "setjmp.h", "assert.h"]) });
  await exec("gcc", ["-std=c11", "-fsyntax-only", "-aux-info", "declared.txt", "all.c"]);
  const known = new Set(functions.map(({ name }) => name));
  const declared = [...read("declared.txt").matchAll(/(\w+) \((?!\*)/g)].map(([, name]) => name);
  // `exit` is built in, and a jump would skip the freeing of memory.
  expect(declared.filter((name) => !known.has(name) && !/^_[_a-z]/.test(name)).sort()).toEqual([
    "exit",
    "longjmp",
    "setjmp",
  ]);
});

testWith("gcc", "clang")("a use of each entry compiles without a warning, and each constant is C's", async () => {
  const zippyType = (word) => word.replace(/^const |\?$/g, "").replace(/\w+/, (part) => C_WORDY_TYPES[part] ?? part);
  const calls = functions
    .filter(({ type }) => type)
    .map(({ name, type, parameters }) => {
      const isVariadic = parameters.at(-1) === "...";
      const own = (isVariadic ? parameters.slice(0, -2) : parameters).map((word, at) => `p${at}:${zippyType(word)}`);
      const call = `(${name} ${own.map((_, at) => `p${at}`).join(" ")} ${isVariadic ? '"text"' : ""})`;
      return `(defun use_${name} ${zippyType(type)} ${own.join(" ")} ${type === "void" ? call : `(return ${call})`})`;
    });
  const constants = new CLibrary().valueNames().filter(isLibraryConstant);
  const { zpy, exec } = commandProject({
    "uses.zpy": [
      "(defunptr comparer int a:void* b:void*) (defunptr action void)",
      ...calls,
      ...values.map(({ name }) => `(defun use_${name} (let value ${name}))`),
      ...Object.values(C_OPAQUE_TYPES)
        .flatMap((names) => names.split(" "))
        .map((name) => `(defun size_of_${name} int (return (sizeof ${name})))`),
      ...constants.map((name) => `(defun value_of_${name} f64 (return ${name}))`),
    ].join("\n"),
    "constants.c": `${NEWER}${includes(headers)}int main(void) {\n${constants
      .map(
        (name) =>
          `double value_of_${name}(void);\nif (value_of_${name}() != (double)${name} && !(isnan(value_of_${name}()) && isnan((double)${name}))) puts("${name}");`,
      )
      .join("\n")}\nputs("done");\n}\n`,
  });
  expect(await zpy(["-c", "uses.zpy", "-o", "uses.c"])).toMatchObject(printed(""));
  for (const cc of ["gcc", "clang"]) {
    expect(await exec(cc, ["-Wall", "-Wextra", "-c", "uses.c"])).toMatchObject(printed(""));
  }
  expect(await exec("gcc", ["constants.c", "uses.o", "-lm"])).toMatchObject({ exitCode: 0 });
  expect(await exec("./a.out")).toMatchObject(printed("done\n"));
});
