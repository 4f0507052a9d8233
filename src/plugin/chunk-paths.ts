// Assets go at the top of the output folder. The way there depends on a module's chunk, and on that chunk's format, so
// its code names them by placeholders until those are known.
import { posix } from "node:path";
import type { Addon } from "../driver/cached-module.ts";

const hex = (name: string): string => Buffer.from(name).toString("hex");

/** It mentions `URL`, so that the bundler keeps that name for the global. */
export const filePlaceholder = ({ name }: Addon): string => `__ZIPPY_FILE_${hex(name)}__(URL)`;

/** For the inside of a string: the relative path by which the chunk imports this asset. */
export const specifierPlaceholder = ({ name }: Addon): string => `__ZIPPY_PATH_${hex(name)}__`;

export const SPECIFIER_PLACEHOLDER = /^__ZIPPY_PATH_[\da-f]+__$/;

export interface Replacement {
  start: number;
  end: number;
  text: string;
}

/**
 * What the placeholders stand for, in the forms that tracers and other bundlers recognise. `up` leads from the chunk's
 * folder to the assets, with forward slashes.
 */
export function replacementsIn(code: string, up: string, isModule: boolean): Replacement[] {
  return [...code.matchAll(/__ZIPPY_FILE_([\da-f]+)__\(URL\)|__ZIPPY_PATH_([\da-f]+)__/g)].map((match) => {
    const path = posix.join(up, Buffer.from(match[1] ?? match[2], "hex").toString());
    const specifier = path.startsWith("../") ? path : `./${path}`;
    const file = isModule ? `new URL("${specifier}", import.meta.url)` : `__dirname + "/${path}"`;
    return { start: match.index, end: match.index + match[0].length, text: match[1] ? file : specifier };
  });
}
