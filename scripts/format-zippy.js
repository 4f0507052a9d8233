// Runs `zpy fmt` on the repository's Zippy, and passes on --check. It needs `dist/`, which `npm ci` builds.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** Their layout is a part of what they test. */
const ODD = ["fixtures/errors", "fixtures/faults.zpy", "fixtures/programs/text", "fixtures/programs/unclosed-lines"];
const listing = [
  "ls-files",
  "-z",
  "--cached",
  "--others",
  "--exclude-standard",
  "*.zpy",
  ...ODD.map((path) => `:!${path}`),
];
const files = execFileSync("git", listing, { encoding: "utf8" }).split("\0").filter(existsSync);
const { status } = spawnSync(process.execPath, ["dist/cli/zpy.js", "fmt", ...process.argv.slice(2), ...files], {
  stdio: "inherit",
});
process.exitCode = status ?? 1;
