import { embedded } from "../embedded.generated.ts";

const IMPORT = /^import \{[^}]*\} from "\.\/([\w-]+\.js)";\n/gm;

/** The files of `addon-template/js`, and the sign that generated code needs each. What they import comes with them. */
const PARTS: Readonly<Record<string, RegExp>> = {
  "calls.js": /^/,
  "scalars.js": /\b(integer|bigInteger|sizeNumber|float|boolean|character|codeUnit)\(/,
  "strings.js": /\butf(8|16)Text\(/,
  "forms.js": /\badd(Function|Method)Forms\(/,
  "arrays.js": /\b(packed|slotted)\(/,
  "structs.js": /\bcheckObject\(/,
  "enums.js": /\b(choice|variants)\(/,
  "collections.js": /\bcollection\(/,
  "boxes.js": /\bbox\(/,
  "pointers.js": /\bpointer\(/,
  "functions.js": /\bcallable\(/,
  "output.js": /\borderOutput\(/,
};

/** The types are for `tsc` alone. They stand in comments of their own, or last in a comment, a tag to a line. */
function withoutTypes(text: string): string {
  return text
    .replace(/^ *\* @.*\n/gm, "")
    .replace(/^ *\/\*\*( @.*|\n *)\*\/\n/gm, "")
    .replace(/\/\*\* @.*?\*\/ /g, "")
    .replace(/\/\*\*\n *\* (.*)\n *\*\//g, "/** $1 */");
}

/** Joins hand-written modules into one scope, so that the generated module imports nothing. */
function joinModules(names: string[], joined: Set<string> = new Set()): string {
  return names
    .map((name) => {
      if (joined.has(name)) return "";
      joined.add(name);
      const text = embedded[`addon-template/js/${name}`];
      const imported = joinModules(
        [...text.matchAll(IMPORT)].map((match) => match[1]),
        joined,
      );
      return `${imported}${withoutTypes(text)
        .replace(IMPORT, "")
        .replace(/^export /gm, "")
        .trim()}\n\n`;
    })
    .join("");
}

/** The hand-written JavaScript that `code` needs. */
export function runtimeFor(code: string, mayBeWasm: boolean): string {
  const parts = Object.keys(PARTS).filter((name) => PARTS[name].test(code));
  if (!mayBeWasm) return joinModules(parts);
  // The host comes before the wire, which binds to it as it loads. It uses the wire only later, so that order works.
  const joined = new Set(["wire.js"]);
  const host = joinModules(["wasm.js", "wasi.js"], joined);
  joined.delete("wire.js");
  const addon = "const $addon = $loadAddon ?? hostWebAssembly($loadWasm(), $loadUsesWasi ? wasiImports : undefined);";
  return `${host}${addon}\n\n${joinModules(parts, joined)}`;
}
