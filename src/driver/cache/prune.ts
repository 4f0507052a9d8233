import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { removeIfUnused, statIfPresent } from "../files.ts";
import { plainTemporaryFolder } from "../paths.ts";

/** Starts the names of the folders in which the host is built. */
export const SCRATCH_PREFIX = "unplugin-zippy-host-";

const HOUR = 3_600_000;
const UNUSED_FOR = 14 * 24 * HOUR;
const MOST_BYTES = 256 * 2 ** 20;

/** The cache folder is the user's choice and may hold their files, so only names that we make are ever removed. */
const OURS = { work: /^build-\w{6}$/, records: /^[0-9a-f]{32}(\.lock)?$/, products: /-[0-9a-f]{16}\.(node|wasm|o|a)$/ };

/** At most once an hour, removes what killed builds left, what is long unused, and the oldest of too much. */
export function prune(cacheDir: string): void {
  const marker = join(cacheDir, "pruned");
  if (ageOf(marker) < HOUR) return;
  writeFileSync(marker, `${new Date().toISOString()}\n`);

  const list = (folder: keyof typeof OURS): { path: string; age: number }[] =>
    readdirSync(join(cacheDir, folder))
      .filter((name) => OURS[folder].test(name))
      .map((name) => join(cacheDir, folder, name))
      .map((path) => ({ path, age: ageOf(path) }));

  for (const { path, age } of list("work")) if (age > HOUR) removeIfUnused(path, true);
  let bytes = 0;
  for (const { path, age } of [...list("records"), ...list("products")].sort((a, b) => a.age - b.age)) {
    bytes += statIfPresent(path)?.size ?? 0;
    // What was used within the hour may be about to be linked or loaded.
    if (age > UNUSED_FOR || (bytes > MOST_BYTES && age > HOUR)) removeIfUnused(path, true);
  }
  // Last, because Windows lets most users write in its own temporary folder, but not list it.
  const temporary = plainTemporaryFolder();
  for (const name of readdirSync(temporary).filter((name) => name.startsWith(SCRATCH_PREFIX))) {
    if (ageOf(join(temporary, name)) > HOUR) removeIfUnused(join(temporary, name), true);
  }
}

function ageOf(path: string): number {
  return Date.now() - (statIfPresent(path)?.mtimeMs ?? 0);
}
