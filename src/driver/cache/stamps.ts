import { createHash } from "node:crypto";
import type { Stats } from "node:fs";
import { resolve } from "node:path";
import { readIfPresent, statIfPresent } from "../files.ts";
import { resolveInPackage } from "../imports.ts";
import { realPath } from "../paths.ts";

/** What a file held when a build read it. */
export interface Stamp {
  path: string;
  /** Null where there was no file: one that appears may change what a name refers to. */
  digest: string | null;
  /** While this is the same, the file need not be read again. */
  status?: string;
  /** The import that led here. A link or a package may come to lead elsewhere, while this file stays as it was. */
  imported?: { specifier: string; importer: string; realPath: string };
}

/** Some file systems count time in steps of two seconds, so a fresh file may change again and look the same. */
const SETTLING_MS = 2500;

export function digest(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex").slice(0, 32);
}

/** Reads a file and stamps the very bytes that were read. A relative `path` stays so, and starts at `root`. */
export function readStamped(path: string, root = ""): { stamp: Stamp; bytes?: Buffer } {
  const stats = statIfPresent(resolve(root, path));
  const bytes = stats?.isFile() ? readIfPresent(resolve(root, path)) : undefined;
  if (!stats || !bytes) return { stamp: { path, digest: null } };
  const settled = Date.now() - stats.ctimeMs > SETTLING_MS;
  return { stamp: { path, digest: digest(bytes), status: settled ? statusOf(stats) : undefined }, bytes };
}

const settledStamps = new Map<string, Stamp>();

/** As `readStamped`, without reading again what this process has read, such as the system's headers on each save. */
export function stampOf(path: string, root: string): Stamp {
  const absolute = resolve(root, path);
  const [known, stats] = [settledStamps.get(absolute), statIfPresent(absolute)];
  if (known && stats && known.status === statusOf(stats)) return { ...known, path };
  const { stamp } = readStamped(path, root);
  if (stamp.status) settledStamps.set(absolute, { ...stamp });
  return stamp;
}

export function isCurrent(stamp: Stamp, root = ""): boolean {
  if (importHasMoved(stamp)) return false;
  const stats = stamp.status && statIfPresent(resolve(root, stamp.path));
  return (stats && statusOf(stats) === stamp.status) || readStamped(stamp.path, root).stamp.digest === stamp.digest;
}

/** A time in the future comes from another machine's clock, and says nothing. */
export function hasChangedSince(time: number, path: string): boolean {
  const changed = statIfPresent(path)?.ctimeMs ?? 0;
  return changed > time && Math.floor(changed) <= Date.now();
}

function importHasMoved({ path, imported }: Stamp): boolean {
  if (!imported) return false;
  return realPath(resolveInPackage(imported.specifier, imported.importer) ?? path) !== imported.realPath;
}

export function statusOf(stats: Stats): string {
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}
