import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import lockfile from "proper-lockfile";
import { problems } from "../../diagnostics/catalogue/index.ts";
import { BuildError, isSystemError, reasonOf } from "../error.ts";
import { removeIfUnused, statIfPresent } from "../files.ts";
import { prune } from "./prune.ts";
import {
  type Cache,
  type CacheRecord,
  encodeRecord,
  isIntact,
  markUsed,
  type Product,
  productPath,
  readRecord,
  recordPath,
} from "./records.ts";
import { digest, hasChangedSince, stampOf } from "./stamps.ts";

/** What a step made in its work folder, and the files outside it that it read or looked for. */
export interface Made {
  files: string[];
  inputs: string[];
}

/** A lock that its holder has not refreshed for this long belonged to a process that was killed. */
const STALE_LOCK_MS = 3000;
const LOCK_POLL_MS = 40;
const ATTEMPTS = 3;

/**
 * Runs `make` in a private folder unless its result is cached. `key` holds all that the result depends on, apart
 * from the files that `make` reports. Results appear by rename, so the lock only spares duplicate work.
 */
export async function cachedStep(
  cache: Cache,
  key: unknown,
  make: (folder: string) => Promise<Made>,
  signal?: AbortSignal,
): Promise<CacheRecord> {
  for (let attempt = 1; ; attempt++) {
    try {
      return readRecord(cache, key) ?? (await makeOnce(cache, key, make, signal));
    } catch (error) {
      if (error instanceof CacheDeleted && attempt < ATTEMPTS) continue;
      throw explain(cache, error instanceof CacheDeleted ? error.cause : error);
    }
  }
}

/** Remembers a result whose products are in the cache already. It only saves time, so failing to is no error. */
export function remember<Value>(cache: Cache, key: unknown, record: CacheRecord<Value>): void {
  ifPossible(() => {
    const folder = createWorkFolder(cache);
    try {
      writeRecord(cache, folder, key, record);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

function ifPossible(housekeeping: () => void): void {
  try {
    housekeeping();
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}

class CacheDeleted extends Error {}

async function makeOnce(
  cache: Cache,
  key: unknown,
  make: (folder: string) => Promise<Made>,
  signal?: AbortSignal,
): Promise<CacheRecord> {
  const folder = createWorkFolder(cache);
  const witness = join(folder, "started");
  let release: (() => Promise<void>) | undefined;
  try {
    writeFileSync(witness, "");
    release = await lock(recordPath(cache, key), signal);
    const madeMeanwhile = readRecord(cache, key);
    if (madeMeanwhile) return madeMeanwhile;

    const started = statSync(witness).ctimeMs;
    const { files, inputs } = await make(folder);
    const stamps = [...new Set(inputs)].map((path) => stampOf(path, cache.root));
    const record = { inputs: stamps, products: files.map((file) => publish(cache, file)), value: undefined };
    // A file that was saved during the step may have been read before or after. Such a stamp must never match.
    for (const stamp of stamps) {
      if (hasChangedSince(started, resolve(cache.root, stamp.path)))
        Object.assign(stamp, { digest: "unsure", status: undefined });
    }
    writeRecord(cache, folder, key, record);
    ifPossible(() => prune(cache.cacheDir));
    return record;
  } catch (error) {
    const deleted = !statIfPresent(witness) || (isSystemError(error) && error.code === "ENOENT");
    throw deleted && !signal?.aborted ? new CacheDeleted("", { cause: error }) : error;
  } finally {
    await release?.().catch(() => undefined);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function createWorkFolder({ cacheDir }: Cache): string {
  for (const name of ["records", "products", "work"]) mkdirSync(join(cacheDir, name), { recursive: true });
  return mkdtempSync(join(cacheDir, "work", "build-"));
}

async function lock(path: string, signal?: AbortSignal): Promise<() => Promise<void>> {
  for (;;) {
    try {
      return await lockfile.lock(path, { realpath: false, stale: STALE_LOCK_MS, onCompromised: () => undefined });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ELOCKED") throw error;
      // One that is dated ahead, as after the clock was set back, would not go stale until then.
      if ((statIfPresent(`${path}.lock`)?.mtimeMs ?? 0) > Date.now() + STALE_LOCK_MS)
        removeIfUnused(`${path}.lock`, true);
      await sleep(LOCK_POLL_MS, undefined, { signal });
    }
  }
}

/** Node cannot unload an addon, so each has a name of its own and is never written in place. */
function publish(cache: Cache, file: string): Product {
  const hash = digest(readFileSync(file));
  const extension = extname(file);
  const product = { name: `${basename(file, extension)}-${hash.slice(0, 16)}${extension}`, digest: hash };
  const path = productPath(cache, product);
  if (isIntact(cache, product)) markUsed(path);
  else renameSync(file, path);
  return product;
}

function writeRecord<Value>(cache: Cache, folder: string, key: unknown, record: CacheRecord<Value>): void {
  writeFileSync(join(folder, "record"), encodeRecord(record));
  renameSync(join(folder, "record"), recordPath(cache, key));
}

function explain({ cacheDir }: Cache, error: unknown): unknown {
  if (!isSystemError(error)) return error;
  const full = error.code === "ENOSPC" || error.code === "EDQUOT";
  return new BuildError([full ? problems.diskFull(cacheDir) : problems.unwritableCache(cacheDir, reasonOf(error))]);
}
