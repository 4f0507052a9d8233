const FOLDER_PREFIX = "zippy-addon-";

/** Opens a deflated addon, in base64, through a file in a new private folder, which goes as soon as it is loaded. */
export function unpack(copy: string, open: (path: string) => object): object {
  const fs = process.getBuiltinModule("fs");
  const { join, basename, resolve } = process.getBuiltinModule("path");
  const parent = resolve(process.getBuiltinModule("os").tmpdir());
  const folder = fs.mkdtempSync(join(parent, FOLDER_PREFIX));
  let descriptor: number | undefined;
  try {
    // Where others may rename what is ours, as in a volume with no sticky bit, only a descriptor keeps its meaning.
    if (mayOthersRename(parent)) {
      descriptor = fs.openSync(folder, fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW);
      const { uid, mode } = fs.fstatSync(descriptor);
      if (process.platform !== "linux" || uid !== process.geteuid?.() || mode & 0o022)
        throw new Error(`other users can replace what is in ${parent}`);
    }
    // The system knows a loaded library by its path, so no two may share one.
    const path = join(descriptor === undefined ? folder : `/proc/self/fd/${descriptor}`, `${basename(folder)}.node`);
    const bytes = process.getBuiltinModule("zlib").inflateSync(Buffer.from(copy, "base64"));
    fs.writeFileSync(path, bytes, { flag: "wx", mode: 0o700 });
    return open(path);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    if (!removeUnpacked(folder) && process.platform === "win32") leaveForLater(parent, folder);
  }
}

function mayOthersRename(folder: string): boolean {
  if (process.platform === "win32") return false;
  const { uid, mode } = process.getBuiltinModule("fs").statSync(folder);
  const isSticky = (mode & 0o1000) !== 0;
  return (uid !== 0 && uid !== process.geteuid?.()) || ((mode & 0o022) !== 0 && !isSticky);
}

/** The addon goes first, so that a folder whose addon is in use keeps its mark. */
function removeUnpacked(folder: string): boolean {
  const fs = process.getBuiltinModule("fs");
  const { join, basename } = process.getBuiltinModule("path");
  try {
    for (const name of [`${basename(folder)}.node`, "loaded"]) fs.rmSync(join(folder, name), { force: true });
    fs.rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

/** Windows keeps a loaded file. So each process marks its own as loaded, and removes those that others are done with. */
function leaveForLater(parent: string, folder: string): void {
  const fs = process.getBuiltinModule("fs");
  const { join } = process.getBuiltinModule("path");
  try {
    for (const entry of fs.readdirSync(parent, { withFileTypes: true })) {
      const other = join(parent, entry.name);
      if (entry.name.startsWith(FOLDER_PREFIX) && entry.isDirectory() && fs.existsSync(join(other, "loaded")))
        removeUnpacked(other);
    }
    fs.writeFileSync(join(folder, "loaded"), "");
  } catch {
    // The addon has loaded all the same.
  }
}
