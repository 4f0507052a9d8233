import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { repository } from "./support/projects.js";

/** A layer may import itself and those of a lower rank. */
const RANKS = { diagnostics: 0, compiler: 1, driver: 2, editor: 3, plugin: 4, cli: 4 };
const PURE = ["diagnostics", "compiler"];

const src = join(repository, "src");
const layerOf = (path) => relative(src, path).split(sep)[0];

const files = readdirSync(src, { recursive: true })
  .filter((name) => name.endsWith(".ts") && !name.endsWith(".generated.ts"))
  .map((name) => {
    const text = readFileSync(join(src, name), "utf8");
    const imports = [...text.matchAll(/(?:^(?:import|export|\}) [^"`\n]*from |^import |\bimport\()"([^"]+)"/gm)];
    return { name, text, layer: layerOf(join(src, name)), specifiers: imports.map((match) => match[1]) };
  });

test("imports run one way: cli and plugin, editor, driver, compiler, diagnostics", () => {
  const crossings = files.flatMap(({ name, layer, specifiers }) =>
    specifiers
      .filter((specifier) => specifier.startsWith("."))
      .map((specifier) => ({ name, from: layer, to: layerOf(join(src, dirname(name), specifier)) }))
      .filter(({ from, to }) => from !== to),
  );
  expect(crossings).toContainEqual(expect.objectContaining({ from: "driver", to: "compiler" }));
  expect(crossings.filter(({ from, to }) => !(RANKS[to] < RANKS[from]))).toEqual([]);
});

test("the two lowest layers import no package and keep no variable at module level", () => {
  const pure = files.filter(({ layer }) => PURE.includes(layer));
  expect(pure.length).toBeGreaterThan(0);
  const offenders = pure.filter(
    ({ text, specifiers }) =>
      specifiers.some((specifier) => !specifier.startsWith(".")) || /^(export )?(let|var) /m.test(text),
  );
  expect(offenders.map(({ name }) => name)).toEqual([]);
});
