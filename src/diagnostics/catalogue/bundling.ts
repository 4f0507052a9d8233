import type { Wording } from "../diagnostic.ts";

const megabytes = (bytes: number): string => `${Number((bytes / 2 ** 20).toFixed(1))} MB`;

/** Problems with putting a module that has built into a bundle. */
export const bundlingEntries = {
  addonTooLarge: (file: string, size: number, limit: number): Wording => ({
    severity: "warning",
    message: `The addon of ${file} compresses to ${megabytes(size)}, which is over ${megabytes(limit)}, so the JavaScript holds no copy of it.`,
    hint: 'Keep the `.node` file with the bundle, and set `addon: "file"` to say so. Or embed it with `addon: "inline"`.',
  }),
  wasmTooLarge: (file: string, size: number, limit: number): Wording => ({
    severity: "warning",
    message: `The WebAssembly of ${file} is ${megabytes(size)}. Over ${megabytes(limit)}, a page can compile it only with a top-level \`await\`, which this format lacks.`,
    hint: "Build an ES module, or import the file in a web worker.",
  }),
};
