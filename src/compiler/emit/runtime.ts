import { embedded } from "../embedded.generated.ts";

const C_LIBRARY_SIGN = /zpy_(checked_|copied_string|free|realloc|acquired|released)/;
const BOUNDS_SIGN = new RegExp(
  `zpy_(bounds|find_bounds|rows_in_bounds|borrow|enough_for|whole)|${C_LIBRARY_SIGN.source}`,
);
const BYTES_SIGN = /zpy_(load|store)_[iuf]\d|zpy_(copy_elements|mismatch|reinterpret|has_run|elements_from)/;
export const SIMD_SIGN = /ZPY_(TUNED_)?VERSIONS\(|zpy_tested_/;

/** Each part of the runtime, the sign that code needs it, and the files that define what its header declares. */
const PARTS: readonly { header: string; sign: RegExp; sources: string[] }[] = [
  { header: "base.h", sign: /^/, sources: ["faults.c", "threads.c"] },
  {
    header: "numbers.h",
    sign: /zpy_(add|sub|mul|neg|sh[lr]|div|rem|pow|abs|min|max|lesser|greater|truncate)_|zpy_order|ZPY_(NAN|INFINITY)/,
    sources: [],
  },
  {
    header: "foreign.h",
    sign: /ZPY_(LET|PASSED|ADD|SUB|MUL|NEG|CHECKED|SHIFT|COMPARE|TO_INTEGER|FROM_REAL|POINTING|UNSIGNED_BITS)\b|zpy_pointer|CMPLX/,
    sources: [],
  },
  {
    header: "memory.h",
    sign: new RegExp(
      `zpy_(text|array|alloc|open|index|format|pin|link|allow_)|ZPY_(TEXT|ARRAY|PAUSE)|zpy_run_loop|${BOUNDS_SIGN.source}|${BYTES_SIGN.source}`,
    ),
    sources: ["blocks.c", "regions.c", "arrays.c"],
  },
  { header: "roots.h", sign: /zpy_(link|allow_collections)\b|ZPY_PAUSE|zpy_run_loop/, sources: ["collector.c"] },
  { header: "bounds.h", sign: BOUNDS_SIGN, sources: ["bounds.c"] },
  { header: "c_library.h", sign: C_LIBRARY_SIGN, sources: ["c_buffers.c", "c_formats.c", "c_memory.c"] },
  { header: "characters.h", sign: /zpy_(character|tolower|toupper)\(/, sources: [] },
  { header: "text_argument.h", sign: /ZPY_TEXT_ARGUMENT/, sources: [] },
  { header: "interrupts.h", sign: /zpy_(poll|poll_recursion|is_interrupted|check_interrupt)\b/, sources: [] },
  { header: "catching.h", sign: /zpy_(try|caught)\b/, sources: [] },
  { header: "ranges.h", sign: /zpy_range/, sources: [] },
  {
    header: "parallel.h",
    sign: /zpy_run_loop/,
    sources: ["locks.c", "processors.c", "helpers.c", "batches.c", "parallel.c"],
  },
  { header: "overlap.h", sign: /zpy_despite_/, sources: ["overlap.c"] },
  { header: "lanes.h", sign: /ZPY_FOR_LANES/, sources: [] },
  { header: "bits.h", sign: /zpy_(tested_|(popcount|c[lt]z|bswap|rot[lr]|mulhi|bitcast)_[iuf]\d)/, sources: [] },
  { header: "bytes.h", sign: BYTES_SIGN, sources: [] },
  { header: "simd.h", sign: SIMD_SIGN, sources: ["simd.c"] },
  { header: "output.h", sign: /zpy_(f?printf|f?put[sc]|putchar|fwrite)\b/, sources: [] },
];

const INCLUDE = /^#include <zippy\/(\w+\.h)>\n/gm;

/** The parts of the runtime that `code` needs, and the C layers of standard modules: included, or else pasted in. */
export function runtimeFor(code: string[], libraryFiles: string[], isSelfContained: boolean): string {
  const layers = libraryFiles.map((path) => withLocalIncludes(path, new Set(libraryFiles)));
  const parts = PARTS.filter(({ sign }) => [code, layers].some((texts) => texts.some((text) => sign.test(text))));
  const includes = parts.map(({ header }) => `#include <zippy/${header}>\n`).join("");
  const sources = isSelfContained
    ? parts.flatMap((part) => part.sources.map((name) => `\n${embedded[`addon-template/runtime/${name}`]}`))
    : [];
  const text = `${includes}${isSelfContained ? "" : "#include <zippy/addon.h>\n"}${sources.join("")}${layers.join("")}`;
  return isSelfContained ? pasteHeaders(text, new Set()) : text;
}

/** Sets the C compiler's warnings for the program's own code, and so follows the headers that it includes. */
export function warningSettings(isSelfContained: boolean): string {
  const text = "#include <zippy/program.h>\n";
  return isSelfContained ? pasteHeaders(text, new Set()) : text;
}

function pasteHeaders(text: string, pasted: Set<string>): string {
  return text.replace(INCLUDE, (_, name: string) => {
    if (pasted.has(name)) return "";
    pasted.add(name);
    return pasteHeaders(`${embedded[`addon-template/include/zippy/${name}`]}\n`, pasted);
  });
}

/** A standard module's C may include a header that stands beside it. */
function withLocalIncludes(path: string, pasted: Set<string>): string {
  return `\n${embedded[path]}`.replace(/^#include "([\w.]+)"$/gm, (_, name: string) => {
    const header = path.replace(/[^/]*$/, name);
    return pasted.has(header) ? "" : withLocalIncludes(header, pasted.add(header));
  });
}
