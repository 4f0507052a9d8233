import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { mutate, seeded } from "../support/mutations.js";
import { programs } from "../support/programs.js";
import { documentOf, startSession } from "./session.js";

// For a longer run: FUZZ_RUNS=5000 FUZZ_SEED=2 npx vitest run test/editor/fuzz
const RUNS = Number(process.env.FUZZ_RUNS ?? (process.env.CI === "true" ? 40 : 15));
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const REFUSED = -32803;
const METHODS =
  "hover completion signatureHelp definition references documentHighlight rename documentSymbol inlayHint codeAction formatting";

const session = await startSession({});

/** Any error but a rename's refusal is a fault of the server's, and so is a line in its log. */
async function askEverything(uri, text, offset) {
  const document = documentOf(text);
  const position = document.positionAt(offset);
  const range = { start: document.positionAt(0), end: document.positionAt(text.length) };
  const params = { position, range, newName: "fresh", context: { diagnostics: [] }, options: {} };
  session.edit(uri, text);
  for (const method of METHODS.split(" ")) {
    const error = await session.request(method, uri, params).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (error?.code !== REFUSED) expect(error, `at ${offset} in ${text.slice(0, 20_000)}`).toBeUndefined();
  }
  expect(session.logs).toEqual([]);
}

test("no mutated or half-typed program stops the server", { timeout: RUNS * 10_000 }, async () => {
  const random = seeded(SEED);
  for (let run = 0; run < RUNS; run++) {
    const { source, folder } = programs[random(programs.length)];
    const uri = pathToFileURL(join(folder, "main.zpy")).href;
    const mutated = mutate(mutate(source, random), random);
    const offset = random(mutated.length);
    const cut = mutated.slice(0, offset) + mutated.slice(offset).replace(random(2) ? /.*/ : /.*/s, "");
    await askEverything(uri, run % 2 ? cut : mutated, offset);
    await session.close(uri);
  }
});

test("nor does text that is no program", async () => {
  const texts = [
    "",
    "\0",
    "\uD800",
    ")",
    '"',
    "#!",
    "(".repeat(50_000),
    `(const A ${"(f ".repeat(190)}`,
    `(f ${"a.".repeat(50_000)}`,
  ];
  for (const text of [
    ...texts,
    "(import ./main.zpy)",
    "(defun f<T> x:T (f &x)) (defun g (f 1))",
    "(struct S<T> (def s:S<S<T>>))",
  ])
    await askEverything(session.uri(), text, text.length);
  expect(await session.edit(session.uri(), "(const A 1)")).toEqual([]);
});
