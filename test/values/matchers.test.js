import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/projects.js";
import { buildFixtures } from "./fixtures.js";

test("Vitest's matchers see the fields of handles, and their cycles", async () => {
  const folder = scratchFolder();
  await buildFixtures(folder, {}, ["live"]);
  const { Counter, clique } = await import(pathToFileURL(join(folder, "live.mjs")).href);
  expect(new Counter(1)).toStrictEqual(new Counter(1));
  expect(new Counter(1)).not.toEqual(new Counter(2));
  expect(new Counter(1)).toMatchObject({ value: 1 });
  expect(clique(3)).toEqual(clique(3));
  expect(() => expect(clique(3)).toEqual(clique(2))).toThrow("to deeply equal");
});
