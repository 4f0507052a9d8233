import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { flagsFor } from "../support/projects.js";

export const runner = fileURLToPath(new URL("run-cases.js", import.meta.url));

/**
 * Runs the cases in a process of their own, which `node` may start on another machine. `failures` is empty only if it
 * ran to its end and all went well.
 */
export async function runCases(folder, args = [], { binary = process.execPath, node, ...options } = {}) {
  const start = node ?? ((words, settings) => execa(binary, [...flagsFor(binary), ...words], settings));
  const ran = await start([runner, folder, ...args], { reject: false, timeout: 350_000, ...options });
  const outcomes = ran.stdout.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
  const failures = outcomes.flatMap(({ title, error }) => (error ? [`${title}: ${error}`] : []));
  if (ran.stderr || (ran.failed && failures.length === 0))
    failures.push(`After "${outcomes.at(-1)?.title}": ${ran.signal ?? ran.exitCode}\n${ran.stderr}`);
  return { outcomes, failures };
}
