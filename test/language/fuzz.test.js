import { join } from "node:path";
import { Script } from "node:vm";
import { execa } from "execa";
import { expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { DiskFiles } from "../../dist/driver/disk-files.js";
import { mutate, seeded } from "../support/mutations.js";
import { programs } from "../support/programs.js";
import { repository } from "../support/projects.js";

// For a longer run: FUZZ_RUNS=20000 FUZZ_SEED=2 npx vitest run test/language/fuzz
const RUNS = Number(process.env.FUZZ_RUNS ?? (process.env.CI === "true" ? 400 : 100));
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const sources = programs.filter(
  ({ name, needs }) => !name.startsWith("fault-") && needs.every((need) => need === "imports"),
);

test("a mutated program gives errors, or C and JavaScript that compile", { timeout: RUNS * 500 }, async () => {
  const random = seeded(SEED);
  const flags = [
    "-fsyntax-only",
    "-Werror=implicit-function-declaration",
    "-Werror=int-conversion",
    "-Werror=incompatible-pointer-types",
  ];
  let accepted = 0;
  for (let run = 0; run < RUNS; run++) {
    const { source: original, folder } = sources[random(sources.length)];
    let source = mutate(original.replace(/ *\/\/>.*/g, ""), random);
    if (random(3) === 0) source = mutate(source, random);
    const { diagnostics, program } = compile(source, { files: new DiskFiles(folder) });
    const messages = renderDiagnostics(diagnostics);
    expect(messages, source).not.toMatch(/too-intricate|`undefined`|\[object /);
    expect(/\berror\[/.test(messages), source).toBe(!program);
    if (!program) continue;
    accepted++;
    new Script(program.module.code);
    const { failed, stderr } = await execa(
      "cc",
      [...flags, `-I${join(repository, "addon-template/include")}`, "-xc", "-"],
      { input: program.c, reject: false },
    );
    expect(failed, `${stderr}\n${source}`).toBe(false);
  }
  expect(accepted).toBeGreaterThan(RUNS / 20);
});
