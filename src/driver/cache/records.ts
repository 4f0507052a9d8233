import { utimesSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent, statIfPresent } from "../files.ts";
import type { Settings } from "../settings.ts";
import { digest, isCurrent, type Stamp } from "./stamps.ts";

/**
 * The cache is three flat folders: `products` (libraries, objects and addons, named by their content), `records`
 * (named by the hash of a step's arguments) and `work`. Nothing in it is believed without a check, so any part of it
 * may be deleted or damaged at any time.
 */
export type Cache = Pick<Settings, "cacheDir" | "root">;

export interface Product {
  name: string;
  digest: string;
}

/** The result of a step, which holds for as long as the files that it read and made are unchanged. */
export interface CacheRecord<Value = undefined> {
  inputs: Stamp[];
  products: Product[];
  value: Value;
}

const USE_PRECISION_MS = 60_000;

export function productPath(cache: Cache, product: Product): string {
  return join(cache.cacheDir, "products", product.name);
}

export function recordPath(cache: Cache, key: unknown): string {
  return join(cache.cacheDir, "records", digest(JSON.stringify(key)));
}

/** A first line holds the hash of the rest, which shows damage. */
export function encodeRecord<Value>(record: CacheRecord<Value>): string {
  const json = JSON.stringify(record);
  return `${digest(json)}\n${json}`;
}

export function readRecord<Value = undefined>(cache: Cache, key: unknown): CacheRecord<Value> | undefined {
  const path = recordPath(cache, key);
  const [checksum, json = ""] = (readIfPresent(path)?.toString() ?? "").split("\n");
  if (checksum !== digest(json)) return undefined;
  const record: CacheRecord<Value> = JSON.parse(json);
  const valid =
    record.inputs.every((stamp) => isCurrent(stamp, cache.root)) &&
    record.products.every((product) => isIntact(cache, product));
  if (!valid) return undefined;
  for (const used of [path, ...record.products.map((product) => productPath(cache, product))]) markUsed(used);
  return record;
}

export function isIntact(cache: Cache, product: Product): boolean {
  return isCurrent({ path: productPath(cache, product), digest: product.digest });
}

/** Pruning goes by modification time. */
export function markUsed(path: string): void {
  const now = new Date();
  if (now.getTime() - (statIfPresent(path)?.mtimeMs ?? 0) < USE_PRECISION_MS) return;
  try {
    utimesSync(path, now, now);
  } catch {
    // A read-only cache still serves what it holds.
  }
}
