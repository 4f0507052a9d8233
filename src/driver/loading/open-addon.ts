import { isMusl } from "./libc.ts";

/** The ways to one target's addon. */
export interface AddonSource {
  /** A getter, which may throw once another bundler has changed the module's format. */
  readonly file?: string | URL;
  /** Calls `open` with a file that holds the JavaScript's own copy. */
  unpack?: (open: (path: string) => object) => object;
}

/** The exports of a new instance of the addon. With `hasFallback`, a failure gives undefined. */
export function openAddon(sources: Record<string, AddonSource>, hasFallback: boolean): object | undefined {
  const failure = (message: string): undefined => {
    if (hasFallback) return undefined;
    const error = new Error(`${message} For a fallback, add "wasm" to \`targets\`.`);
    throw Object.assign(error, { code: "ZPY_LOAD_FAILED" });
  };
  if (typeof process === "undefined" || !process.getBuiltinModule || !process.dlopen)
    return failure("This Zippy module is native, and needs Node 20.16 or later.");

  const machine = `${process.platform}-${process.arch}`;
  const target = isMusl() ? `${machine}-musl` : machine;
  // musl can load some addons that were made for glibc, which is worth a try if there is nothing else.
  const source = sources[target] ?? (hasFallback ? undefined : sources[machine]);
  const wrongTarget = `This Zippy module was built for ${Object.keys(sources).join(", ")}, not for ${target}. Build it for that too.`;
  if (!source) return failure(wrongTarget);

  const open = (path: string): object => {
    const addon = { exports: {} };
    // Unlike `require`, this gives each evaluation globals of its own. RTLD_NOW fails here for a missing symbol.
    const flags = sources[target] ? [] : [process.getBuiltinModule("os").constants.dlopen.RTLD_NOW];
    process.dlopen(addon, process.getBuiltinModule("path").toNamespacedPath(path), ...flags);
    return addon.exports;
  };
  const tried: string[] = [];
  const advice = new Set<string>();
  const refusal = "Install the libraries that it links, and keep it off `noexec` mounts.";

  const path = pathOf(source);
  if (path && source.unpack && mayBePlanted(path)) tried.push(`${path}: another user may have put it there`);
  else if (path) {
    try {
      return open(path);
    } catch (error) {
      // Even a file that is there may not be ours: ncc writes JavaScript in its place.
      const isFound = process.getBuiltinModule("fs").existsSync(path);
      tried.push(`${path}: ${isFound ? (error as Error).message : "there is no such file"}`);
      if (isFound) advice.add(refusal);
    }
  } else if ("file" in source) tried.push("Its file: a later bundler has lost the way to it");

  try {
    if (source.unpack) return source.unpack(open);
    if (advice.size === 0) advice.add('Keep the `.node` file with the bundle, or build with `addon: "inline"`.');
  } catch (error) {
    tried.push(`The copy in the JavaScript: ${(error as Error).message}`);
    if ((error as { code?: string }).code === "ERR_DLOPEN_FAILED") advice.add(refusal);
    advice.add("Set TMPDIR to a folder that can be written and is not mounted `noexec`.");
  }
  const ways = tried.map((way) => `- ${way}\n`).join("");
  return failure(
    `This Zippy module's addon did not load.\n${ways}${sources[target] ? [...advice].join(" ") : wrongTarget}`,
  );
}

function pathOf(source: AddonSource): string | undefined {
  try {
    const place = String(source.file ?? "");
    const path = place.startsWith("file:") ? process.getBuiltinModule("url").fileURLToPath(place) : place;
    // The system would search for any other path, and might find a stranger's file.
    if (!process.getBuiltinModule("path").isAbsolute(path)) return undefined;
    // It cannot load from an Electron archive. If the packager left no copy beside that, Electron makes one.
    const beside = path.replace(/\.asar(?=[\\/])/, ".asar.unpacked");
    return beside !== path && process.getBuiltinModule("fs").existsSync(beside) ? beside : path;
  } catch {
    return undefined;
  }
}

/** After a second bundler has moved the code, `../x.node` may lead out of the app and into a folder such as /tmp. */
function mayBePlanted(path: string): boolean {
  const { lstatSync, statSync } = process.getBuiltinModule("fs");
  const { dirname } = process.getBuiltinModule("path");
  try {
    const { uid } = lstatSync(path);
    if (uid === 0 || uid === process.geteuid?.()) return false;
    for (let below = path; dirname(below) !== below; below = dirname(below)) {
      if (statSync(dirname(below)).mode & 0o002) return true;
    }
  } catch {
    // Then it is not found either.
  }
  return false;
}
