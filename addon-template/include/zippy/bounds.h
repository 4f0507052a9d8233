/*
 * Checks on pointers. A pointer stays C's own. Where it is indexed, its bounds travel beside it in a variable or a
 * parameter; where it has been in memory, they are found again from its address.
 */
#ifndef ZPY_BOUNDS_H
#define ZPY_BOUNDS_H

#include <zippy/memory.h>
#include <zippy/ranges.h>

/* What is known of the byte after the last. */
enum {
  /* Read as a `char` it is NUL, whatever lies there, and a NUL may be written to it to no effect. */
  ZPY_ENDS_TEXT = 1,
  /* It belongs to the same allocation, so it can really be read. */
  ZPY_HAS_SPARE_BYTE = 2
};

#define ZPY_NO_LIMIT ((uint64_t)1 << 60)

ZPY_INLINE uint64_t zpy_bytes_of(zpy_bounds bounds) { return bounds.extent >> 2; }

ZPY_INLINE zpy_bounds zpy_bounds_of(const void *start, uint64_t bytes, int end) {
  return (zpy_bounds){(uintptr_t)start, start ? bytes << 2 | (uint64_t)end : 0};
}

ZPY_INLINE zpy_bounds zpy_bounds_of_text(zpy_text text) {
  return zpy_bounds_of(zpy_text_elements(text), (uint64_t)text.len,
                       ZPY_ENDS_TEXT | (text.capacity ? ZPY_HAS_SPARE_BYTE : 0));
}

/* `start` is the text itself, or a copy of it that ends in NUL. */
ZPY_INLINE zpy_bounds zpy_bounds_of_terminated(const char *start, zpy_text text) {
  return start == text.data ? zpy_bounds_of_text(text)
                            : zpy_bounds_of(start, (uint64_t)text.len, ZPY_ENDS_TEXT | ZPY_HAS_SPARE_BYTE);
}

/* For memory that only C knows the size of. */
ZPY_INLINE zpy_bounds zpy_no_bounds(const void *pointer) { return (zpy_bounds){0, pointer ? ZPY_NO_LIMIT << 2 : 0}; }

ZPY_API zpy_bounds zpy_bounds_of_string(const char *string);

/* Memory that is in no region and not on the heap: a typed array, or one of `main`'s arguments. */
typedef struct zpy_borrowed {
  struct zpy_borrowed *next;
  zpy_bounds bounds;
} zpy_borrowed;

ZPY_API void zpy_borrow(zpy_context *zpy, zpy_region *region, zpy_bounds bounds);
ZPY_API void zpy_borrow_arguments(zpy_context *zpy, zpy_region *region, int count, char **values);
ZPY_API bool zpy_borrowed_bounds(const zpy_context *zpy, const void *pointer, zpy_bounds *bounds);
ZPY_API zpy_bounds zpy_search_bounds(zpy_context *zpy, int site, const void *pointer, bool may_be_foreign);

/* The program says whether it may point to memory that we know nothing of. If not, such a pointer reaches nothing. */
#ifndef ZPY_HAS_FOREIGN_MEMORY
#define ZPY_HAS_FOREIGN_MEMORY false
#endif

/* What one address was found to lie in. The rows of a matrix are asked for over and over, each in its turn. */
typedef struct zpy_sighting {
  const void *pointer;
  uint64_t generation;
  /* Empty unless they cannot change within the generation. */
  zpy_bounds settled;
  /* NULL for memory that is not ours. */
  char *start;
  size_t bytes;
  int kind;
} zpy_sighting;

enum { ZPY_SIGHTING_BITS = 12 };

ZPY_INLINE zpy_sighting *zpy_sighting_of(const zpy_context *zpy, const void *pointer) {
  uint64_t hash = (uint64_t)(uintptr_t)pointer * 0x9E3779B97F4A7C15u;
  return zpy->sightings ? &zpy->sightings[hash >> (64 - ZPY_SIGHTING_BITS)] : NULL;
}

ZPY_INLINE zpy_bounds zpy_find_bounds(zpy_context *zpy, int site, const void *pointer) {
  zpy_bounds found = zpy->found[site % ZPY_FOUND_BOUNDS];
  if (ZPY_LIKELY((uintptr_t)pointer - found.low < zpy_bytes_of(found))) return found;
  const zpy_sighting *seen = zpy_sighting_of(zpy, pointer);
  if (seen && seen->pointer == pointer && seen->generation == zpy->generation && seen->settled.extent)
    return seen->settled;
  return zpy_search_bounds(zpy, site % ZPY_FOUND_BOUNDS, pointer, ZPY_HAS_FOREIGN_MEMORY);
}

/* `action` is what the pointer was to do with `amount`, as a format. */
ZPY_API ZPY_NORETURN void zpy_fault_bounds(const void *pointer, size_t size, zpy_bounds bounds, const char *action,
                                           int64_t amount, zpy_location at);

/* How many bytes lie between a pointer and the end of its bounds. */
ZPY_INLINE uint64_t zpy_room(const void *pointer, zpy_bounds bounds) {
  uint64_t offset = (uint64_t)(uintptr_t)pointer - bounds.low;
  return pointer && offset <= zpy_bytes_of(bounds) ? zpy_bytes_of(bounds) - offset : 0;
}

/* For a loop's guard: whether each of these rows of a table of pointers has an element at each of these indexes. */
static inline ZPY_UNUSED bool zpy_rows_in_bounds(zpy_context *zpy, const void *table, zpy_range rows, zpy_range index,
                                                 size_t size) {
  for (int64_t row = rows.low; row <= rows.high; row += zpy_most(1, rows.stride)) {
    const void *start = ((void *const *)table)[row];
    if (!zpy_in_bounds(index, (int64_t)(zpy_room(start, zpy_find_bounds(zpy, 0, start)) / size))) return false;
  }
  return true;
}

/* Where an element starts within the bounds. One that is far outside gives a number larger than any bounds. */
ZPY_INLINE uint64_t zpy_offset(const void *pointer, int64_t index, size_t size, zpy_bounds bounds) {
  int64_t farthest = (int64_t)(ZPY_NO_LIMIT / size);
  if (ZPY_UNLIKELY(!pointer || index > farthest || index < -farthest)) return 2 * ZPY_NO_LIMIT;
  return (uint64_t)(uintptr_t)pointer - bounds.low + (uint64_t)index * size;
}

ZPY_INLINE void *zpy_element_at(const void *pointer, int64_t index, size_t size, zpy_bounds bounds, zpy_location at) {
  uint64_t bytes = zpy_bytes_of(bounds);
  if (ZPY_UNLIKELY(zpy_offset(pointer, index, size, bounds) >= (bytes < size ? 0 : bytes - size + 1)))
    zpy_fault_bounds(pointer, size, bounds, "index %lld", index, at);
  return (char *)pointer + index * (int64_t)size;
}

/* The NUL that ends a text is `*nul`. `stored` is what is about to be written, or 0. */
ZPY_INLINE char *zpy_char_at(const char *pointer, int64_t index, zpy_bounds bounds, char *nul, char stored,
                             zpy_location at) {
  uint64_t offset = zpy_offset(pointer, index, 1, bounds);
  if (ZPY_LIKELY(offset < zpy_bytes_of(bounds))) return (char *)pointer + index;
  if (offset > zpy_bytes_of(bounds) || !(bounds.extent & ZPY_ENDS_TEXT) || stored)
    zpy_fault_bounds(pointer, 1, bounds, "index %lld", index, at);
  return nul;
}

/* As in C, a pointer may stand just past the last element, which for a text is its NUL. */
ZPY_INLINE void *zpy_step(const void *pointer, int64_t count, size_t size, zpy_bounds bounds, zpy_location at) {
  uint64_t farthest = zpy_bytes_of(bounds) + (size == 1 && bounds.extent & ZPY_ENDS_TEXT);
  if (ZPY_UNLIKELY(zpy_offset(pointer, count, size, bounds) > farthest)) {
    if (!count) return (void *)pointer;
    zpy_fault_bounds(pointer, size, bounds, "a step of %lld", count, at);
  }
  return (char *)pointer + count * (int64_t)size;
}

/* A step that may leave the bounds, as a loop's last one may. It is checked only if it is huge or would wrap. */
ZPY_INLINE void *zpy_stray(const void *pointer, int64_t count, size_t size, zpy_bounds bounds, zpy_location at) {
  uintptr_t moved = (uintptr_t)pointer + (uintptr_t)((uint64_t)count * size);
  if (ZPY_UNLIKELY(count &&
                   (!pointer || count > INT32_MAX || count < INT32_MIN || (count < 0) != (moved < (uintptr_t)pointer))))
    return zpy_step(pointer, count, size, bounds, at);
  return (void *)moved;
}

/* A pointer that is NULL, or has a whole element behind it. */
ZPY_INLINE void *zpy_whole(const void *pointer, size_t size, zpy_bounds bounds, zpy_location at) {
  return pointer ? zpy_element_at(pointer, 0, size, bounds, at) : NULL;
}

/*
 * A pointer with no element behind it comes to JavaScript as null. The compiler puts all that may be such where it can
 * be found, so one that is not found, as a global's address, is whole.
 */
ZPY_INLINE void *zpy_whole_or_null(zpy_context *zpy, void *pointer, size_t size) {
  zpy_bounds bounds = zpy_find_bounds(zpy, 0, pointer);
  return bounds.low && zpy_room(pointer, bounds) < size ? NULL : pointer;
}

/* An empty block is allowed, as an array with no elements. */
ZPY_INLINE int64_t zpy_enough_for(int64_t bytes, size_t size, zpy_location at) {
  if (ZPY_UNLIKELY(bytes > 0 && (uint64_t)bytes < size))
    zpy_fault(ZPY_OUT_OF_BOUNDS, at, "a block of %lld bytes is too small for a type of %lld", (long long)bytes,
              (long long)size);
  return bytes;
}

/* Text for a function that reads up to a NUL, `most` bytes or the byte `stop`. It needs a copy only if none comes in
 * time. */
ZPY_API zpy_text zpy_text_within(char *pointer, zpy_bounds bounds, zpy_size most, int stop, bool must_end,
                                 zpy_location at);
/* The text up to its NUL. */
ZPY_API zpy_text zpy_text_measured_within(char *pointer, zpy_bounds bounds, zpy_location at);

#endif
