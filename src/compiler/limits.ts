export const MOST_SOURCE_MEBIBYTES = 16;

/** Every pass recurses over the tree, so this also bounds their stacks. */
export const DEEPEST_NESTING = 200;

/** An array's length is an `int`. */
export const LONGEST_ARRAY = 0x7fff_ffff;

/** In characters of a type's key. Each level of a type may name the one before it twice, which doubles the size. */
export const LONGEST_TYPE = 10_000;

/** How many generics may be instantiated one for the other, and how many in all. */
export const DEEPEST_INSTANCE = 64;
export const MOST_INSTANCES = 10_000;
