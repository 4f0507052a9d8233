import type { CFunction, Expression, ExpressionOf } from "../../tree.ts";
import { CHAR } from "../../types.ts";

/** What the C library's functions do with the pointers that they are given, and what they give back. */

export type Role =
  /** Read up to its NUL. */
  | "string"
  /** One element is read or written, unless it is NULL. */
  | "element"
  /** Its bounds are passed to the function's checked form in `c_library.h`. */
  | "buffer"
  /** Kept, or pointed into by something that is stored. */
  | "kept"
  /** Nothing is known. */
  | "foreign"
  | "unused";

/** The functions that have a checked form, and which of their arguments are buffers. */
const BUFFERS: Readonly<Record<string, number[]>> = {
  ...{ memcpy: [0, 1], memmove: [0, 1], memcmp: [0, 1], memset: [0], memchr: [0] },
  ...{ strcpy: [0], strncpy: [0], strcat: [0], strncat: [0], sprintf: [0], snprintf: [0], strftime: [0] },
  ...{ fgets: [0], fread: [0], fwrite: [0], qsort: [0], bsearch: [1], asctime: [], ctime: [] },
};

/** `ZPY_MOST_SCANNED` in `c_formats.c`. */
const MOST_SCANNED = 16;

const POINTS_INTO_FIRST = /^(mem(cpy|move|set|chr)|strn?(cpy|cat)|fgets|strr?chr|strstr|strpbrk)$/;
const ALLOCATORS = /^(malloc|calloc|aligned_alloc|strdup|strndup)$/;

export const isSearch = (name: string): boolean => /^(strr?chr|strstr|strpbrk)$/.test(name);
export const isAllocator = ({ origin, name }: CFunction): boolean => origin === "library" && ALLOCATORS.test(name);
/** An allocator whose last argument is a size. */
export const allocatesBlock = (callee: CFunction): boolean => isAllocator(callee) && callee.name.endsWith("alloc");
/** `strtol` and its kin, which store through their second argument where the number ends. */
export const parsesNumber = (name: string): boolean => /^strto[dfliu]/.test(name);
export const isScanner = ({ origin, name }: CFunction): boolean => origin === "library" && /^[fs]?scanf$/.test(name);
/** The program's own C, or a header's: neither the C library's nor a standard module's. */
export const isOwnC = ({ origin, libraryFile }: CFunction): boolean => origin !== "library" && !libraryFile;

/** Whether its result is a string that belongs to C, and that may be read-only or be overwritten. */
export function givesOwnString({ origin, name }: CFunction): boolean {
  return origin === "library" && /^(getenv|strerror|setlocale|asctime|ctime)$/.test(name);
}

/** Where a `scanf` has its first target. */
function firstScanned({ callee }: ExpressionOf<"callC">): number {
  return callee.type?.parameters.length ?? 0;
}

export function hasCheckedForm(call: ExpressionOf<"callC">): boolean {
  const { callee, arguments: operands } = call;
  if (!isScanner(callee)) return callee.origin === "library" && Object.hasOwn(BUFFERS, callee.name);
  const targets = operands.slice(firstScanned(call));
  return (
    operands[firstScanned(call) - 1].kind === "string" &&
    targets.length <= MOST_SCANNED &&
    targets.every(({ type }) => type.kind === "pointer" && type.to.kind !== "foreign")
  );
}

/** The argument that the result points into, unless it is NULL. */
export function resultSource({ callee, arguments: operands }: ExpressionOf<"callC">): Expression | undefined {
  if (callee.origin !== "library") return undefined;
  return callee.name === "bsearch" ? operands[1] : POINTS_INTO_FIRST.test(callee.name) ? operands[0] : undefined;
}

export function writesArgument({ callee }: { callee: CFunction }, index: number): boolean {
  return (callee.parameters?.[index]?.access ?? (isScanner(callee) ? "writes" : "reads")) === "writes";
}

export function roleOf(call: ExpressionOf<"callC">, index: number): Role {
  const { callee, arguments: operands } = call;
  const { name, libraryFile } = callee;
  const { type } = operands[index];
  if (type.kind !== "pointer") return "unused";
  if (!callee.type || isOwnC(callee)) return "foreign";
  // A standard module passes a length beside each buffer, and answers for it.
  if (libraryFile) return type.to === CHAR ? "string" : "unused";
  if (isScanner(callee) && index >= firstScanned(call)) return hasCheckedForm(call) ? "buffer" : "foreign";
  if (hasCheckedForm(call) && BUFFERS[name]?.includes(index)) return "buffer";
  const storesEnd = parsesNumber(name) && operands[1].kind !== "constant";
  if ((storesEnd || name === "strtok") && index === 0) return "kept";
  if (type.to === CHAR) return writesArgument(call, index) ? "foreign" : "string";
  if (name === "bsearch") return "element";
  const isValue = index >= (callee.type?.parameters.length ?? 0);
  return isValue || type.to.kind === "void" || type.to.kind === "foreign" ? "unused" : "element";
}

/** A pointer as it was before it was converted to another pointer type, or checked for NULL. */
export function unconverted(pointer: Expression): Expression {
  if (pointer.kind === "convert" && pointer.value.type.kind === "pointer") return unconverted(pointer.value);
  return pointer.kind === "intrinsic" && pointer.name === "nonNull" ? unconverted(pointer.arguments[0]) : pointer;
}

/** What ends the reading of a string short of its NUL: a count, or a byte. It is an argument, or so many `bytes`. */
export interface Limit {
  kind: "most" | "stop";
  argument?: number;
  bytes?: number;
}

/** By the position of the string. */
export function limitsOf(call: ExpressionOf<"callC"> | ExpressionOf<"intrinsic">): Map<number, Limit> {
  if (call.kind === "intrinsic") return precisionsOf(call.arguments, 0);
  const { name, origin, type, isVariadic } = call.callee;
  if (origin !== "library" || !type) return new Map();
  const last = type.parameters.length - 1;
  if (isVariadic) return isScanner(call.callee) ? new Map() : precisionsOf(call.arguments, last);
  if (name === "strchr") return new Map([[0, { kind: "stop", argument: last }]]);
  return new Map(
    /^strn(cmp|cpy|cat|dup)$/.test(name) ? [0, 1].map((index) => [index, { kind: "most", argument: last }]) : [],
  );
}

function precisionsOf(operands: Expression[], formatAt: number): Map<number, Limit> {
  const format = operands[formatAt];
  const limits = new Map<number, Limit>();
  if (format.kind !== "string") return limits;
  let at = formatAt;
  for (const [whole, width, precision] of format.bytes.matchAll(/%[-+ #0']*(\*|\d*)(?:\.(\*|\d*))?[hl]*./gs)) {
    if (whole === "%%") continue;
    at += 1 + Number(width === "*") + Number(precision === "*");
    if (precision !== undefined)
      limits.set(
        at,
        precision === "*" ? { kind: "most", argument: at - 1 } : { kind: "most", bytes: Number(precision) },
      );
  }
  return limits;
}
