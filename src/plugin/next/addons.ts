import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { productPath } from "../../driver/cache/records.ts";
import { digest } from "../../driver/cache/stamps.ts";
import { filesUnder } from "../../driver/files.ts";
import { projectPath } from "../../driver/paths.ts";
import type { Settings } from "../../driver/settings.ts";
import { protectLoadedAddon } from "../output-files.ts";

/** Within Next's `distDir`. */
export const ADDON_FOLDER = "server/zippy";

const NAMED_ADDON = new RegExp(`(?<=/${ADDON_FOLDER}/)[\\w-]+\\.node`, "g");

/** The files that a route needs, relative to this list. Standalone output and hosts' adapters copy them. */
interface Trace {
  files: string[];
  fileHashes?: string[];
}

/** After Turbopack has built: writes the addons that the server's chunks name, and adds them to their routes' traces. */
export function placeAddons(distDir: string, settings: Settings): void {
  const outputs = filesUnder(join(distDir, "server"));
  const addonsByChunk = new Map(
    outputs
      .filter((path) => path.endsWith(".js"))
      .map((path) => [path, [...(readFileSync(path, "latin1").match(NAMED_ADDON) ?? [])]]),
  );

  const hashes = new Map<string, string>();
  const placeOf = (name: string): string => join(distDir, ADDON_FOLDER, name);
  for (const name of new Set([...addonsByChunk.values()].flat())) {
    const product = productPath(settings, { name, digest: "" });
    // A library that another Next has built may name one too.
    if (!existsSync(product)) continue;
    const bytes = readFileSync(product);
    mkdirSync(dirname(placeOf(name)), { recursive: true });
    protectLoadedAddon(placeOf(name), settings.cacheDir);
    writeFileSync(placeOf(name), bytes);
    hashes.set(name, digest(bytes));
  }
  if (hashes.size === 0) return;

  for (const path of outputs.filter((path) => path.endsWith(".nft.json"))) {
    const trace: Trace = JSON.parse(readFileSync(path, "utf8"));
    const chunks = [path.slice(0, -".nft.json".length), ...trace.files.map((file) => resolve(dirname(path), file))];
    const named = new Set(chunks.flatMap((chunk) => addonsByChunk.get(chunk) ?? []));
    for (const [name, hash] of [...hashes].filter(([name]) => named.has(name))) {
      trace.files.push(projectPath(dirname(path), placeOf(name)));
      trace.fileHashes?.push(hash);
    }
    if (named.size > 0) writeFileSync(path, JSON.stringify(trace));
  }
}
