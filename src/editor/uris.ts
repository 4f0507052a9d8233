import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** One file has one path, however a client spells its URI. A buffer that is no file stands in the working directory. */
export function pathOfUri(uri: string, windows = process.platform === "win32"): string {
  try {
    const path = fileURLToPath(uri, { windows });
    return windows ? path.replace(/^[a-z]:/, (drive) => drive.toUpperCase()) : path;
  } catch {
    return resolve(encodeURIComponent(uri));
  }
}
