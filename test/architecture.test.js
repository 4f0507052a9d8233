import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { repository } from "./support/projects.js";

/** A layer may import itself and those of a lower rank. */
const RANKS = { diagnostics: 0, compiler: 1, driver: 2, editor: 3, plugin: 4, cli: 4 };
const PURE = ["diagnostics", "compiler"];

/**
 * The compiler's folders, which may import an equal rank too: the lowering asks the analysis for sizes. Its loose files
 * are what they share, but for the three that are its entry.
 */
const PASSES = { syntax: 1, format: 2, check: 3, lower: 4, analyse: 4, emit: 5, bindings: 6 };
const ENTRY = { "api.ts": 7, "compile.ts": 8, "index.ts": 9 };

/** Files may import each other, types included, only within one of these. */
const INHERENT_CIRCLES = [
  // The language is recursive, and so are the passes that have a file for each kind of form.
  /^src\/compiler\/syntax\//,
  /^src\/compiler\/check\//,
  /^src\/compiler\/emit\//,
  // A function has types, and a struct's type has methods.
  /^src\/compiler\/(tree|types)\.ts$/,
  // The analysis holds the safepoints, which ask it about each function.
  /^src\/compiler\/analyse\/(analysis|safepoints)\.ts$/,
];

const files = ["src", "addon-template/js"]
  .flatMap((folder) => readdirSync(join(repository, folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => /(?<!\.generated|\.d)\.[jt]s$/.test(path))
  .map((path) => {
    const text = readFileSync(join(repository, path), "utf8");
    const found = [...text.matchAll(/(?:^(?:import|export|\}) [^"`\n]*from |^import |\bimport\()"([^"]+)"/gm)];
    const specifiers = found.map((match) => match[1]);
    const imports = specifiers.filter((name) => name.startsWith(".")).map((name) => posix.join(path, "..", name));
    return { path, text, imports, importsPackages: imports.length < specifiers.length };
  });

/** The imports that go from one entry of `folder` to another. */
function crossingsIn(folder) {
  const entryOf = (path) => path.slice(folder.length).split("/")[0];
  return files
    .filter(({ path }) => path.startsWith(folder))
    .flatMap(({ path, imports }) =>
      imports.filter((to) => to.startsWith(folder)).map((to) => ({ path, from: entryOf(path), to: entryOf(to) })),
    )
    .filter(({ from, to }) => from !== to);
}

test("imports run one way: cli and plugin, editor, driver, compiler, diagnostics", () => {
  const crossings = crossingsIn("src/");
  expect(crossings).toContainEqual(expect.objectContaining({ from: "driver", to: "compiler" }));
  expect(crossings.filter(({ from, to }) => !(RANKS[to] < RANKS[from]))).toEqual([]);
});

test("a pass of the compiler imports no later one", () => {
  const rankOf = (name) => PASSES[name] ?? ENTRY[name] ?? (name.endsWith(".ts") ? 0 : Number.NaN);
  const crossings = crossingsIn("src/compiler/");
  expect(crossings).toContainEqual(expect.objectContaining({ from: "emit", to: "analyse" }));
  expect(crossings.filter(({ from, to }) => !(rankOf(to) <= rankOf(from)))).toEqual([]);
});

test("files import each other in a circle only where what they describe is recursive", () => {
  const imports = new Map(files.map((file) => [file.path, file.imports]));
  const reached = new Map(files.map((file) => [file.path, new Set(file.imports)]));
  for (const paths of reached.values())
    for (const path of paths) for (const next of imports.get(path) ?? []) paths.add(next);
  const circleOf = (path) => [...reached.get(path)].filter((other) => reached.get(other)?.has(path)).sort();
  const circles = [...new Set(files.map(({ path }) => circleOf(path).join(" ")))]
    .filter(Boolean)
    .map((circle) => circle.split(" "));
  const isWithin = (circle, pattern) => circle.every((path) => pattern.test(path));

  expect(circles.filter((circle) => !INHERENT_CIRCLES.some((pattern) => isWithin(circle, pattern)))).toEqual([]);
  expect(INHERENT_CIRCLES.filter((pattern) => !circles.some((circle) => isWithin(circle, pattern)))).toEqual([]);
});

test("the two lowest layers import no package and keep no variable at module level", () => {
  const pure = files.filter(({ path }) => PURE.some((layer) => path.startsWith(`src/${layer}/`)));
  expect(pure.length).toBeGreaterThan(0);
  const offenders = pure.filter(({ text, importsPackages }) => importsPackages || /^(export )?(let|var) /m.test(text));
  expect(offenders.map(({ path }) => path)).toEqual([]);
});
