import { isLibraryName } from "../check/c/library.ts";

/**
 * Top-level names get a prefix, so no header can clash with them: `zf_` for a function, `zv_` for its form as a value,
 * `zs_` for a struct, `za_` for an array type, `zt_` for a function type or a type's helper, `zc_` for a C function,
 * `zx_` for an export, `zd_` for data, `zg_` for the way into a `try`, `zp_` for that into a `parallel`.
 * Variables and fields keep their names, for the debugger, unless C has a use for them.
 */

const RESERVED: ReadonlySet<string> = new Set(
  `auto break case char const continue default do double else enum extern float for goto if inline int long register
  restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm typeof
  typeof_unqual alignas alignof bool true false constexpr nullptr static_assert thread_local noreturn defined
  assert complex imaginary I unix linux i386 near far environ math_errhandling sched_priority globals main`.split(
    /\s+/,
  ),
);

/** Macros are in capitals or start with `_`, system types end in `_t`, and a few structs' fields are macros. */
const LOOKS_RESERVED = /^(?:[A-Z][A-Z\d_]|_[A-Z_]|zpy|z[a-z]_|s[ait]_)|_t?$/;

export function safeName(name: string): string {
  return RESERVED.has(name) || LOOKS_RESERVED.test(name) || isLibraryName(name) ? `${name}_` : name;
}

/** Hands out names that differ from each other. */
export class NameSet {
  readonly #taken = new Map<string, number>();
  readonly #avoids: (name: string) => boolean;

  constructor(avoids: (name: string) => boolean = () => false) {
    this.#avoids = avoids;
  }

  claim(wanted: string): string {
    let count = this.#taken.get(wanted) ?? 0;
    let name = wanted;
    while (this.#taken.has(name) || this.#avoids(name)) name = `${wanted}_${++count + 1}`;
    if (name !== wanted) this.#taken.set(name, 0);
    this.#taken.set(wanted, count);
    return name;
  }
}

export { identifierOf } from "../types.ts";
