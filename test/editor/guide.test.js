import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, renderDiagnostics } from "../../dist/compiler/index.js";
import { testInCiWith } from "../support/optional-tools.js";
import { repository } from "../support/projects.js";
import { installedProject } from "./installed.js";

const guide = readFileSync(join(repository, "docs/guide.md"), "utf8");

// A block is a file, named by its first line; commands with what they print; or, as `sh`, commands that must succeed.
testInCiWith()("the guide's samples run, and print what it shows", async () => {
  const { write, exec, root } = installedProject();
  const outputs = [];
  for (const [, language, text] of guide.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (language !== "console" && language !== "sh") {
      write(/^\/\/ (\S+)\n/.exec(text)[1], text);
      continue;
    }
    const script = language === "sh" ? text : [...text.matchAll(/^\$ (.*)/gm)].map(([, command]) => command).join("\n");
    const local = script.replaceAll("npx zpy", `"${root}/node_modules/.bin/zpy"`);
    const { stdout, all, exitCode } = await exec("sh", ["-ec", local], { env: { NO_COLOR: "1" } });
    expect(exitCode, all).toBe(0);
    if (language === "console") expect(stdout).toBe(text.replace(/^\$ .*\n/gm, ""));
    else outputs.push(stdout);
  }
  expect(outputs.join("")).toMatch(/pass 2\n.*JavaScript: \d+ ms\nZippy: \d+ ms\n/s);
});

test("the guide's idioms compile", () => {
  const rows = guide.slice(guide.indexOf("| JavaScript")).match(/^\| `.*/gm);
  const idioms = rows.flatMap((row) => [...row.split(" | ")[1].matchAll(/`(.*?)`/g)].map(([, code]) => code));
  expect(idioms.length).toBeGreaterThan(rows.length);
  const functions = idioms.map((code, index) => `(defun f${index} n:int x:f64 s:char[] (def xs:int[]) ${code})`);
  const { diagnostics } = compile(["(import text)", "(import collections)", ...functions].join("\n"));
  expect(renderDiagnostics(diagnostics.filter(({ code }) => code !== "unused-value"))).toBe("");
});
