// Long sources, made from short ones.
import { readFileSync } from "node:fs";
import { benchFile } from "./measure.js";

/** Each is repeated under new names. The kernels are dense with loops and indexes, which cost the compiler most. */
export const SOURCES = { "fib.zpy": "../examples/demo/fib.zpy", "the kernels": "kernels/kernels.zpy" };

export function repeated(path, lines) {
  const text = readFileSync(benchFile(path), "utf8");
  const names = [...text.matchAll(/\((?:defun|struct) (\w+)/g)].map(([, name]) => name);
  const anyName = new RegExp(`\\b(${names.join("|")})\\b`, "g");
  const length = Math.round(lines / text.match(/\n/g).length);
  return Array.from({ length }, (_, copy) => text.replace(anyName, `$1_${copy}`)).join("");
}
