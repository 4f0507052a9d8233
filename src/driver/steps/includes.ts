import { dirname, join, resolve } from "node:path";
import { readIfPresent } from "../files.ts";
import { headerFoldersOf } from "../flags.ts";
import { isSystemFile } from "../paths.ts";
import type { Settings } from "../settings.ts";

const INCLUDE = /(?:#\s*include|__has_include\s*\()\s*(["<])([^">\n]+)[">]/g;

/** The files of a Make rule, as `-MD` writes one. To Make, a no-break or an ideographic space is part of a name. */
export function prerequisites(rule: string): string[] {
  const words = rule.replace(/\\\r?\n/g, " ").match(/(?:\\[ \t#]|[^ \t\r\n])+/g) ?? [];
  return words.slice(1).map((word) => word.replace(/\\([ \t#])|\$(\$)/g, "$1$2"));
}

/**
 * The compiler tells only what it found. These are the project's places where it may have looked, for the program's own
 * `headers` and for all that `files` ask for. A header that appears in one of them could change the result.
 */
export function placesSearched(headers: string[], files: string[], settings: Settings): string[] {
  const { root } = settings;
  const folders = headerFoldersOf(settings);
  const places = headers.flatMap((name) => folders.map((folder) => join(folder, name)));
  for (const file of files) {
    const text = isSystemFile(resolve(root, file), settings)
      ? ""
      : (readIfPresent(resolve(root, file))?.toString() ?? "");
    for (const [, opener, name] of text.matchAll(INCLUDE)) {
      for (const folder of opener === "<" ? folders : [dirname(file), ".", ...folders]) places.push(join(folder, name));
    }
  }
  return [...new Set(places)];
}
