import { embedded } from "../embedded.generated.ts";

const USES_C_LIBRARY = /zpy_(checked_|copied_string|free|realloc|acquired|released)/;
const USES_BOUNDS = new RegExp(
  `zpy_(bounds|find_bounds|rows_in_bounds|borrow|enough_for|whole)|${USES_C_LIBRARY.source}`,
);
const USES_BYTES = /zpy_(load|store)_[iuf]\d|zpy_(copy_elements|mismatch|reinterpret|has_run|elements_from)/;
export const USES_SIMD = /ZPY_(TUNED_)?VERSIONS\(|zpy_tested_/;

/**
 * Each part of the runtime: its header, what C that needs it contains, and the files that define what it declares. A
 * name that the emitter comes to write must match here. A match in a string literal only includes a part in vain.
 */
const PARTS: readonly { header: string; usage: RegExp; sources: string[] }[] = [
  { header: "base.h", usage: /^/, sources: ["faults.c", "threads.c"] },
  {
    header: "numbers.h",
    usage: /zpy_(add|sub|mul|neg|sh[lr]|div|rem|pow|abs|min|max|lesser|greater|truncate)_|zpy_order|ZPY_(NAN|INFINITY)/,
    sources: [],
  },
  {
    header: "foreign.h",
    usage:
      /ZPY_(LET|PASSED|ADD|SUB|MUL|NEG|CHECKED|SHIFT|COMPARE|TO_INTEGER|FROM_REAL|POINTING|UNSIGNED_BITS)\b|zpy_pointer|CMPLX/,
    sources: [],
  },
  {
    header: "memory.h",
    usage: new RegExp(
      `zpy_(text|array|alloc|open|index|format|pin|link|allow_)|ZPY_(TEXT|ARRAY|PAUSE)|zpy_run_loop|${USES_BOUNDS.source}|${USES_BYTES.source}`,
    ),
    sources: ["blocks.c", "regions.c", "arrays.c"],
  },
  { header: "roots.h", usage: /zpy_(link|allow_collections)\b|ZPY_PAUSE|zpy_run_loop/, sources: ["collector.c"] },
  { header: "bounds.h", usage: USES_BOUNDS, sources: ["bounds.c"] },
  { header: "c_library.h", usage: USES_C_LIBRARY, sources: ["c_buffers.c", "c_formats.c", "c_memory.c"] },
  { header: "characters.h", usage: /zpy_(character|tolower|toupper)\(/, sources: [] },
  { header: "text_argument.h", usage: /ZPY_TEXT_ARGUMENT/, sources: [] },
  { header: "interrupts.h", usage: /zpy_(poll|poll_recursion|is_interrupted|check_interrupt)\b/, sources: [] },
  { header: "catching.h", usage: /zpy_(try|caught)\b/, sources: [] },
  { header: "ranges.h", usage: /zpy_range/, sources: [] },
  {
    header: "parallel.h",
    usage: /zpy_run_loop/,
    sources: ["locks.c", "processors.c", "helpers.c", "batches.c", "parallel.c"],
  },
  { header: "overlap.h", usage: /zpy_despite_/, sources: ["overlap.c"] },
  { header: "lanes.h", usage: /ZPY_FOR_LANES/, sources: [] },
  { header: "bits.h", usage: /zpy_(tested_|(popcount|c[lt]z|bswap|rot[lr]|mulhi|bitcast)_[iuf]\d)/, sources: [] },
  { header: "bytes.h", usage: USES_BYTES, sources: [] },
  { header: "simd.h", usage: USES_SIMD, sources: ["simd.c"] },
  { header: "output.h", usage: /zpy_(f?printf|f?put[sc]|putchar|fwrite)\b/, sources: [] },
];

const INCLUDE = /^#include <zippy\/(\w+\.h)>\n/gm;

/** The parts of the runtime that `code` needs, and the C layers of standard modules: included, or else pasted in. */
export function runtimeFor(code: string[], libraryFiles: string[], isSelfContained: boolean): string {
  const layers = libraryFiles.map((path) => withLocalIncludes(path, new Set(libraryFiles)));
  const parts = PARTS.filter(({ usage }) => [code, layers].some((texts) => texts.some((text) => usage.test(text))));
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
