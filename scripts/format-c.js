// Formats the repository's C and C++ with clang-format. With --check it changes nothing, and fails if it would have.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format } from "@wasm-fmt/clang-format";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const style = readFileSync(".clang-format", "utf8");
const GENERATED = ":!stdlib/text/case_tables.h";
const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.c", "*.cc", "*.h", GENERATED];
const changes = execFileSync("git", listing, { encoding: "utf8" })
  .split("\0")
  .filter(existsSync)
  .map((path) => ({ path, text: readFileSync(path, "utf8") }))
  .map((file) => ({ ...file, formatted: format(file.text, file.path, style) }))
  .filter(({ text, formatted }) => text !== formatted);

if (process.argv.includes("--check")) {
  for (const { path } of changes) console.error(`${path} is not formatted: run "npm run format".`);
  process.exitCode = changes.length > 0 ? 1 : 0;
} else {
  for (const { path, formatted } of changes) writeFileSync(path, formatted);
}
