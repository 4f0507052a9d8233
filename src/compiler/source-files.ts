/** Bytes are decoded by their byte-order mark, else as UTF-8. */
export type SourceText = string | Uint8Array;

/**
 * How the compiler, which does no I/O, reaches other files. Every path is relative to the project and uses `/`:
 * these paths end up in faults and in the generated C, which must not depend on the project's location.
 */
export interface SourceFiles {
  /** Finds and reads `./util.zpy` or `some-package/x.zpy`. One file must always get the same `path`. */
  load(specifier: string, importer: string): { path: string; source: SourceText } | undefined;
  /** The path of a header, or of a `.c`, `.o` or `.a` file, if there is one of that name beside `importer`. */
  locate(name: string, importer: string): string | undefined;
  /** Reads the header that `#include` would find, on the system too. Its `path` serves only as the next `includer`. */
  readHeader?(name: string, includer: string): { path: string; source: SourceText } | undefined;
}
